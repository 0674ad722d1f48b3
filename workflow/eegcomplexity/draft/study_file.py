"""Looking at a folder, and drafting a study file for it."""

import json
import math
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from eegcomplexity.core.channel_names import are_sites
from eegcomplexity.core.errors import DataError, StudyError
from eegcomplexity.core.names import MISSING
from eegcomplexity.core.settings import validate
from eegcomplexity.draft.naming import guess_naming
from eegcomplexity.draft.survey import (
    SECONDS_NEEDED,
    HeaderSummary,
    draft_conditions,
    find_short_recordings,
    list_findings,
    locate_samples_s,
    measure_s,
    summarise_headers,
    tabulate_design,
)
from eegcomplexity.pipeline.cohort_needs import (
    COMMON_SIGNAL_CORRELATION,
    MANY_BLINKS_PER_MINUTE,
    MIN_CHANNELS_FOR_AVERAGE,
    describe_unequal_bands,
    describe_unequal_lengths,
)
from eegcomplexity.preprocessing.ica import MIN_CHANNELS_FOR_ICA
from eegcomplexity.preprocessing.preprocess import preprocess_files
from eegcomplexity.preprocessing.quality import quality_tables
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.readers.formats import find_format
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.settings import Settings
from eegcomplexity.study.columns import SUBJECT_COLUMNS
from eegcomplexity.study.design import Design
from eegcomplexity.study.discovery import find_in_folder, list_recording_files
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participant_rows import looks_like_participants
from eegcomplexity.study.participants import Participants
from eegcomplexity.study.paths import describe_missing_path, find_by_pattern
from eegcomplexity.study.plan import Study, lacks_rate, plan_study
from eegcomplexity.study.sessions import COMPARE, line_up_sessions
from eegcomplexity.study.settings import StudySettings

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


_MOST_RECORDINGS = 16
_LOOK_S = 100.0
# The look ends after this many samples, a few seconds' work, so that it does not depend on the computer's speed.
_MOST_SAMPLES = 2e7
_MOST_SAMPLES_OF_ONE = _MOST_SAMPLES / 4
_COLUMNS = ["low_hz", "high_hz", "n_channels", "blinks_per_minute", "channel_correlation"]


@dataclass(frozen=True)
class Advice:
    """A setting of the study file, within `section` unless that is "", and why it is on."""

    section: str
    setting: str
    reasons: list[str]


def advise_cleaning(draft: Draft) -> list[Advice]:
    quality = _look_at_recordings(draft)
    advice = [
        *_advise_ica(draft, quality),
        Advice(
            "preprocess",
            "reject_rule: calibrated",
            ["The papers' rule discards more clean signal the more channels there are."],
        ),
        *_advise_reference(draft, quality),
    ]
    return advice + _advise_harmonising(draft, quality)


def write_advice(advice: Sequence[Advice]) -> str:
    """Write the settings as a part of a study file."""
    lines, section = [], None
    for item in advice:
        if item.section != section:
            section = item.section
            lines += ["", f"{section}:"] if section else [""]
        indent = "  " if section else ""
        lines += [f"{indent}# {reason}" for reason in item.reasons]
        lines.append(indent + item.setting)
    return "\n".join(lines) + "\n"


def _advise_ica(draft: Draft, quality: pd.DataFrame) -> list[Advice]:
    if draft.headers.any_intracranial:
        return []
    channels = draft.headers.channels
    if n_blinking := int((quality["blinks_per_minute"] >= MANY_BLINKS_PER_MINUTE).sum()):
        reason = f"There are blinks in {n_blinking} of the {len(quality)} recordings that were looked at."
    elif len(channels) >= MIN_CHANNELS_FOR_ICA and are_sites(channels):
        reason = "Scalp EEG holds eye and heart activity. Remove this line if the recordings are already cleaned."
    else:
        return []
    return [Advice("preprocess", "ica: true", [reason])]


def _advise_reference(draft: Draft, quality: pd.DataFrame) -> list[Advice]:
    correlations = quality.loc[quality["n_channels"] >= MIN_CHANNELS_FOR_AVERAGE, "channel_correlation"].dropna()
    if draft.headers.any_intracranial or correlations.empty or correlations.median() <= COMMON_SIGNAL_CORRELATION:
        return []
    reason = f"One common signal dominates all channels, which correlate at {correlations.median():.2f}."
    return [Advice("preprocess", "rereference: average", [reason])]


def _advise_harmonising(draft: Draft, quality: pd.DataFrame) -> list[Advice]:
    headers = draft.headers
    stated_low_hz = [low_hz for low_hz, _ in headers.bands_hz]
    stated_high_hz = [high_hz for _, high_hz in headers.bands_hz]
    sfreqs = list(headers.sfreqs.values())
    lengths_s = [measure_s(entry, headers) for entry in draft.study.entries.values()]
    differences = {
        # A header's edge is not set against a spectrum's: one filter would seem to be two.
        "band": describe_unequal_bands(quality["low_hz"].tolist(), quality["high_hz"].tolist(), sfreqs)
        or describe_unequal_bands(stated_low_hz, stated_high_hz, sfreqs),
        "duration": describe_unequal_lengths([length_s for length_s in lengths_s if length_s]),
    }
    needed = {part: difference for part, difference in differences.items() if difference}
    if not needed:
        return []
    reasons = [f"The recordings' {difference}, which alone would move the measures." for difference in needed.values()]
    if "band" in needed:
        reasons.append(
            "The common band lies inside the narrowest. If all had one filter, state preprocess.recorded_band_hz."
        )
    return [Advice("", f"harmonise: [{', '.join(needed)}]", reasons)]


def _look_at_recordings(draft: Draft) -> pd.DataFrame:
    """Give the rows of quality.tsv for the start of some recordings, as the default settings filter them."""
    settings = FilterStepSettings(matrix=draft.study.settings.matrix)
    headers = draft.headers
    rows = []
    n_samples = 0.0
    for entry in _spread_over_design(draft):
        path = entry.selection.files[0].path
        samples_per_s = headers.sfreqs[path] * headers.n_channels[path] * len(entry.selection.files)
        look_s = min(_LOOK_S, _MOST_SAMPLES_OF_ONE / samples_per_s)
        start_s = min((start_s for start_s, _ in locate_samples_s(entry, headers) or []), default=0.0)
        selection = replace(entry.selection, segments_s=((start_s, start_s + look_s),))
        try:
            signal, log = preprocess_files(selection, settings)
        except DataError:
            # The run leaves it out, and says why.
            continue
        rows.append(quality_tables(signal, log)["quality"].iloc[0])
        n_samples += signal.volts.size
        if len(rows) == _MOST_RECORDINGS or n_samples >= _MOST_SAMPLES:
            break
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=float)


def _spread_over_design(draft: Draft) -> list[Entry]:
    """Take the readable recordings from each group, condition and session in turn, evenly spaced within each."""
    participants = draft.participants
    levels = participants.columns.get("group", [])
    group_of = {subject: level for (subject, _), level in zip(participants.keys, levels, strict=False)}
    cells = defaultdict(list)
    for entry in draft.study.entries.values():
        if measure_s(entry, draft.headers) != 0:
            cells[group_of.get(entry.subject), entry.condition, entry.session].append(entry)
    turns = []
    for entries in cells.values():
        # Twice as many as are needed, since some may prove unusable.
        n_taken = min(len(entries), 2 * math.ceil(_MOST_RECORDINGS / len(cells)))
        spaced = [entries[index] for index in np.linspace(0, len(entries) - 1, n_taken).round().astype(int)]
        turns += list(enumerate(spaced[::2] + spaced[1::2]))
    return [entry for _, entry in sorted(turns, key=lambda turn: turn[0])]


_MOST_VARIANTS = 3
_NARROW_LOW_HZ, _NARROW_HIGH_HZ = 1, 30
# A low-pass needs room to roll off, and must lie well inside the recorded band to change anything.
_LOWEST_EDGE_TO_NARROW_HZ = 40
# Rejection takes some of a recording, and the rest must still give the clean length that is asked for.
_PROPORTION_KEPT = 0.5


def draft_variants(draft: Draft, settings: Settings) -> str:
    """Write the setting `sensitivity`. `settings` are those of the study file so far."""
    lines = ["", "# Every finding is tried again under each of these. Each takes up to as long as the study itself."]
    lines.append("sensitivity:")
    for reason, variant in islice(_list_variants(draft, settings), _MOST_VARIANTS):
        lines += [f"  # {reason}", f"  - {variant}"]
    return "\n".join(lines) + "\n"


def _list_variants(draft: Draft, settings: Settings) -> Iterator[tuple[str, str]]:
    """Give a reason and a variant for each choice that the recordings allow, the weightiest first."""
    headers, preprocess = draft.headers, settings.preprocess
    has_average = (
        not headers.any_intracranial and min(headers.n_channels.values(), default=0) >= MIN_CHANNELS_FOR_AVERAGE
    )
    if preprocess.rereference:
        yield "Does it depend on the reference?", "{name: as_recorded, preprocess: {rereference: null}}"
    elif has_average:
        yield "Does it depend on the reference?", "{name: average_reference, preprocess: {rereference: average}}"
    if preprocess.ica:
        yield "Did ICA make it?", "{name: without_ica, preprocess: {ica: false}}"

    if min((high_hz for _, high_hz in headers.bands_hz), default=0) >= _LOWEST_EDGE_TO_NARROW_HZ:
        band = f"highpass_hz: {_NARROW_LOW_HZ}, lowpass_hz: {_NARROW_HIGH_HZ}"
        yield "Does it come from drift, muscle or line noise?", f"{{name: narrow_band, preprocess: {{{band}}}}}"
    else:
        yield "Does it come from drift?", f"{{name: higher_highpass, preprocess: {{highpass_hz: {_NARROW_LOW_HZ}}}}}"

    lengths_s = [length_s for entry in draft.study.entries.values() if (length_s := measure_s(entry, headers))]
    half_s = int(_PROPORTION_KEPT * min(lengths_s, default=0))
    if half_s > max(seconds for seconds, _ in SECONDS_NEEDED.values()):
        parts = ", ".join(dict.fromkeys([*settings.harmonise, "duration"]))
        yield (
            "Does it hold in less data?",
            f"{{name: shorter, harmonise: [{parts}], harmonise_to: {{seconds: {half_s}}}}}",
        )
    yield "Did rejecting artifacts make it?", "{name: without_rejection, preprocess: {reject_artifacts: false}}"
