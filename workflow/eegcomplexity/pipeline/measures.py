"""A study's measures and its primary ones, as the settings alone tell them."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from importlib import import_module

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.errors import StudyError, suggest
from eegcomplexity.core.measure import LOGARITHM, AnalysisMeasures, Measure, Primary
from eegcomplexity.core.names import ALL, column_key
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.settings import Settings
from eegcomplexity.study.entries import match_label
from eegcomplexity.study.paths import describe_missing_path
from eegcomplexity.study.plan import Study
from eegcomplexity.tables.schema import common_tables


def load_measures(analysis: str) -> AnalysisMeasures:
    record: AnalysisMeasures = import_module(f"eegcomplexity.analyses.{analysis}.measures").MEASURES
    return record


def list_measures(settings: Settings, analyses: Iterable[str] | None = None) -> list[Measure]:
    """List the measures of these analyses, or of the study's, with every field filled in."""
    measures = []
    for analysis in settings.analyses_in_order if analyses is None else analyses:
        declared = load_measures(analysis).declare(settings.of_analysis(analysis))
        measures += [_complete(measure, analysis) for measure in declared]
    return measures


def list_analyses(measures: Iterable[Measure]) -> list[str]:
    return list(dict.fromkeys(measure.analysis for measure in measures))


def by_key(measures: Iterable[Measure]) -> dict[str, Measure]:
    """Index measures by their names as a user may spell a column."""
    return {column_key(measure.name): measure for measure in measures}


def choose_primary(settings: Settings) -> list[Measure]:
    """Check the measures that `statistics.primary` names, or take each analysis's own choice."""
    measures = by_key(list_measures(settings))
    if settings.statistics.primary is None:
        return [measure for measure in measures.values() if measure.primary]
    channels: dict[str, list[str]] = {}
    for entry in settings.statistics.primary:
        name, channel = (entry, ALL) if isinstance(entry, str) else (entry.measure, entry.channel)
        channels.setdefault(column_key(name), []).append(channel)
        if column_key(name) in measures:
            continue
        if elsewhere := by_key(list_measures(settings, NAMES)).get(column_key(name)):
            raise StudyError(f"statistics.primary names '{name}', which needs {elsewhere.analysis} among the analyses.")
        advice = suggest(name, [measure.name for measure in measures.values()])
        raise StudyError(f"statistics.primary names '{name}', which is not a measure of this study. {advice}")
    return [replace(measures[key], channels=tuple(channels[key])) for key in channels]


def match_channels(primary: Primary, measured: Collection[str]) -> Primary:
    """Spell the primary measures' channels as the `measured` channels and regions are spelt."""

    def match(name: str) -> str:
        if found := match_label(name, {ALL, *measured}) or match_label(clean_name(name), measured):
            return found
        raise StudyError(
            f"statistics.primary names the channel '{name}', which is neither a channel that half of the participants "
            f"have nor one of the `regions`. {suggest(name, measured)}"
        )

    return {measure: list(dict.fromkeys(map(match, channels))) for measure, channels in primary.items()}


def _complete(measure: Measure, analysis: str) -> Measure:
    meaning, unit = measure.meaning, measure.unit
    if column := all_tables()[measure.source.table].columns.get(measure.source.column):
        meaning, unit = meaning or column.meaning, unit or column.unit
    return replace(
        measure,
        analysis=analysis,
        meaning=f"{meaning} ({measure.detail})" if measure.detail else meaning,
        unit=f"log10 {unit}" if unit and measure.logarithm else unit,
        excess=measure.source if measure.control else measure.excess,
        family=measure.name if measure.family is None else measure.family,
    )


def check_own_measures(settings: Settings, study: Study | None = None) -> None:
    """Refuse a missing file of code, and a name that a table, a claim or a covariate could take for something else."""
    if not settings.own_measures:
        return
    taken = dict.fromkeys(by_key(list_measures(settings, NAMES)), "a measure of eeg-complexity")
    taken |= dict.fromkeys([*common_tables()["quality"].columns, "channel"], "a column of the results")
    if study and (not study.participants or study.participants.is_file()):
        taken |= dict.fromkeys(study.participants_and_design()[0].columns, "a participant column")
    prefixes = [LOGARITHM, *(prefix for name in NAMES for prefix in load_measures(name).prefixes)]
    for own in settings.own_measures:
        key = column_key(own.name)
        if clash := taken.get(key) or next((f"the measures {each}*" for each in prefixes if key.startswith(each)), ""):
            advice = ", and name the table's column in `column`" if own.table else ""
            raise StudyError(f"The name '{own.name}' in own_measures clashes with {clash}. Choose another{advice}.")
        taken[key] = "an earlier one"
        if isinstance(own.function, str) and not (file := own.file_and_function[0]).is_file():
            raise StudyError(f"The function of '{own.name}' in own_measures has no file: {describe_missing_path(file)}")


def check_covariate_names(study: Study, measures: Iterable[Measure]) -> None:
    """Refuse a covariate that is neither a participant column, one of the `measures` nor a column of quality.tsv."""
    if not study.settings.statistics.covariates or (study.participants and not study.participants.is_file()):
        return
    participants, design = study.participants_and_design()
    columns = common_tables()["quality"].columns
    quality = [name for name, column in columns.items() if column.kind in ("number", "count")]
    known = [*participants.columns, *by_key(measures), *quality]
    for name in design.covariates:
        if name not in known:
            raise StudyError(
                f"statistics.covariates names '{name}', which is not a participant column, a measure of features.tsv "
                f"or a numeric column of quality.tsv. {suggest(name, known)}"
            )
