"""A study's settings: the defaults, the user's changes to them, and the checks on both."""

import math
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from functools import cache
from itertools import pairwise
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError, validators

from eegcomplexity.errors import StudyError, suggest
from eegcomplexity.locations import ROOT
from eegcomplexity.study.names import ALL, Settings

_NAMED_LISTS = ("conditions", "regions", "spectra.bands", "attractors.bands", "statistics.cuts", "statistics.contrasts")
_TYPE_WORDS = {"array": "a list", "object": "a mapping", "string": "text", "boolean": "true or false"}
_TYPE_WORDS |= {"integer": "a whole number", "number": "a number", "null": "null"}


@cache
def packaged(path: str) -> Any:
    """One of the workflow's own YAML files. Callers share it, so they must not change it."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load((ROOT / path).read_text(encoding="utf-8"), loader)


def resolve(changes: Settings) -> dict[str, Any]:
    """The defaults with `changes` laid over them, checked."""
    schema = packaged("workflow/schemas/config.schema.yaml")
    settings = _typed(merged(packaged("config/config.yaml"), changes), schema)
    validator = validators.extend(Draft202012Validator, {"rising": _rising})(schema)  # type: ignore[no-untyped-call]
    errors = sorted(validator.iter_errors(settings), key=lambda e: e.validator != "additionalProperties")
    if problem := next(map(_explain, errors), None) or next(_conflicts(settings), None):
        raise StudyError(problem)
    return dict(settings)


def merged(base: Settings, changes: Settings) -> dict[str, Any]:
    """Mappings merge and lists are replaced, as Snakemake does with `--configfile`."""
    result = deepcopy(dict(base))
    for key, value in changes.items():
        if isinstance(result.get(key), Mapping) and (value is None or isinstance(value, Mapping)):
            result[key] = merged(result[key], value or {})
        else:
            result[key] = value
    return result


def select(settings: Settings, keys: Sequence[str]) -> dict[str, Any]:
    """Just the dotted `keys`, nested as they were. A key that starts with - is taken out again."""
    chosen: dict[str, Any] = {}
    for key in keys:
        section, _, name = key.removeprefix("-").partition(".")
        if key.startswith("-"):
            del chosen[section][name]
        elif name:
            chosen.setdefault(section, {})[name] = deepcopy(settings[section][name])
        else:
            chosen[section] = deepcopy(settings[section])
    return chosen


def _typed(value: Any, schema: Settings) -> Any:
    """Values as the schema's types: `--config` leaves nested numbers as text, and YAML does 1e-3."""
    if isinstance(value, Mapping):
        known = schema.get("properties", {})
        return {key: _typed(item, known.get(key, {})) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_typed(item, schema.get("items", {})) for item in value]
    if "string" in schema.get("type", ""):
        if value in ("null", "None") and "null" in schema["type"]:
            return None
        return str(value) if type(value) is int or hasattr(value, "__fspath__") else value
    if isinstance(value, str):
        words = {"true": True, "false": False, "null": None, "none": None}
        if value.casefold() in words:
            return words[value.casefold()]
        try:
            value = float(value)
        except ValueError:
            return value
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _rising(_validator: Any, _wanted: bool, values: Any, _schema: Any) -> Iterator[ValidationError]:
    numbers = isinstance(values, list) and all(isinstance(v, int | float) for v in values)
    if numbers and any(a >= b for a, b in pairwise(values)):
        yield ValidationError(f"{values} must rise from left to right")


def _explain(error: Any) -> str:
    where = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in error.absolute_path)[1:]
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        unknown = next(key for key in error.instance if key not in known)
        elsewhere = [
            f"{section}.{unknown}"
            for section, values in packaged("config/config.yaml").items()
            if isinstance(values, dict) and unknown in values
        ]
        advice = f"Did you mean '{elsewhere[0]}'?" if elsewhere else suggest(unknown, known)
        return f"Unknown setting '{f'{where}.{unknown}'.lstrip('.')}'. {advice}"
    refusal = f"The setting '{where}' cannot be {error.instance!r}"
    if error.validator == "enum":
        return f"{refusal}. {suggest(error.instance, error.validator_value)}"
    if error.validator in ("anyOf", "oneOf", "pattern"):
        return f"{refusal}. It must be {error.schema['title']}."
    if error.validator == "type":
        kinds = [error.validator_value] if isinstance(error.validator_value, str) else error.validator_value
        return f"{refusal}. It must be {' or '.join(_TYPE_WORDS[kind] for kind in kinds)}."
    return f"The setting '{where}' is not valid: {error.message}."


def _conflicts(settings: Settings) -> Iterator[str]:
    """Faults that the schema cannot see, because they lie between settings."""
    low, high = (settings["preprocess"][key] for key in ("highpass_hz", "lowpass_hz"))
    if low and high and low >= high:
        yield f"preprocess.highpass_hz ({low}) must be below preprocess.lowpass_hz ({high})."
    yield from _bound_conflicts(settings)
    for key in _NAMED_LISTS:
        section, _, name = key.partition(".")
        items = settings[section][name] if name else settings[section]
        names = [item["name"] for item in items]
        for item in items:
            if names.count(item["name"]) > 1 or item["name"] in (ALL, "exponent"):
                yield f"The name '{item['name']}' in {key} is already taken."
            if item.get("low_hz", 0) >= item.get("high_hz", 1):
                yield f"The band '{item['name']}' in {key} must have low_hz below high_hz."
    for cut in settings["statistics"]["cuts"]:
        if len(cut["labels"]) != len(cut["edges"]) + 1:
            yield f"The cut '{cut['name']}' in statistics.cuts needs one more label than it has edges."
    length, lags = (settings["attractors"][key] for key in ("n_windows", "lags"))
    if length != "auto" and length <= lags:
        yield f"attractors.n_windows ({length}) must be more than attractors.lags ({lags})."
    if settings["download"]["url"] and not settings["download"]["files"]:
        yield "download.files must list the files to fetch from download.url."


def _bound_conflicts(settings: Settings) -> Iterator[str]:
    qstat, intervals = settings["qstat"], settings["intervals"]
    for name, lower, start, upper in zip("bchq", qstat["lower"], qstat["start"], qstat["upper"], strict=True):
        if not lower <= start <= upper or lower == upper:
            yield f"qstat.start has {name} = {start}, outside qstat.lower to qstat.upper, {lower} to {upper}."
    if qstat["lower"][3] < 1 or qstat["lower"][2] == 0:
        yield "qstat.lower must have h above 0 and q of at least 1."
    low, high = qstat["left_out_ms"] or (1, 1)
    if low == 0 and high >= intervals["class_ms"] * intervals["n_classes"]:
        yield "qstat.left_out_ms leaves no class to fit."
