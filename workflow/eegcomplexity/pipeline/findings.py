"""A study's findings from its tables, with the recordings, confounds and estimators that they are checked against."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import pandas as pd

from eegcomplexity.core.errors import counted
from eegcomplexity.core.measure import Measure, Primary, Tables
from eegcomplexity.core.names import ALL, IDENTITY, WITH_SERIES
from eegcomplexity.pipeline import features
from eegcomplexity.pipeline.faults import find_flagged_recordings, select_confounds
from eegcomplexity.pipeline.measures import list_analyses, load_measures, match_channels
from eegcomplexity.pipeline.variants import VariantFiles
from eegcomplexity.stats.checks import ESTIMATOR, NEEDS_SIGNAL, PARTICIPANTS, Variant, run_checks
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.comparisons import SERIES
from eegcomplexity.stats.confounds import CATEGORY
from eegcomplexity.stats.finding_tables import tabulate_findings
from eegcomplexity.stats.findings import Finding, list_confounds, run_primary_tests
from eegcomplexity.stats.log import StatisticsLog
from eegcomplexity.stats.settings import WITHOUT_FLAGGED, InferenceStepSettings
from eegcomplexity.stats.spectral_check import OF_COPIES, OF_ORIGINALS, OWN_EXCESS, SpectralCheck, check_against_copies
from eegcomplexity.study.design import Design, read_design
from eegcomplexity.tables.files import read_table
from eegcomplexity.tables.rows import Frames

# Makes the study's cohort from other tables of measures and of quality.
MakeCohort = Callable[[pd.DataFrame, pd.DataFrame], Cohort]


def find_and_judge(
    tables: Tables,
    design: Design,
    measures: Sequence[Measure],
    primary: Primary,
    variants: Sequence[Variant],
    settings: InferenceStepSettings,
    of_copies: pd.DataFrame | None = None,
) -> Frames:
    """Test and check the findings of the `primary` measures, and return their tables.

    `of_copies` is the table of measures of the copies that keep only the spectrum.
    """
    primary = match_channels(primary, tables["measures"]["channel"].unique().tolist())
    findings = check_findings(tables, design, measures, primary, variants)
    if findings and of_copies is not None:
        cohort = _add_copies(tables, design, measures, primary, of_copies)
        spectral = {measure.name for measure in measures if measure.spectral}
        for index, finding in enumerate(findings):
            if finding.measure not in spectral and not finding.spectral_check:
                check = check_against_copies(finding.sample, cohort, finding.measure)
                findings[index] = replace(finding, spectral_check=check)
    return tabulate_findings(findings, design, set(tables["regions"]["region"]), settings)


def check_findings(
    tables: Tables, design: Design, measures: Sequence[Measure], primary: Primary, variants: Sequence[Variant]
) -> list[Finding]:
    records, analyses = {measure.name: measure for measure in measures}, list_analyses(measures)

    def make_cohort(values: pd.DataFrame, quality: pd.DataFrame) -> Cohort:
        changed = features.with_tables(tables, measures=values, quality=quality)
        return features.make_study_cohort(changed, design, measures)

    values, quality = tables["measures"], features.add_own_confounds(tables, analyses)
    is_tested = _is_tested(values, primary)
    cohort = make_cohort(values[is_tested | values["measure"].isin(list(primary))], quality)
    # run_tests has listed what cannot be tested.
    findings = run_primary_tests(StatisticsLog(), cohort, primary)
    if not findings:
        return []

    others = [_leave_out_flagged(values[is_tested], quality, make_cohort)]
    others += [*_use_other_estimators(tables, measures, primary, make_cohort), *variants]
    flagged = select_confounds(tables["confounds"], quality, design.covariates)
    owners = {source.column: name for name in analyses for source in load_measures(name).confounds}
    is_category = flagged["kind"] == CATEGORY
    checked = []
    for finding in findings:
        measure = records[finding.measure]
        if measure.from_table:
            finding = replace(finding, spectral_check=SpectralCheck(verdict="", reason=NEEDS_SIGNAL))
        confounds = list_confounds(flagged[~is_category], finding.comparison, design)
        confounds = [name for name in confounds if owners.get(name, measure.analysis) == measure.analysis]
        checks = list(run_checks(measure, finding.sample, finding.estimate, cohort, confounds, others))
        categories = list_confounds(flagged[is_category], finding.comparison, design)
        title = measure.title + _say_where(finding.comparison.channel, set(tables["regions"]["region"]))
        unit = "Fisher z" if finding.comparison.kind == SERIES else measure.unit or ""
        finding = replace(finding, title=title, unit=unit, proportion=measure.proportion)
        checked.append(replace(finding, checks=checks, categories=categories))
    return checked


def _say_where(channel: str, regions: Collection[str]) -> str:
    if channel in regions:
        return f" in the {channel.replace('_', ' ').removesuffix(' region')} region"
    return "" if channel == ALL else f" at {channel}"


def _is_tested(values: pd.DataFrame, primary: Primary) -> "pd.Series[bool]":
    """Mark the rows of a table of measures that are pooled, or are of a channel in which a finding is tested."""
    return values["channel"].isin([ALL, *chain(*primary.values())])


def _add_copies(
    tables: Tables, design: Design, measures: Sequence[Measure], primary: Primary, of_copies: pd.DataFrame
) -> Cohort:
    """Make the cohort with the values that both a recording and its copy have, each under a name of its own."""
    values = tables["measures"][_is_tested(tables["measures"], primary)]
    pairs = values.dropna(subset="value").merge(of_copies.dropna(subset="value").rename(columns={"value": "copy"}))
    originals = pairs.assign(measure=OF_ORIGINALS + pairs["measure"])
    copies = pairs.assign(measure=OF_COPIES + pairs["measure"], value=pairs["copy"])
    frames = [values, originals, copies]
    for measure in measures:
        if measure.excess and measure.name in primary:
            excess = replace(measure, name=OWN_EXCESS + measure.name, source=measure.excess)
            frames.append(features.long_table(features.collect_values([excess], tables), tables["regions"]))
    values = pd.concat(frames, join="inner", ignore_index=True)
    return features.make_study_cohort(features.with_tables(tables, measures=values), design, measures)


def _leave_out_flagged(measures: pd.DataFrame, quality: pd.DataFrame, make_cohort: MakeCohort) -> Variant:
    """Blank the flagged recordings' values. Their rows stay, so that the cohort keeps its conditions and sessions."""
    is_flagged = find_flagged_recordings(quality)
    description = "without flagged recordings, of which there are none"
    if count := int(is_flagged.sum()):
        description = f"without the cohort's {counted(count, 'flagged recording')}"
        flagged = pd.MultiIndex.from_frame(_with_nights(quality[is_flagged]))
        is_of_flagged = pd.MultiIndex.from_frame(measures[list(IDENTITY)]).isin(flagged)
        measures = measures.assign(value=measures["value"].mask(is_of_flagged))
        numbers = quality.select_dtypes("number").columns
        quality = quality.assign(**{name: quality[name].mask(is_flagged) for name in numbers})
    return Variant(WITHOUT_FLAGGED, description, make_cohort(measures, quality), PARTICIPANTS)


def _with_nights(recordings: pd.DataFrame) -> pd.DataFrame:
    """List recordings' labels, and those of the whole nights whose stages they may be."""
    return pd.concat([recordings, recordings.assign(condition=ALL)])[list(IDENTITY)].drop_duplicates()


def _use_other_estimators(
    tables: Tables, measures: Sequence[Measure], primary: Primary, make_cohort: MakeCohort
) -> Iterator[Variant]:
    """Build a variant for each other estimator that a primary measure has."""
    users: dict[tuple[str, str, str], list[str]] = {}
    for measure in measures:
        for other in measure.alternatives if measure.name in primary else ():
            users.setdefault((other.check, other.estimator, other.description), []).append(measure.name)
    for (check, estimator, description), names in users.items():
        values = features.values_by_estimator(measures, tables, estimator)
        cohort = replace(make_cohort(values[_is_tested(values, primary)], tables["quality"]), by_series={})
        yield Variant(check, description, cohort, ESTIMATOR, names)


def read_variant(files: VariantFiles, tables: Tables, measures: Sequence[Measure]) -> Variant:
    """Read what a variant's branch made. The study's `tables` hold what it leaves as it is, and who is excluded."""
    of_variant = {name: read_table(path) for name, path in files.tables.items()}
    if "measures" in of_variant:
        # A recording that the variant cannot use has none of its measures.
        remade = [measure.name for measure in measures if measure.analysis in files.analyses and not measure.from_table]
        names = tables["measures"]["measure"].str.replace(f"{WITH_SERIES}.*", "", regex=True)
        unchanged = tables["measures"][~names.isin(remade)]
        usable = _with_nights(of_variant["quality"][of_variant["quality"]["status"] == "ok"])
        of_variant["measures"] = pd.concat([unchanged.merge(usable), of_variant["measures"]], ignore_index=True)
    design = read_design(files.design).design
    cohort = features.make_study_cohort(features.with_tables(tables, **of_variant), design, measures)
    return Variant(files.name, files.description, cohort, changes_signals=files.changes_signals)
