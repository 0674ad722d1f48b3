"""Reading a study file: refusing what YAML or JSON would silently drop or garble, and finding where its paths lead."""

import glob
import json
import logging
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.study.paths import find_by_pattern, has_wildcards, split_pattern

_WINDOWS_HINT = "Write a Windows path with forward slashes, as in C:/data/eeg, or /mnt/c/data/eeg under WSL."
_TABLE_SETTINGS = ("participants", "bad_spans", "component_choices", "excluded_fits")
_PATH_SETTINGS = ("recordings", "pattern", *_TABLE_SETTINGS, "reference")
_PATTERNS = {"stages": "files", "windows": "series"}
_WINDOWS_PATH = re.compile(r"^[A-Za-z]:/|\\")
# What is left of a path once its doubled backslashes are gone: an escape such as \n, or a drive and any escape.
_GARBLING_ESCAPE = re.compile(r'\\[0abtnvfreNLP_]|^"[A-Za-z]:\\')

_log = logging.getLogger(__name__)


def read_study_file(file: Path) -> dict[str, Any]:
    """Read a study file as Snakemake does: as JSON, or else as YAML."""
    try:
        text = file.read_text(encoding="utf-8")
    except UnicodeDecodeError as error:
        raise StudyError(f"{file} is not in UTF-8. Save it as that.") from error
    except OSError as error:
        raise StudyError(f"{file} cannot be read: {error.strerror}.") from error
    try:
        content = json.loads(text)
    except json.JSONDecodeError:
        content = _read_yaml(file, text)
    else:
        # Apart from its tabs, JSON is YAML. The rare exception, such as a line break before a colon, goes unchecked.
        with suppress(yaml.YAMLError):
            _check_mappings(file, text, yaml.compose(text.replace("\t", " ")), set())
    if not isinstance(content, dict):
        raise StudyError(f"{file} must hold settings, such as `recordings: FOLDER`.")
    return content


def locate_inputs(config: PlainSettings, study_files: Iterable[str | Path]) -> dict[str, Any]:
    """Check the study files, and look beside them for the inputs that are not in the working directory."""
    folders = {}
    for file in map(Path, study_files):
        # A pipe cannot be read a second time.
        if file.is_file():
            for key, value in read_study_file(file).items():
                if isinstance(value, str) and value and config.get(key) == value:
                    folders[key] = file.parent
                elif key == "own_measures" and isinstance(value, list) and config.get(key) == value:
                    config = {**config, key: [_locate_own_measure(own, file.parent) for own in value]}
                elif key in _PATTERNS and isinstance(value, dict) and isinstance(config.get(key), dict):
                    config = {**config, key: _locate_pattern(config[key], _PATTERNS[key], file.parent)}
                elif key == "pool" and isinstance(value, list) and config.get(key) == value:
                    config = {**config, key: [_locate_results(cohort, file.parent) for cohort in value]}
    _refuse_windows_paths(config)

    located = dict(config)
    if "recordings" in folders and not folders["recordings"].samefile("."):
        recordings = config["recordings"]
        beside = folders["recordings"] / recordings
        if _holds_recordings(folders["recordings"], recordings):
            if not _holds_recordings(Path(), recordings):
                located["recordings"] = str(beside)
            elif beside.resolve() != Path(recordings).resolve() and not recordings.startswith("~"):
                _log.warning("Warning: 'recordings' is read from %s, not from %s.", Path(recordings).resolve(), beside)
    for key in _TABLE_SETTINGS:
        if key in folders and not _is_found(config[key], located) and os.path.lexists(folders[key] / config[key]):
            located[key] = str(folders[key] / config[key])
    return located


def _locate_own_measure(own: Any, folder: Path) -> Any:
    """Look in the study file's folder for a measure's table or code, if the working directory lacks it."""
    for key in ("function", "table") if isinstance(own, dict) else ():
        file = str(own.get(key)).rpartition(":")[0] if key == "function" else str(own.get(key))
        if not os.path.isfile(file) and os.path.isfile(folder / file):
            return own | {key: str(folder / own[key])}
    return own


def _locate_pattern(section: dict[str, Any], key: str, folder: Path) -> dict[str, Any]:
    """Start a section's pattern in the study file's folder, if it fits a file from there and none from here."""
    wildcards = re.sub(r"\{.*?\}", "*", str(section.get(key)))
    if glob.glob(wildcards, root_dir=folder) and not glob.glob(wildcards):
        return section | {key: str(folder / section[key])}
    return section


def _locate_results(cohort: Any, folder: Path) -> Any:
    results = str(cohort.get("results")) if isinstance(cohort, dict) else "."
    is_beside = not os.path.isdir(results) and os.path.isdir(folder / results)
    return cohort | {"results": str(folder / results)} if is_beside else cohort


def _read_yaml(file: Path, text: str) -> Any:
    try:
        _check_mappings(file, text, yaml.compose(text), set())
        return yaml.full_load(text)
    except yaml.YAMLError as error:
        raise StudyError(f"{file} is not valid YAML.{_explain_yaml_error(error, text)}\n{error}") from error


def _explain_yaml_error(error: yaml.YAMLError, text: str) -> str:
    """Name the likely cause, from the lines that the parser points to."""
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return ""
    index = error.problem_mark.index
    line = text[text.rfind("\n", 0, index) + 1 :].partition("\n")[0]
    number = error.problem_mark.line + 1
    if text[index : index + 1] == "\t":
        return f" Line {number} has a tab. Use spaces."
    if re.search(r'"[^"]*\\', line):
        return f" Line {number} has a backslash within double quotes. {_WINDOWS_HINT}"
    if re.search(r"(:|-)\s+(\*|\{\w+\})|[\[{].*\{\w+\}", line):
        return " A pattern needs quotes if it starts with { or *, or stands within brackets."
    return ""


def _check_mappings(file: Path, text: str, node: yaml.Node | None, checked: set[int]) -> None:
    """Refuse a repeated key, or a path that its backslashes garble, in a node or below it."""
    # An alias leads to a node that has been seen, and may lead in a circle.
    if id(node) in checked:
        return
    checked.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _check_mappings(file, text, item, checked)
    elif isinstance(node, yaml.MappingNode):
        lines: dict[str, int] = {}
        for key, value in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                line = key.start_mark.line + 1
                if key.value in lines:
                    raise StudyError(
                        f"{file} gives '{key.value}' twice, on line {lines[key.value]} and line {line}. "
                        "The first would be lost: merge them, or remove one."
                    )
                lines[key.value] = line
            if key.value in IDENTITY and value.tag.endswith(":int") and not re.fullmatch(r"0*\d|[1-9]\d*", value.value):
                raise StudyError(f"{file}: YAML misreads the {key.value} {value.value}. Put it in quotes.")
            if key.value in _PATH_SETTINGS and isinstance(value, yaml.ScalarNode) and value.style == '"':
                as_typed = text[value.start_mark.index : value.end_mark.index]
                if _GARBLING_ESCAPE.search(as_typed.replace("\\\\", "/")):
                    raise StudyError(
                        f"{file}, line {value.start_mark.line + 1}: within double quotes, a backslash in {as_typed} "
                        f"changes the letter after it. {_WINDOWS_HINT}"
                    )
            _check_mappings(file, text, value, checked)


def _refuse_windows_paths(config: PlainSettings) -> None:
    for key in _PATH_SETTINGS:
        value = config.get(key)
        if os.name != "nt" and isinstance(value, str) and _WINDOWS_PATH.search(value) and not os.path.lexists(value):
            raise StudyError(f"The setting '{key}' is {value}, which this system cannot find. {_WINDOWS_HINT}")


def _holds_recordings(folder: Path, recordings: str) -> bool:
    """Tell whether a path leads anywhere from this folder, or a pattern fits anything."""
    recordings = os.path.expanduser(recordings)
    if os.path.lexists(folder / recordings):
        return True
    if not has_wildcards(recordings):
        return False
    try:
        return bool(find_by_pattern(*split_pattern(str(folder / recordings))))
    except StudyError:
        # Planning reports it, if the pattern fits nowhere.
        return False


def _is_found(table: str, config: PlainSettings) -> bool:
    """Tell whether a table is in the working directory, with the recordings, or among the downloads."""
    if os.path.lexists(os.path.expanduser(table)):
        return True
    recordings = config.get("recordings")
    if not isinstance(recordings, str):
        download = config.get("download")
        return isinstance(download, dict) and table in (download.get("files") or [])
    path = Path(recordings).expanduser()
    folder = path if path.is_dir() else split_pattern(str(path))[0]
    return os.path.lexists(folder / table)
