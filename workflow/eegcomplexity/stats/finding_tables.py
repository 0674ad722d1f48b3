"""The findings as the rows of their four tables, with their sentences and caveats."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from eegcomplexity.core.errors import join_names
from eegcomplexity.core.measure import LOGARITHM
from eegcomplexity.core.names import ALL, TIME
from eegcomplexity.stats import inference
from eegcomplexity.stats.checks import CONFOUND, NOTHING, ROBUST, SETTINGS, VERDICTS, Check
from eegcomplexity.stats.comparisons import (
    CONDITION,
    CORRELATE,
    CROSSOVER,
    GROUP,
    GROUP_BY_SESSION,
    OVER_SESSIONS,
    SERIES,
    SESSION,
    Comparison,
    find_control,
)
from eegcomplexity.stats.confounds import SEXES, VARIABLE_TITLES
from eegcomplexity.stats.exploratory import permute_channels
from eegcomplexity.stats.findings import Finding
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, FEWEST_PER_GROUP, Interval
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.replication import count_to_replicate, take_cautiously
from eegcomplexity.stats.samples import Sample
from eegcomplexity.stats.settings import AS_LOGARITHM, PRIMARY, RANKS, InferenceStepSettings
from eegcomplexity.stats.spectral_check import BEYOND_SPECTRUM, SPECTRUM, UNDETERMINED, SpectralCheck
from eegcomplexity.study.design import Design
from eegcomplexity.tables.rows import Frames, Row, stack

_PREPOSITIONS = {GROUP: "in", GROUP_BY_SESSION: "in", CONDITION: "in", SESSION: "at", CROSSOVER: "with"}
_SPECTRAL_OPENINGS = {
    SPECTRUM: "The spectrum explains this",
    BEYOND_SPECTRUM: "Some of this is more than the spectrum",
    UNDETERMINED: "Whether this is more than the spectrum is open",
}
# A label this short, such as F or 2, needs its column's name beside it.
_LONGEST_CODE = 2


def tabulate_findings(
    findings: Sequence[Finding], design: Design, regions: Collection[str], settings: InferenceStepSettings
) -> Frames:
    """Rank the findings by verdict and p. `regions` names those of the cohort's channels that are means of others."""
    ranked = sorted(findings, key=lambda finding: (VERDICTS.index(finding.verdict), finding.estimate.p))
    summaries, variants, values, maps = [], [], [], {}
    for rank, finding in enumerate(ranked, start=1):
        comparison = finding.comparison
        key: Row = {"measure": finding.measure, "term": comparison.term}
        key |= {"contrast": comparison.contrast, "condition": comparison.condition}
        # The findings of one measure in several channels share a map.
        maps[tuple(key.values())] = [key | row for row in _map_channels(finding.sample, regions, settings)]
        key["channel"] = comparison.channel
        summary = _summarise(finding, design) | _summarise_spectral_check(finding.spectral_check)
        summaries.append(key | summary | {"rank": rank, "is_main": finding is min(findings, key=_order_by_interest)})
        variants += [key | row for row in _list_variants(finding)]
        values += [key | row for row in _list_values(finding, design)]
    return {
        "findings": pd.DataFrame(summaries),
        "sensitivity": pd.DataFrame(variants),
        "finding_values": stack(values),
        "finding_channels": stack([row for rows in maps.values() for row in rows]),
    }


def _order_by_interest(finding: Finding) -> tuple[bool, ...]:
    """Put a trial's question first, and sex and correlates last. The findings are in the study file's order already."""
    kind, column = finding.comparison.kind, finding.comparison.column
    is_minor = column in SEXES or (kind, finding.comparison.term) == (SERIES, TIME)
    return kind not in (GROUP_BY_SESSION, CROSSOVER), kind == CORRELATE, is_minor


def _summarise(finding: Finding, design: Design) -> Row:
    comparison, (mean_first, mean_second) = finding.comparison, finding.means
    cautious = take_cautiously(finding.estimate.effect)
    return finding.estimate.as_columns() | {
        "mean_first": mean_first,
        "mean_second": mean_second,
        "cautious_effect": cautious,
        "n_to_replicate": count_to_replicate(cautious, finding.estimate.effect_name),
        "p_adjusted": finding.p_adjusted,
        "verdict": finding.verdict,
        "caveat": _write_caveat(finding),
        "kind": comparison.kind,
        "test": comparison.test,
        "covariates": ", ".join(comparison.covariates),
        "title": finding.title,
        "unit": finding.unit,
        "question": _write_question(comparison, design),
        "sentence": _write_sentence(finding, design),
    }


def _summarise_spectral_check(check: SpectralCheck | None) -> Row:
    if check is None:
        return {}
    row: Row = {"spectral_verdict": check.verdict, "spectral_p": check.p_excess}
    if check.share is None:
        return row | {"spectral_sentence": f"Whether it is more than the spectrum cannot be told: {check.reason}."}
    share = f"{check.share.size:z.0%} of it (95% CI {check.share.low:z.0%} to {check.share.high:z.0%})"
    sentence = f"{_SPECTRAL_OPENINGS[check.verdict]}: copies with the same spectrum reproduce {share}. {check.reason}"
    return row | check.share.as_columns("spectral_share") | {"spectral_sentence": sentence.strip()}


def _list_variants(finding: Finding) -> Iterator[Row]:
    """List the finding as planned and under each check, with the verdict that each alone would lead to."""
    planned: Row = {"variant": PRIMARY, "choice": NOTHING, "description": "as planned"}
    planned |= {"verdict": replace(finding, checks=[]).verdict, "p_adjusted": finding.p_adjusted}
    yield planned | finding.estimate.as_columns()
    for check in finding.checks:
        row: Row = {"variant": check.variant, "choice": check.choice, "description": check.description}
        row["verdict"] = replace(finding, checks=[check]).verdict if check.was_made or check.required else ""
        row["caveat"] = _describe_check(finding, check)
        yield row | (check.estimate.as_columns() if check.estimate else {})


def _list_values(finding: Finding, design: Design) -> Iterator[Row]:
    """List the values of the participants whom the test used: a run of rows for each cell."""
    sample, comparison = finding.sample, finding.comparison
    is_used = np.isin(np.arange(len(sample.subjects)), sample.scores().rows)
    if sample.model and comparison.kind != CROSSOVER:
        # The model uses those who lack a session too.
        is_used = np.ones(len(is_used), bool) if sample.predictor is None else np.isfinite(sample.predictor)
    columns = sample.values[..., :1]
    copies = finding.spectral_check.copies if finding.spectral_check else None
    columns = np.dstack([columns, copies.values if copies else np.nan * columns])
    sides = sample.side_means(columns) if sample.is_within else [columns[:, 0]]
    level_names, cell_names = _name_levels(comparison, design), _name_cells(comparison, design)
    for order, values in enumerate(sides):
        shown = is_used & np.isfinite(values[:, 0])
        row: Row = {"subject": sample.subjects.to_numpy(str)[shown], "value": values[shown, 0]}
        row["copy_value"] = values[shown, 1]
        if sample.is_within:
            row |= {"cell": (level_names if comparison.kind == CROSSOVER else cell_names)[order], "cell_order": order}
        if sample.predictor is not None and comparison.kind == CORRELATE:
            row["correlate"] = sample.predictor[shown]
        elif sample.predictor is not None:
            codes = sample.predictor[shown].astype(int)
            names = cell_names if comparison.kind == CONDITION else level_names
            row |= {"level": np.array(names)[codes], "level_order": codes}
        yield row


def _map_channels(sample: Sample, regions: Collection[str], settings: InferenceStepSettings) -> Iterator[Row]:
    """Compute each channel's effect by least squares, in that channel's own SD, and its p by permutation."""
    log = StatisticsLog()
    permute_channels(log, sample.comparison, sample.columns, sample.all_scores(), settings)
    max_t_p = log.tests().reindex(columns=["channel", "p_adjusted"]).set_index("channel")["p_adjusted"]
    channels = sample.columns.get_level_values("channel").to_numpy(str)
    is_channel = ~np.isin(channels, [ALL, *regions])
    for in_batch, scores in sample.all_scores().complete_cases():
        n = len(scores.values)
        fewest_in_group = min(np.sum(scores.predictor == code) for code in (0, 1)) if scores.has_groups else n
        if n < FEWEST_PARTICIPANTS or fewest_in_group < FEWEST_PER_GROUP or not scores.is_estimable():
            continue
        with inference.ignoring_constant_values():
            effects = scores.solver()[0] @ scores.values / scores.scale()
        shown = is_channel[in_batch] & np.isfinite(effects)
        if shown.any():
            names = channels[in_batch][shown]
            yield {"channel": names, "n": n, "effect": effects[shown], "p_adjusted": max_t_p.reindex(names).to_numpy()}


def _write_question(comparison: Comparison, design: Design) -> str:
    """Spell a comparison in the direction of its difference."""
    if comparison.kind == CORRELATE:
        question = f"slope on {comparison.column}"
    elif comparison.kind == SERIES:
        question = f"correlation with {comparison.term} within recordings"
    else:
        subtracted, added = _name_sides(comparison, design)
        question = f"{added} minus {subtracted}"
    if comparison.kind == GROUP_BY_SESSION:
        question = f"change {_span(comparison, design)}, {question}"
    if comparison.condition != ALL and len(design.conditions) > 1:
        question += f" ({design.name_level(CONDITION, comparison.condition)})"
    return question


def _write_sentence(finding: Finding, design: Design) -> str:
    """State a finding, or that none was found. It speaks of the others against the control, whichever is subtracted."""
    comparison, difference, title, unit = finding.comparison, finding.estimate.difference, finding.title, finding.unit
    # Without this, a confidence interval that excludes 0 would seem to contradict the sentence.
    once_corrected = " after correction for multiple tests" if finding.estimate.p < ALPHA else ""
    if comparison.kind == CORRELATE:
        correlate, means = comparison.column, ""
        if finding.is_significant:
            verb = "rises" if difference.size > 0 else "falls"
            statement = f"the {title} {verb} with {correlate}, by {_format_magnitude(difference, unit)}"
        else:
            statement = f"no association was found between the {title} and {correlate}{once_corrected}"
            statement += f": the slope is {_format_interval(difference, unit)}"
        statement += f" per unit of {correlate}"
    elif comparison.kind == SERIES:
        statement, means = f"no correlation was found between the {title} and {comparison.term}{once_corrected}", ""
        if finding.is_significant:
            statement = f"the {title} {'rises' if difference.size > 0 else 'falls'} with {comparison.term}"
        mean_r = Interval(*np.tanh([difference.size, difference.low, difference.high]))
        statement = f"within recordings, {statement}: the mean r is {_format_interval(mean_r, '')}"
    else:
        reference, other = _name_sides(comparison, design)
        is_turned = bool(comparison.column) and list(comparison.levels[1]) == [find_control(design, comparison.column)]
        if is_turned:
            reference, other, difference = other, reference, difference.times(-1)
        means = _state_means(finding, is_turned)
        subject, adjectives = f"the {title}", ("higher", "lower")
        if comparison.kind == GROUP_BY_SESSION:
            subject = f"the change in the {title} {_span(comparison, design)}"
            adjectives = ("more positive", "more negative")
        if finding.is_significant:
            adjective = adjectives[0] if difference.size > 0 else adjectives[1]
            where = _PREPOSITIONS[comparison.kind]
            size = _format_magnitude(difference, unit)
            statement = f"{subject} is {adjective} {where} {other} than {where} {reference}, by {size}"
        else:
            size = _format_interval(difference, unit)
            statement = f"no difference was found in {subject}{once_corrected}: {other} minus {reference} is {size}"
    sentence = ", ".join([statement, *_list_qualifiers(finding, design)])
    return f"{sentence[0].upper()}{sentence[1:]}.{means}"


def _state_means(finding: Finding, is_turned: bool) -> str:
    first, second = finding.means
    difference, is_change = finding.estimate.difference, finding.comparison.kind == GROUP_BY_SESSION
    adjective = "" if math.isclose(first - second, difference.size, rel_tol=1e-6) else "unadjusted "
    margin = (difference.high - difference.low) / 2
    means = []
    for mean in (second, first) if is_turned else (first, second):
        if finding.proportion and not is_change:
            # Percentages need one digit fewer than the difference has.
            means.append(f"{format_number(100 * mean, 1000 * margin)}%")
        else:
            means.append(_with_unit(format_number(mean, margin), finding.unit))
    return f" The {adjective}{'mean changes' if is_change else 'means'} are {means[0]} against {means[1]}."


def _list_qualifiers(finding: Finding, design: Design) -> list[str]:
    comparison = finding.comparison
    qualifiers = []
    if comparison.condition != ALL and len(design.conditions) > 1:
        qualifiers.append(f"in {_label(CONDITION, design.name_level(CONDITION, comparison.condition), design)}")
    elif comparison.condition == ALL and comparison.kind not in (CONDITION, SERIES):
        qualifiers.append("averaged over the conditions")
    if not comparison.paired:
        qualifiers.append("in different participants")
    if design.sessions.compares and comparison.kind not in OVER_SESSIONS:
        qualifiers.append("at baseline")
    if names := comparison.covariates:
        qualifiers.append(f"adjusted for {join_names(VARIABLE_TITLES.get(name, name) for name in names)}")
    return qualifiers


def _write_caveat(finding: Finding) -> str:
    """Name the checks that a finding fails, or the sizes that are ruled out, and then what was not checked."""
    unmade = [check for check in finding.checks if not check.was_made]
    if not finding.is_significant:
        return " ".join(_describe_not_found(finding) + [_describe_check(finding, check) for check in unmade])
    failed = [check for check in finding.checks if check.judge(finding.estimate) != ROBUST]
    failed.sort(key=lambda check: check.choice != CONFOUND)
    sentences = [_describe_check(finding, check) for check in failed + unmade]
    if finding.categories:
        sentences.append(f"The groups also differ in {join_names(finding.categories)}, which was not adjusted for.")
    return " ".join(dict.fromkeys(sentences))


def _describe_check(finding: Finding, check: Check) -> str:
    """Say what a check does to a finding. The proportion that is left is stated only for an effect that was found."""
    opening = f"{check.description[:1].upper()}{check.description[1:]} ({check.variant})"
    if check.choice == SETTINGS:
        opening = f"In the variant '{check.variant}'"
    if check.inseparable:
        return f"{opening}, no effect can be told apart from the confound's."
    lopsided = " Those who are lost go with the comparison." if check.required and check.choice != CONFOUND else ""
    if check.estimate is None or check.reason:
        return f"{opening}, it could not be tried: {check.reason}.{lopsided}"
    if not finding.is_significant:
        return ""
    left = check.estimate.effect.size / finding.estimate.effect.size
    if left < 0:
        outcome = f"the effect is reversed, at {-left:.0%} of its size"
    elif left > 1:
        outcome = f"the effect is {left:.0%} of its size"
    else:
        # Rounded down, so that just under half does not read as 50%.
        outcome = f"{int(100 * left + 1e-9)}% of the effect is left"
    if check.estimate.n != finding.estimate.n:
        outcome += f" in {check.estimate.n} participants"
    if check.strict or check.variant == RANKS:
        outcome += f" (p = {check.estimate.p:.2g})"
    return f"{opening}, {outcome}.{lopsided}"


def _describe_not_found(finding: Finding) -> list[str]:
    effect, difference, comparison = finding.estimate.effect, finding.estimate.difference, finding.comparison
    in_sd = max(-effect.low, effect.high)
    largest = max(-difference.low, difference.high)
    in_unit = _with_unit(format_number(largest, precision=largest), finding.unit)
    if comparison.kind == CORRELATE:
        size = f"a slope of more than {in_sd:.2f} SD per SD ({in_unit} per unit of {comparison.column})"
    elif comparison.kind == SERIES:
        size = f"a mean r of more than {math.tanh(largest):.2f}"
    else:
        size = f"a difference of more than {in_sd:.2f} SD ({in_unit})"
    sentences = [f"The 95% confidence interval rules out {size} in either direction."]
    if finding.estimate.p < ALPHA:
        sentences.append(f"p was below {ALPHA} ({finding.estimate.p:.2g}) before Holm's correction.")
    for check in finding.checks:
        if check.variant == AS_LOGARITHM and check.estimate:
            name, p = LOGARITHM + finding.measure, check.estimate.p
            sentences.append(f"The measure is skewed, so a test of {name} has more power (unadjusted p = {p:.2g}).")
    return sentences


def _name_levels(comparison: Comparison, design: Design) -> list[str]:
    """Name the levels that are subtracted, and the others."""
    return [" + ".join(design.name_level(comparison.column, level) for level in side) for side in comparison.levels]


def _name_cells(comparison: Comparison, design: Design) -> list[str]:
    column = SESSION if comparison.kind in OVER_SESSIONS else CONDITION
    return [" + ".join(design.name_level(column, cell) for cell in side) for side in comparison.cells]


def _name_sides(comparison: Comparison, design: Design) -> list[str]:
    if comparison.column:
        return [_label(comparison.column, name, design) for name in _name_levels(comparison, design)]
    return [_label(comparison.kind, name, design) for name in _name_cells(comparison, design)]


def _span(comparison: Comparison, design: Design) -> str:
    earlier, later = (_label(SESSION, name, design) for name in _name_cells(comparison, design))
    return f"from {earlier} to {later}"


def _label(column: str, name: str, design: Design) -> str:
    if name in design.labels.get(column, {}).values():
        return name
    is_code = len(name) <= _LONGEST_CODE or name.isdigit() or name.casefold() in ("yes", "true", "false")
    return f"{column} {name}" if is_code else name


def _format_magnitude(interval: Interval, unit: str) -> str:
    """Format an interval without its sign, which the sentence has put in words."""
    return _format_interval(interval.times(math.copysign(1, interval.size)), unit)


def _format_interval(interval: Interval, unit: str) -> str:
    margin = (interval.high - interval.low) / 2
    size, low, high = (format_number(value, margin) for value in (interval.size, interval.low, interval.high))
    return f"{_with_unit(size, unit)} (95% CI {low} to {high})"


def format_number(value: float, precision: float) -> str:
    """Round a value to the second significant digit of `precision`."""
    decimals = max(0, 1 - math.floor(math.log10(precision))) if precision > 0 else 2
    return f"{value:z.{decimals}f}"


def _with_unit(number: str, unit: str) -> str:
    return f"{number} {unit}" if unit else number
