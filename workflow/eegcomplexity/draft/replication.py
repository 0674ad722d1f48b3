"""What a finished study hands to its replication in a new cohort: its settings, and its findings as claims."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.errors import StudyError, join_names, listing
from eegcomplexity.core.names import ALL, column_key, loose_key
from eegcomplexity.draft.question import Question
from eegcomplexity.draft.survey import Survey
from eegcomplexity.pipeline import finished_study
from eegcomplexity.pipeline.finished_study import CHANNELS, OF_THE_FILES, PASS_BAND, RATE, FinishedStudy
from eegcomplexity.pipeline.measures import choose_primary, list_measures
from eegcomplexity.report.tables import list_rows
from eegcomplexity.settings import analysis_model
from eegcomplexity.stats.checks import NOT_FOUND
from eegcomplexity.stats.claim_tests import match_names
from eegcomplexity.stats.comparisons import CONDITION, CORRELATE, GROUP, SERIES, find_control
from eegcomplexity.study.design import Design, read_design
from eegcomplexity.tables.rows import Row

# Lengths within this ratio are alike.
_ALIKE_LENGTHS = 1.25


@dataclass(frozen=True)
class Replication:
    """`settings` are the first study's, besides those of `statistics`. `notes` are for the user to read or answer."""

    settings: dict[str, Any]
    primary: list[Any]
    question: Question
    claims: list[dict[str, Any]]
    notes: list[str]


def plan_replication(first: FinishedStudy, survey: Survey, question: Question, band_hz: Sequence[float]) -> Replication:
    """Ask the new cohort what the first was asked. `band_hz` is the pass band that its recordings likely have."""
    if first.findings.empty:
        raise StudyError(f"{first.folder} has no findings to replicate.")
    settings, notes = _copy_settings(first, survey, band_hz)
    measures = {measure.name for measure in list_measures(first.settings) if not measure.from_table}
    primary: list[Any] = []
    for measure in choose_primary(first.settings):
        for channel in measure.channels if measure.name in measures else ():
            primary.append(measure.name if channel == ALL else {"measure": measure.name, "channel": channel})

    covariates = []
    for name in first.settings.statistics.covariates:
        is_known = column_key(name) in survey.participants.columns or name in measures
        if obstacle := question.unadjusted.get(column_key(name)) if is_known else "the participants lack it":
            notes.append(f"Not the same: the findings cannot be adjusted for {name}, as {obstacle}.")
        else:
            covariates.append(name)
    correlates = first.findings.loc[first.findings["kind"] == CORRELATE, "term"].unique()
    kinds = set(first.findings["kind"])
    question = replace(
        question,
        text=f"Do the findings of {first.settings.study} hold here?",
        covariates=covariates,
        unadjusted={},
        correlates=[name for name in correlates if name in survey.design.numbers],
        exploratory_only=[name for name in question.exploratory_only if name.removesuffix("s") not in kinds],
    )

    claims = []
    for finding in list_rows(first.findings[first.findings["verdict"] != NOT_FOUND].sort_values("rank")):
        comparison, note = _state_comparison(finding, first, survey.design, question)
        notes.append(note)
        if comparison and finding["measure"] in measures:
            claims.append(_state_claim(finding, first) | comparison)
    return Replication(settings, primary, question, claims, list(filter(None, dict.fromkeys(notes))))


def _copy_settings(first: FinishedStudy, survey: Survey, band_hz: Sequence[float]) -> tuple[dict[str, Any], list[str]]:
    """Take the settings that make the measures, where they are not the defaults, and say what cannot be the same."""
    sections = [name for analysis in first.settings.analyses for name in analysis_model(analysis).model_fields]
    kept = {*sections, "analyses", "outputs", "seed", "preprocess", "harmonise", "own_measures"}
    settings = first.settings.model_dump(mode="json", include=kept, exclude_defaults=True)
    cleaning = {name: value for name, value in settings.pop("preprocess", {}).items() if name not in OF_THE_FILES}
    notes = []
    if in_tables := [own.name for own in first.settings.own_measures if own.table]:
        settings["own_measures"] = [own for own in settings["own_measures"] if "function" in own]
        notes.append(f"Not the same: {join_names(in_tables)} came from a table. Add this cohort's to `own_measures`.")

    if first.settings.windows.seconds:
        settings["windows"] = {"seconds": first.settings.windows.seconds}
    if first.settings.windows.series:
        notes.append("Which files hold this cohort's series? Name them in `windows.series`.")

    headers, signals = list(survey.headers.values()), first.signals
    sfreq = min(header.sfreq for header in headers)
    if sfreq > first.sfreq:
        # Entropies depend on the rate.
        sfreq = cleaning["resample_hz"] = first.sfreq
    band_hz = [band_hz[0], min(band_hz[1], sfreq / 2)]
    low_hz, high_hz = signals["band_hz"]
    if "band" in first.settings.harmonise and band_hz[0] <= low_hz and high_hz <= band_hz[1]:
        band_hz = [low_hz, high_hz]
        settings["harmonise_to"] = {"band_hz": band_hz}
    channels = set(headers[0].channels).intersection(*(header.channels for header in headers))
    regions = []
    for region in first.settings.regions:
        recorded = match_names([clean_name(name) for name in region.channels], channels)
        regions += [{"name": region.name, "channels": recorded}] if recorded else []

    before = {RATE: first.sfreq, PASS_BAND: signals["band_hz"], CHANNELS: signals.get("channels", channels)}
    differences = finished_study.describe_differences([before, {RATE: sfreq, PASS_BAND: band_hz, CHANNELS: channels}])
    lengths_s = [signals.get("seconds", 0), median(survey.lengths_s or [0])]
    if all(lengths_s) and max(lengths_s) > _ALIKE_LENGTHS * min(lengths_s):
        differences.append(f"the length ({lengths_s[0]:.0f} s against {lengths_s[1]:.0f} s)")
    notes += [f"Not the same as in {first.settings.study}: {difference}." for difference in differences]
    return settings | {"preprocess": cleaning} | ({"regions": regions} if regions else {}), notes


def _state_claim(finding: Row, first: FinishedStudy) -> dict[str, Any]:
    claim = {"claim": finding["sentence"], "source": first.settings.study, "measure": finding["measure"]}
    if finding["channel"] != ALL:
        claim["channels"] = first.regions.get(finding["channel"], [finding["channel"]])
    # A correlate's spread differs between cohorts, so its slope is compared in the measure's unit.
    standardised = {"cohens_d": ("d", "effect"), "cohens_dz": ("dz", "effect")}
    scale, column = standardised.get(finding["effect_name"], ("slope", "difference"))
    size, low, high = (float(f"{finding[column + end]:.3g}") for end in ("", "_low", "_high"))
    published = {"scale": scale, "size": size, "interval": [low, high]}
    return claim | {"direction": "higher" if size > 0 else "lower", "published_sizes": [published]}


def _state_comparison(finding: Row, first: FinishedStudy, design: Design, question: Question) -> tuple[Row, str]:
    """Choose a claim's keys that say what is compared, in the new cohort's names, and a note if it lacks them."""
    term, contrast = finding["term"], finding["contrast"]
    if finding["kind"] == CORRELATE:
        return {"with": term}, "" if term in design.numbers else f"Which column of the participants is '{term}'?"
    sides = [side.split(" + ") for side in contrast.split(" - ")]
    is_paired = finding["effect_name"] == "cohens_dz"
    if len(sides) != 2 or finding["kind"] != (CONDITION if is_paired else GROUP):
        name = term if finding["kind"] == SERIES else contrast
        return {}, f"A claim cannot state the contrast '{name}'. Pool the two studies to judge it."

    group = term if term in design.groups else next(iter(question.groups), term)
    levels = list(design.conditions if is_paired else design.groups.get(group, []))
    matches = _match_levels(first, term, design, group, levels)
    unmatched = [level for side in sides for level in side if level not in matches]
    if unmatched and levels and set(levels) <= set(matches.values()):
        return {}, f"This cohort has no '{unmatched[0]}', so the findings of '{contrast}' are left out."
    added, subtracted = ([matches.get(level, level) for level in side] for side in sides)
    keys: Row = {"in_condition": added, "than_condition": subtracted}
    if not is_paired:
        keys = {"group": group, "in_level": added, "than_level": subtracted}
    if not unmatched:
        return keys, ""
    return keys, f"Which of [{listing(levels)}] is {first.settings.study}'s '{unmatched[0]}'? Name it in the claims."


def _match_levels(first: FinishedStudy, term: str, design: Design, group: str, levels: list[str]) -> dict[str, str]:
    """Pair the first study's levels with the new ones that have the same code or name, or are the control too."""
    contrasts = first.findings.loc[first.findings["term"] == term, "contrast"]
    codes = sorted({code for contrast in contrasts for side in contrast.split(" - ") for code in side.split(" + ")})
    # A site that shares only its findings has no design, and then its levels have no names.
    design_file = first.folder / "work/design.json"
    earlier = read_design(design_file).design if design_file.is_file() else Design([])
    earlier = replace(earlier, groups={term: codes})
    matches = {}
    for code in codes:
        name = earlier.name_level(term, code)
        spellings = {loose_key(code), loose_key(name), loose_key(name.split()[0])}
        alike = [level for level in levels if spellings & {loose_key(level), loose_key(design.decode(group, level))}]
        if len(alike) == 1:
            matches[code] = alike[0]
    controls = find_control(earlier, term), find_control(replace(design, groups={group: levels}), group)
    return ({controls[0]: controls[1]} if controls[0] and controls[1] else {}) | matches
