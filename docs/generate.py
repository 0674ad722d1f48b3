"""Write the reference pages from the files that define them, so that each fact is written once."""

import json
import re
from pathlib import Path

from eegcomplexity.locations import ROOT
from eegcomplexity.study.names import IDENTITY
from eegcomplexity.study.settings import packaged
from eegcomplexity.tables.schema import tables

NOTICE = "<!-- Written by `make docs` from {}. -->"


def setting_comments() -> dict[str, str]:
    """The comment above each key of config.yaml, by its dotted name."""
    comments, section, pending = {}, "", []
    for line in (ROOT / "config/config.yaml").read_text(encoding="utf-8").splitlines():
        if line.strip().startswith("#"):
            pending.append(line.strip("# "))
            continue
        if key := re.match(r"(  )?(\w+):", line):
            section = section if key[1] else key[2]
            comments[f"{section}.{key[2]}" if key[1] else key[2]] = " ".join(pending)
        pending = []
    return comments


def settings_page() -> str:
    comments, defaults = setting_comments(), packaged("config/config.yaml")
    sections = {"": {key: value for key, value in defaults.items() if not isinstance(value, dict)}}
    sections |= {key: value for key, value in defaults.items() if isinstance(value, dict)}
    lines = [NOTICE.format("config/config.yaml"), "# Settings", ""]
    lines += ["[config/README.md](../config/README.md) says how to write a study file."]
    for section, values in sections.items():
        lines += ["", f"## {section or 'The study'}", "", "| Setting | Default | Meaning |", "|---|---|---|"]
        for key, value in values.items():
            default = json.dumps(value).replace('"', "")
            shown = f"`{default}`" if len(default) < 60 else "see config.yaml"
            meaning = comments[f"{section}.{key}".lstrip(".")].replace("<", "&lt;")
            lines.append(f"| `{key}` | {shown} | {meaning} |")
    return "\n".join([*lines, ""])


def tables_page() -> str:
    lines = [NOTICE.format("workflow/eegcomplexity/tables/columns.yaml"), "# Tables", ""]
    lines += ["Every column of every table. [outputs.md](outputs.md) gives their conventions."]
    for table in tables().values():
        columns = dict(table.columns)
        lines += ["", f"## {table.file}", "", table.about]
        if tuple(columns)[: len(IDENTITY)] == IDENTITY:
            lines[-1] += " It starts with `subject`, `session`, `condition` and `run`."
            columns = dict(list(columns.items())[len(IDENTITY) :])
        lines += ["", "| Column | Meaning |", "|---|---|"] * bool(columns)
        lines += [f"| `{name}` | {c.meaning}{f' ({c.unit})' if c.unit else ''} |" for name, c in columns.items()]
    return "\n".join([*lines, ""])


PAGES = {"settings.md": settings_page, "tables.md": tables_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name(name).write_text(page(), encoding="utf-8")
