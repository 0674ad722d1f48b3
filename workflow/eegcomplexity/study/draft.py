"""Looking at a folder, and drafting a study file for it."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import MISSING
from eegcomplexity.core.settings import validate
from eegcomplexity.readers.formats import find_format
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.study.design import Design
from eegcomplexity.study.discovery import find_in_folder, list_recording_files
from eegcomplexity.study.draft_findings import (
    HeaderSummary,
    find_short_recordings,
    list_findings,
    summarise_headers,
    tabulate_design,
)
from eegcomplexity.study.draft_markers import draft_conditions
from eegcomplexity.study.guess import guess_naming
from eegcomplexity.study.participant_rows import looks_like_participants
from eegcomplexity.study.participants import Participants
from eegcomplexity.study.paths import describe_missing_path
from eegcomplexity.study.patterns import find_by_pattern
from eegcomplexity.study.plan import Study, lacks_rate, plan_study
from eegcomplexity.study.sessions import COMPARE, line_up_sessions
from eegcomplexity.study.settings import StudySettings
from eegcomplexity.study.subject_column import SUBJECT_COLUMNS

Config = dict[str, object]

# In the order in which they are written.
_COMMENTS = {
    "study": "Output goes to results/<study>/.",
    "recordings": "The folder of recordings.",
    "pattern": "How its files are named. This is a guess: check it against the participants and conditions above.",
    "group_in_subject": "Numbers start again in each group, so a participant is called <group>-<subject>.",
    "ignore_files": "These do not fit the other names, and are left out. To use one, rename it and remove its line.",
    "participants": "The table with a row per participant.",
    "matrix": "These files have no header. Add `channels: [Fp1, Fp2, ...]` and `unit: uV` if you know them.",
    "conditions": "Change `name` to what a condition should be called. Their order here is their order in figures.",
}
_MOST_FINDINGS_IN_FILE = 50
_LONGEST_FINDING_IN_FILE = 250
_MOST_OTHER_CORRELATES = 4
_MOST_STEPS_UP = 2
_NO_SCORE = re.compile(r"(^|_)(year|date|id|code)($|_)")


@dataclass(frozen=True)
class Draft:
    """`findings` say what a folder holds, and `text` is its study file. The rest is what they were made from."""

    findings: list[str]
    text: str
    study: Study
    participants: Participants
    headers: HeaderSummary


def draft_study(folder: Path, sfreq: float | None, analyses: Sequence[str], output: Path | None = None) -> Draft:
    """Give what a folder holds, and the text of a study file that runs as it is once it is saved as `output`."""
    if not folder.exists():
        raise StudyError(describe_missing_path(folder))
    if not folder.is_dir():
        raise StudyError(f"{folder} is not a folder.")
    folder = folder.resolve()
    tables = sorted(filter(looks_like_participants, folder.glob("[!.~]*")))
    config, problems = _guess_config(folder, sfreq, tables)
    study = _plan(config)
    if study.participants is None:
        problems += _add_participants_table(config, tables)

    has_one_condition = len({entry.condition for entry in study.entries.values()}) == 1
    headers = summarise_headers(study, folder, with_triggers=has_one_condition)
    if has_one_condition:
        conditions, marker_problems = draft_conditions(list(headers.markers.values()))
        problems += marker_problems
        if conditions:
            config["conditions"] = conditions

    study = _plan(config)
    entries = study.entries.values()
    participants, design = study.participants_and_design()
    problems += [
        *headers.problems,
        *map(str, participants.warnings),
        *find_short_recordings(entries, headers, analyses),
    ]
    findings = list_findings(study, participants, headers) + tabulate_design(entries, design.conditions, headers)
    findings += [f"Problem: {problem}" for problem in problems]

    if "conditions" not in config and MISSING not in design.conditions and "pattern" not in config:
        config["conditions"] = [{"name": label, "label": label} for label in design.conditions]
    for key in ("recordings", "participants"):
        if output and key in config:
            config[key] = _make_portable(Path(str(config[key])), output.resolve().parent)
    text = _write_study_file(config, findings) + _write_statistics(analyses, design, participants)
    return Draft(findings, text, study, participants, headers)


def _plan(config: Config) -> Study:
    return plan_study(validate(StudySettings, config))


def _guess_config(folder: Path, sfreq: float | None, tables: Sequence[Path]) -> tuple[Config, list[str]]:
    """Give the settings that find the recordings, and the problems with their names."""
    name = re.sub(r"\W+", "-", folder.name).strip("-")[:60] or "study"
    config: Config = {"study": name, "recordings": str(folder)}
    dataset = find_in_folder(folder, bids={})
    is_bids_or_atlas = dataset.is_bids or any(entry.regions for entry in dataset.entries)
    if is_bids_or_atlas:
        return config, []
    files = list_recording_files(folder)
    names = [file.relative_to(folder).as_posix() for file in files]
    guess = guess_naming(names, _read_listed_subjects(tables))
    strays = dict(guess.strays)
    if guess.pattern:
        config["pattern"] = guess.pattern
        matched = [Path(entry.selection.files[0].path) for entry in find_by_pattern(folder, guess.pattern, [])]
        for file in sorted(set(matched).difference(files)):
            strays[file.relative_to(folder).as_posix()] = "it was not taken for a recording"
    if guess.group_in_subject:
        config["group_in_subject"] = True
    if strays:
        config["ignore_files"] = list(strays)
    if guess.labels:
        config["conditions"] = [
            {"name": label, "label": spellings if len(spellings) > 1 else label}
            for label, spellings in sorted(guess.labels.items())
        ]
    file_format = find_format(files[0])
    if sfreq and file_format and not file_format.has_header:
        config["matrix"] = {"sfreq": sfreq}
    elif unrated := next(filter(lacks_rate, files), None):
        raise StudyError(f"{unrated.name} has no header. Give the sampling rate (matrix.sfreq) with --sfreq HZ.")
    return config, [f"{name} will be left out: {reason}." for name, reason in strays.items()] + guess.problems


def _read_listed_subjects(tables: Sequence[Path]) -> set[str]:
    """Read the subjects of the first table that has any. What is wrong with a table is reported when it is joined."""
    for table in tables:
        try:
            sheet = read_spreadsheet(table, SUBJECT_COLUMNS)
        except StudyError:
            continue
        if column := sheet.find(SUBJECT_COLUMNS):
            return {cells[column] for cells in sheet.rows.values()} - {""}
    return set()


def _add_participants_table(config: Config, tables: Sequence[Path]) -> list[str]:
    """Use the first table that can be joined to the recordings, and say why each other one is not used."""
    problems = []
    for table in tables:
        if "participants" in config:
            problems.append(f"{table.name} may also describe participants. It was not used.")
            continue
        with_table: Config = {"participants": str(table)}
        fault = _find_fault(config | with_table)
        # The table may call the groups something else than the paths do.
        renamed = with_table | {"pattern": str(config.get("pattern")).replace("{group}", "{path_group}")}
        if not fault:
            config.update(with_table)
        elif "{group}" in str(config.get("pattern")) and not _find_fault(config | renamed):
            config.update(renamed)
            problems.append(f"{fault} The table's groups are used, and those of the paths are in `path_group`.")
        else:
            problems.append(f"{fault} {table.name} was not used.")
    return problems


def _find_fault(config: Config) -> str | None:
    try:
        _plan(config)
    except StudyError as error:
        return str(error)
    return None


def _make_portable(path: Path, study_folder: Path) -> str:
    """Write a path from the study file's folder, unless it lies far away or would be taken for another."""
    nearby_folders = [study_folder, *study_folder.parents][: _MOST_STEPS_UP + 1]
    if not any(path.is_relative_to(folder) for folder in nearby_folders if folder != folder.parent):
        return str(path)
    relative = Path(os.path.relpath(path, study_folder))
    # A run looks in the working directory first.
    is_shadowed = relative.exists() and relative.resolve() != path.resolve()
    return str(path) if is_shadowed or relative.as_posix().startswith("~") else relative.as_posix()


def _write_study_file(config: Config, findings: list[str]) -> str:
    lines = []
    for finding in findings[:_MOST_FINDINGS_IN_FILE]:
        one_line = "".join(character if character.isprintable() else " " for character in finding)
        lines.append(f"# {one_line[:_LONGEST_FINDING_IN_FILE]}")
    for key, comment in _COMMENTS.items():
        value = config.get(key)
        if isinstance(value, list):
            lines += ["", f"# {comment}", f"{key}:", *(f"  - {_as_yaml(item)}" for item in value)]
        elif value is not None:
            lines += ["", f"# {comment}", f"{key}: {_as_yaml(value)}"]
    return "\n".join(lines) + "\n"


def _write_statistics(analyses: Sequence[str], design: Design, participants: Participants) -> str:
    # A column with two values is likelier a code for groups than a score.
    scores = [name for name in design.numbers if len(set(participants.columns[name]) - {None}) > 2]
    others = [name for name in scores if name not in design.correlates and not _NO_SCORE.search(name)]
    lines = [
        "",
        "# Remove any that you do not need.",
        f"analyses: {_as_yaml(list(analyses))}",
        "",
        "statistics:",
        "  # The measures that you have a question about. Name them before you look. null is one or two per analysis.",
        "  primary: null",
        "  # Participant columns whose levels are compared.",
        f"  groups: {_as_yaml(list(design.groups))}",
        "  # Participant columns that the measures are correlated with. Keep those that you have a question about.",
        f"  correlates: {_as_yaml([*design.correlates, *others[:_MOST_OTHER_CORRELATES]])}",
    ]
    if others[_MOST_OTHER_CORRELATES:]:
        lines.append(f"  # These hold numbers too: {_as_yaml(others[_MOST_OTHER_CORRELATES:])}")
    if any(session != MISSING for _, session in participants.keys):
        lines += ["  # Or `average`, or the name of the one session to use.", f"  sessions: {COMPARE}"]
        plan = line_up_sessions(participants.keys, [])
        if plan.compares and not plan.are_visits:
            lines.append("  # The first session is the baseline. If this order is wrong, correct it and remove the #.")
            lines.append(f"  # session_order: {_as_yaml(list(plan.order))}")
    return "\n".join(lines) + "\n"


def _as_yaml(value: object) -> str:
    """Write a value on one line: as JSON, which YAML reads too, but with bare keys."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_as_yaml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)
