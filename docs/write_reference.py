"""Write the reference files from the declarations of settings and tables, so that each fact is written once."""

import ast
import inspect
import json
import textwrap
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import yaml
from pydantic.json_schema import GenerateJsonSchema

from eegcomplexity.core.files import ROOT
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.core.settings import Section, is_section
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.settings import complete_model

_FROM_SETTINGS = "Written by `make docs` from each package's settings.py."
_FIRST_KEYS = ["study", "recordings", "pattern", "participants", "analyses"]
_LAST_SECTIONS = ["statistics", "download", "simulate"]
_LONGEST_DEFAULT_SHOWN = 60


def described_settings() -> dict[str, dict[str, tuple[Any, str]]]:
    """List each setting's default and meaning, by section. The study's own keys are the section ""."""
    model = complete_model()
    defaults = model().plain()
    sections: dict[str, dict[str, tuple[Any, str]]] = {"": {}}
    middle = [key for key in model.model_fields if key not in (*_FIRST_KEYS, *_LAST_SECTIONS)]
    for key in (*_FIRST_KEYS, *middle, *_LAST_SECTIONS):
        annotation: Any = model.model_fields[key].annotation
        if is_section(annotation):
            sections[key] = {name: (value, _meaning(annotation, name)) for name, value in defaults[key].items()}
        else:
            sections[""][key] = (defaults[key], _meaning(model, key))
    return sections


def _meaning(model: type[Section], key: str) -> str:
    texts = [_docstrings(base).get(key) for base in model.__mro__]
    return next(filter(None, [model.model_fields[key].description, *texts]), "")


@cache
def _docstrings(model: type) -> dict[str, str]:
    """Read the text under each setting. pydantic could, but would do so in every job."""
    if model.__qualname__ == complete_model().__qualname__ or not issubclass(model, Section):
        return {}
    (declaration,) = ast.parse(inspect.getsource(model)).body
    assert isinstance(declaration, ast.ClassDef)
    texts = {}
    for setting, following in pairwise(declaration.body):
        if isinstance(setting, ast.AnnAssign) and isinstance(following, ast.Expr):
            texts[ast.unparse(setting.target)] = " ".join(ast.literal_eval(following.value).split())
    return texts


class _WithMeanings(GenerateJsonSchema):
    def model_schema(self, schema: Any) -> dict[str, Any]:
        described = super().model_schema(schema)
        for key, field in schema["cls"].model_fields.items():
            if meaning := _meaning(schema["cls"], key):
                described["properties"][field.alias or key]["description"] = meaning
        return described


def _flow(value: Any) -> str:
    """Write a value as YAML on one line."""
    return yaml.safe_dump([value], default_flow_style=True, width=1000, sort_keys=False).strip()[1:-1]


def defaults_file() -> str:
    lines = ["# Every setting, with its default. A study file sets only what differs: see config/README.md."]
    lines.append(f"# {_FROM_SETTINGS} The workflow does not read it.")
    for section, settings in described_settings().items():
        indent = "  " if section else ""
        lines += ["", f"{section}:"] if section else [""]
        for key, (default, meaning) in settings.items():
            lines += textwrap.wrap(meaning, 110, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")
            if isinstance(default, list) and default and isinstance(default[0], dict):
                lines.append(f"{indent}{key}:")
                lines += [f"{indent}  - {_flow(item)}" for item in default]
            else:
                lines.append(f"{indent}{key}: {_flow(default)}")
    return "\n".join([*lines, ""])


def schema_file() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema |= complete_model().model_json_schema(schema_generator=_WithMeanings)
    body = yaml.safe_dump(json.loads(json.dumps(schema)), sort_keys=False, allow_unicode=True, width=120)
    return f"# What each setting may be, for editors and other tools. {_FROM_SETTINGS}\n{body}"


def settings_page() -> str:
    lines = [f"<!-- {_FROM_SETTINGS} -->", "# Settings", ""]
    lines.append("[config/README.md](../config/README.md) says how to write a study file.")
    for section, settings in described_settings().items():
        lines += ["", f"## {section or 'The study'}", "", "| Setting | Default | Meaning |", "|---|---|---|"]
        for key, (default, meaning) in settings.items():
            text = _flow(default)
            shown = f"`{text}`" if len(text) < _LONGEST_DEFAULT_SHOWN else "see config.yaml"
            lines.append(f"| `{key}` | {shown} | {meaning.replace('<', '&lt;')} |")
    return "\n".join([*lines, ""])


def tables_page() -> str:
    lines = ["<!-- Written by `make docs` from tables/*.yaml and each analysis's tables.yaml. -->", "# Tables", ""]
    lines.append("Every column of every table. [running.md](running.md#outputs) gives their conventions.")
    for table in sorted(all_tables().values(), key=lambda table: table.file.startswith("stats/")):
        names, about = list(table.columns), table.about
        if names[: len(IDENTITY)] == list(IDENTITY):
            about += " It starts with `subject`, `session`, `condition` and `run`."
            names = names[len(IDENTITY) :]
        lines += ["", f"## {table.file}", "", about]
        if names:
            lines += ["", "| Column | Meaning |", "|---|---|"]
        for name in names:
            column = table.columns[name]
            unit = f" ({column.unit})" if column.unit else ""
            lines.append(f"| `{name}` | {column.meaning}{unit} |")
    return "\n".join([*lines, ""])


FILES: dict[str, Callable[[], str]] = {
    "config/config.yaml": defaults_file,
    "workflow/schemas/config.schema.yaml": schema_file,
    "docs/settings.md": settings_page,
    "docs/tables.md": tables_page,
}

if __name__ == "__main__":
    for path, write in FILES.items():
        (ROOT / path).write_text(write(), encoding="utf-8")
