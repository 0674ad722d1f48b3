"""Drafting a study file: how its recordings are found, and the statistics, cleaning and variants to start from."""

import json
import math
import os
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.channel_names import are_sites, find_bipolar
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import MISSING
from eegcomplexity.core.settings import validate
from eegcomplexity.draft.conditions import draft_conditions, draft_stages, is_hypnogram, measure_stages
from eegcomplexity.draft.naming import guess_naming
from eegcomplexity.draft.question import THETA_OVER_ALPHA, Question, choose_measures, choose_question
from eegcomplexity.draft.replication import plan_replication
from eegcomplexity.draft.survey import (
    USUAL_MEASURES,
    Survey,
    describe_study,
    find_short_recordings,
    list_markers,
    read_headers,
    sample_quality,
)
from eegcomplexity.pipeline import cohort_needs
from eegcomplexity.pipeline.finished_study import FinishedStudy, read_finished_study
from eegcomplexity.preprocessing.harmonise.target import Extent, lowest_highpass_hz
from eegcomplexity.preprocessing.ica import MIN_CHANNELS_FOR_ICA
from eegcomplexity.readers.formats import find_format
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.settings import Settings, resolve
from eegcomplexity.study.columns import SUBJECT_COLUMNS
from eegcomplexity.study.discovery import find_in_folder, list_recording_files
from eegcomplexity.study.participant_rows import looks_like_participants
from eegcomplexity.study.paths import describe_missing_path, find_by_pattern
from eegcomplexity.study.plan import Study, lacks_rate, plan_study
from eegcomplexity.study.sessions import COMPARE, line_up_sessions
from eegcomplexity.study.settings import StudySettings

Config = dict[str, object]
# Each setting that is turned on, as it is written, with the reasons.
Advice = dict[str, list[str]]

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
    "stages": "Sleep stages are the conditions. Numbers need their meanings, as in `codes: {0: W, 1: N1, 5: REM}`.\n"
    "# Stages differ in length. To cut all to one, add `harmonise: [duration]` and `harmonise_to: {seconds: 300}`.",
}
_MOST_FINDINGS_IN_FILE = 50
_LONGEST_FINDING_IN_FILE = 250
_MOST_STEPS_UP = 2
_YAML_STYLE: dict[str, Any] = {"default_flow_style": None, "sort_keys": False, "allow_unicode": True, "width": 110}
# A recording that was not looked at may end lower than those that were, and then sets the common band.
_UNSEEN_EDGE_PROPORTION = 0.75

_MOST_VARIANTS = 3
_NARROW_LOW_HZ, _NARROW_HIGH_HZ = 1, 30
# A low-pass needs room to roll off, and must lie well inside the recorded band to change anything.
_LOWEST_EDGE_TO_NARROW_HZ = 40
# Rejection removes some of a recording, and the rest must still give the clean length that is asked for.
_PROPORTION_KEPT = 0.5


@dataclass(frozen=True)
class Draft:
    """`findings` say what a folder holds and what was turned on for it. `text` is its study file."""

    findings: list[str]
    text: str


def draft_study(folder: Path, sfreq: float | None, output: Path, like: Path | None = None) -> Draft:
    """Look at a folder, and draft a study file that runs as it is once it is saved as `output`.

    `like` is the results folder of a study to replicate.
    """
    first = read_finished_study(like) if like else None
    if not folder.exists():
        raise StudyError(describe_missing_path(folder))
    if not folder.is_dir():
        raise StudyError(f"{folder} is not a folder.")
    config, survey, problems = _survey_folder(folder.resolve(), sfreq)
    findings = describe_study(survey) + [f"Problem: {problem}" for problem in problems]
    for key in ("recordings", "participants"):
        if key in config:
            config[key] = _make_portable(Path(str(config[key])), output.resolve().parent)

    quality = sample_quality(survey)
    notes, lines = _draft_like(first, survey, quality) if first else _draft_anew(survey, quality)
    return Draft(findings + notes, "\n".join([*_write_recordings(config, findings + notes), *lines]) + "\n")


def _draft_anew(survey: Survey, quality: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Choose a question, and the cleaning that suits the recordings. Return what to tell the user, and the lines."""
    cleaning, harmonising = _advise_cleaning(survey, quality), _advise_harmonising(survey, quality)
    signal_lines = ["", "preprocess:", *_write_advice(cleaning, indent="  ")]
    if harmonising:
        signal_lines += ["", *_write_advice(harmonising, indent="")]
    settings = resolve(yaml.safe_load("\n".join(signal_lines)))
    band_hz = _expect_band_hz(survey, quality, settings)
    may_be_narrower = "band" in settings.harmonise and len(quality) < len(survey.entries)
    primary = choose_measures(band_hz[0], band_hz[1] * (_UNSEEN_EDGE_PROPORTION if may_be_narrower else 1))
    question = choose_question(survey)
    notes = [f"Question: {question.text}", f"Primary measures: {', '.join(primary)}"]
    notes += [f"Turned on `{setting}`. {' '.join(why)}" for setting, why in (cleaning | harmonising).items()]

    lines = ["", "# Remove any that you do not need.", f"analyses: {_as_yaml(list(NAMES))}"]
    lines += ["", "# `full` also keeps every copy of the signals, and each variant's tables.", "outputs: lean"]
    if THETA_OVER_ALPHA in primary:
        lines += ["", "# The pass band may not hold beta, so alpha is the fast band.", "spectra: {slow_below_hz: 8}"]
    lines += [*_write_statistics(survey, question, primary), *signal_lines]
    return notes, [*lines, *_write_variants(survey, settings, band_hz)]


def _draft_like(first: FinishedStudy, survey: Survey, quality: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Take the first study's question and settings. What else this cohort may need is only said."""
    band_hz = _expect_band_hz(survey, quality, first.settings)
    replication = plan_replication(first, survey, choose_question(survey), band_hz)
    settings = replication.settings
    lines = ["", f"# As in {first.settings.study}.", *(f"{key}: {_as_yaml(value)}" for key, value in settings.items())]
    lines += _write_statistics(survey, replication.question, replication.primary)
    lines += [f"  # The findings of {first.settings.study}. stats/claims.tsv will judge each."]
    lines += textwrap.indent(yaml.dump({"claims": replication.claims}, **_YAML_STYLE), "  ").splitlines()
    notes = [f"Question: {replication.question.text}", *replication.notes]
    for setting, why in _advise_harmonising(survey, quality).items():
        if not set(yaml.safe_load(setting)["harmonise"]) <= set(first.settings.harmonise):
            notes.append(f"`{setting}` is off, as in {first.settings.study}. {why[0]}")
    return notes, [*lines, *_write_variants(survey, resolve(settings), band_hz)]


def _survey_folder(folder: Path, sfreq: float | None) -> tuple[Config, Survey, list[str]]:
    """Work out the settings for a folder's recordings, participants and conditions, and list the problems."""
    tables = sorted(filter(looks_like_participants, folder.glob("[!.~]*")))
    config, problems = _guess_config(folder, sfreq, tables)
    study = _plan(config)
    if study.participants is None:
        problems += _add_participants_table(config, tables)

    has_one_condition = len({entry.condition for entry in study.entries.values()}) == 1
    headers, header_problems = read_headers(study, folder, with_triggers=has_one_condition)
    if (stages := draft_stages(study, folder, headers)) is not None:
        if fault := _find_fault(config | {"stages": stages}):
            problems.append(f"{fault} The hypnograms were not used.")
        else:
            config["stages"] = stages
            problems += measure_stages(_plan(config), headers)
    elif has_one_condition:
        conditions, marker_problems = draft_conditions(list_markers(headers))
        problems += marker_problems
        if conditions:
            config["conditions"] = conditions

    study = _plan(config)
    participants, design = study.participants_and_design()
    if config.keys().isdisjoint(["conditions", "pattern", "stages"]) and MISSING not in design.conditions:
        config["conditions"] = [{"name": label, "label": label} for label in design.conditions]
    survey = Survey(study, participants, design, headers)
    problems += [*header_problems, *map(str, participants.warnings), *find_short_recordings(survey)]
    return config, survey, problems


def _plan(config: Config) -> Study:
    return plan_study(validate(StudySettings, config))


def _guess_config(folder: Path, sfreq: float | None, tables: Sequence[Path]) -> tuple[Config, list[str]]:
    """Guess the settings that find the recordings, and list the problems with their names."""
    name = re.sub(r"\W+", "-", folder.name).strip("-")[:60] or "study"
    config: Config = {"study": name, "recordings": str(folder)}
    dataset = find_in_folder(folder, bids={})
    is_bids_or_atlas = dataset.is_bids or any(entry.regions for entry in dataset.entries)
    if is_bids_or_atlas:
        return config, []
    files = [file for file in list_recording_files(folder) if not is_hypnogram(file)]
    if not files:
        raise StudyError(f"{folder} holds hypnograms, but no recordings.")
    names = [file.relative_to(folder).as_posix() for file in files]
    guess = guess_naming(names, _read_listed_subjects(tables))
    strays = dict(guess.strays)
    if guess.pattern:
        config["pattern"] = guess.pattern
    matched = find_by_pattern(folder, guess.pattern) if guess.pattern else dataset.entries
    for file in sorted({entry.path for entry in matched}.difference(files)):
        strays[file.relative_to(folder).as_posix()] = "it was not taken for a recording"
    if guess.group_in_subject:
        config["group_in_subject"] = True
    if strays:
        config["ignore_files"] = list(strays)
    if guess.labels:
        labels = {name: spellings if len(spellings) > 1 else name for name, spellings in guess.labels.items()}
        config["conditions"] = [{"name": name, "label": labels[name]} for name in sorted(labels)]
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


def _advise_cleaning(survey: Survey, quality: pd.DataFrame) -> Advice:
    reason = "The papers' rule discards more clean signal the more channels there are."
    calibrated = {"reject_rule: calibrated": [reason]}
    if survey.any_intracranial:
        return calibrated
    advice = {}
    channels = {channel for header in survey.headers.values() for channel in header.channels}
    if n_blinking := int((quality["blinks_per_minute"] >= cohort_needs.MANY_BLINKS_PER_MINUTE).sum()):
        reason = f"There are blinks in {n_blinking} of the {len(quality)} recordings that were looked at."
        advice["ica: true"] = [reason]
    elif len(channels) >= MIN_CHANNELS_FOR_ICA and are_sites(channels):
        reason = "Scalp EEG holds eye and heart activity. Remove this line if the recordings are already cleaned."
        advice["ica: true"] = [reason]
    if advice:
        advice["ica_precision: single"] = ["The fit is faster, and as good."]
    advice |= calibrated
    has_enough_channels = quality["n_channels"] >= cohort_needs.MIN_CHANNELS_FOR_AVERAGE
    correlations = quality.loc[has_enough_channels, "channel_correlation"].dropna()
    if correlations.median() > cohort_needs.COMMON_SIGNAL_CORRELATION and _has_average(survey):
        reason = f"One common signal dominates all channels, which correlate at {correlations.median():.2f}."
        advice["rereference: average"] = [reason]
    return advice


def _has_average(survey: Survey) -> bool:
    """Tell whether every recording has enough scalp channels for an average reference. Bipolar pairs do not count."""
    counts = [len(header.channels) - len(find_bipolar(header.channels)) for header in survey.headers.values()]
    return min(counts, default=0) >= cohort_needs.MIN_CHANNELS_FOR_AVERAGE and not survey.any_intracranial


def _advise_harmonising(survey: Survey, quality: pd.DataFrame) -> Advice:
    stated_low_hz = [header.band_hz[0] for header in survey.headers.values()]
    stated_high_hz = [header.band_hz[1] for header in survey.headers.values()]
    sfreqs = [header.sfreq for header in survey.headers.values()]
    differences = {
        # A header's edge is not compared with a spectrum's: one filter would seem to be two.
        "band": cohort_needs.describe_unequal_bands(quality["low_hz"].tolist(), quality["high_hz"].tolist(), sfreqs)
        or cohort_needs.describe_unequal_bands(stated_low_hz, stated_high_hz, sfreqs),
        # A night's shortest stage would cost the others nearly all their signal.
        "duration": "" if survey.study.settings.stages else cohort_needs.describe_unequal_lengths(survey.lengths_s),
    }
    needed = {part: difference for part, difference in differences.items() if difference}
    reasons = [f"The recordings' {difference}, which alone would move the measures." for difference in needed.values()]
    if "band" in needed:
        advice = "The common band lies inside the narrowest. If all had one filter, state preprocess.recorded_band_hz."
        reasons.append(advice)
    return {f"harmonise: [{', '.join(needed)}]": reasons} if needed else {}


def _expect_band_hz(survey: Survey, quality: pd.DataFrame, settings: Settings) -> tuple[float, float]:
    """Estimate the pass band that will be analysed, from every header and from the spectra that were looked at."""
    stated_hz = [header.band_hz for header in survey.headers.values()]
    low_hz = max([*quality["low_hz"], *(low for low, _ in stated_hz)], default=0.0)
    high_hz = min([*quality["high_hz"], *(high for _, high in stated_hz)], default=math.inf)
    if "band" not in settings.harmonise:
        return low_hz, high_hz
    narrowest = Extent(low_hz, high_hz, sfreq=math.inf, clean_s=math.inf, notches_hz=[])
    return lowest_highpass_hz(low_hz), narrowest.highest_lowpass_hz


def _list_variants(survey: Survey, settings: Settings, band_hz: tuple[float, float]) -> Iterator[tuple[str, str]]:
    """Yield a reason and a variant for each choice that a reviewer might question, the most important first."""
    preprocess = settings.preprocess
    if preprocess.rereference:
        yield "Does it depend on the reference?", "{name: as_recorded, preprocess: {rereference: null}}"
    elif _has_average(survey):
        yield "Does it depend on the reference?", "{name: average_reference, preprocess: {rereference: average}}"
    if preprocess.ica:
        yield "Did ICA make it?", "{name: without_ica, preprocess: {ica: false}}"

    # An edge outside the analysed band would change nothing.
    edges = {}
    if band_hz[0] < _NARROW_LOW_HZ:
        edges["drift"] = f"highpass_hz: {_NARROW_LOW_HZ}"
    if band_hz[1] >= _LOWEST_EDGE_TO_NARROW_HZ:
        edges["muscle"] = f"lowpass_hz: {_NARROW_HIGH_HZ}"
    if edges:
        variant = f"{{name: narrow_band, preprocess: {{{', '.join(edges.values())}}}}}"
        yield f"Does it come from {' or '.join(edges)}?", variant

    half_s = int(_PROPORTION_KEPT * min(survey.lengths_s, default=0))
    if half_s > max(measure.min_seconds for measure in USUAL_MEASURES.values()):
        parts = ", ".join(dict.fromkeys([*settings.harmonise, "duration"]))
        variant = f"{{name: shorter, harmonise: [{parts}], harmonise_to: {{seconds: {half_s}}}}}"
        yield "Does it hold in less data?", variant
    yield "Did rejecting artifacts make it?", "{name: without_rejection, preprocess: {reject_artifacts: false}}"


def _write_recordings(config: Config, findings: list[str]) -> Iterator[str]:
    for finding in findings[:_MOST_FINDINGS_IN_FILE]:
        one_line = "".join(character if character.isprintable() else " " for character in finding)
        yield f"# {one_line[:_LONGEST_FINDING_IN_FILE]}"
    for key, comment in _COMMENTS.items():
        value = config.get(key)
        if isinstance(value, list):
            yield from ["", f"# {comment}", f"{key}:", *(f"  - {_as_yaml(item)}" for item in value)]
        elif value is not None:
            yield from ["", f"# {comment}", f"{key}: {_as_yaml(value)}"]


def _write_statistics(survey: Survey, question: Question, primary: list[Any]) -> list[str]:
    participants = survey.participants
    lines = [
        "",
        "# If your question is another, change this before you look. Each further test costs the others power.",
        "statistics:",
        "  # docs/findings.md gives the reasons for these. Every other measure is tested as exploratory.",
        f"  primary: {_as_yaml(primary)}",
        "  # Says whether a finding of a complexity measure is more than the power spectrum.",
        "  spectral_check: true",
        "  # Participant columns whose levels are compared.",
        f"  groups: {_as_yaml(question.groups)}",
        *_suggest(question.other_groups),
        "  # Participant columns that the measures are correlated with.",
        f"  correlates: {_as_yaml(question.correlates)}",
        *_suggest(question.other_correlates),
        "  # What the findings are adjusted for.",
        f"  covariates: {_as_yaml(question.covariates)}",
        *(f"  #   Not {_as_yaml(name)}: {reason}." for name, reason in question.unadjusted.items()),
    ]
    if question.exploratory_only:
        lines.append("  # Remove this line to make their differences findings too.")
        lines.append(f"  exploratory_only: {_as_yaml(question.exploratory_only)}")
    if any(session != MISSING for _, session in participants.keys):
        lines += ["  # Or `average`, or the name of the one session to use.", f"  sessions: {COMPARE}"]
        plan = line_up_sessions(participants.keys)
        if plan.compares and not plan.are_visits:
            lines.append("  # The first session is the baseline. If this order is wrong, correct it and remove the #.")
            lines.append(f"  # session_order: {_as_yaml(list(plan.order))}")
    return lines


def _suggest(columns: list[str]) -> list[str]:
    return [f"  #   Others that you could list: {_as_yaml(columns)}"] if columns else []


def _write_advice(advice: Advice, indent: str) -> Iterator[str]:
    for setting, reasons in advice.items():
        yield from (f"{indent}# {reason}" for reason in reasons)
        yield indent + setting


def _write_variants(survey: Survey, settings: Settings, band_hz: tuple[float, float]) -> Iterator[str]:
    """Write the setting `sensitivity`. `settings` hold the study's cleaning and harmonising."""
    yield from ["", "# Every finding is tried again under each of these. Each takes up to as long as the study itself."]
    yield "sensitivity:"
    for reason, variant in islice(_list_variants(survey, settings, band_hz), _MOST_VARIANTS):
        yield from [f"  # {reason}", f"  - {variant}"]


def _as_yaml(value: object) -> str:
    """Write a value on one line: as JSON, which YAML reads too, but with bare keys."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_as_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_yaml, value))}]"
    return json.dumps(value, ensure_ascii=False)
