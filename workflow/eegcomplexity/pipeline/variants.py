"""The branches of the workflow: the study itself, and one for each entry of `sensitivity`.

A branch makes only the parts that no earlier branch makes from the same recordings with the same settings.
"""

import json
import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from eegcomplexity.analyses.qstat.settings import RULES, list_shared_rules
from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.names import column_key
from eegcomplexity.core.settings import PlainSettings, Section
from eegcomplexity.pipeline.catalogue import all_tables, table_names
from eegcomplexity.pipeline.covariate_names import check_covariate_names
from eegcomplexity.pipeline.primary import PlannedMeasure, list_measures, load_outcomes
from eegcomplexity.preprocessing.harmonise.settings import NEEDED_BY_STATED_KEY, HarmoniseSettings
from eegcomplexity.preprocessing.settings import ComponentFitSettings, FilterStepSettings
from eegcomplexity.settings import Settings, analysis_model, complete_model, merge, resolve
from eegcomplexity.stats.settings import VariantSettings
from eegcomplexity.study.plan import Study, plan_study

_log = logging.getLogger(__name__)

# By a step's folder in work/, all that decides its parts. Two branches with equal recipes would make equal parts.
Recipes = dict[str, Any]


@dataclass(frozen=True)
class Branch:
    """A variant runs only the `analyses` whose primary measures it changes. The study's own `name` is "".

    `borrowed` gives, for each step whose parts an earlier branch makes, that branch's results folder.
    `shared_exclusions` are the rules for leaving out fits that a variant has as the study has them.
    """

    name: str
    identifier: str
    description: str
    settings: Settings
    study: Study
    analyses: list[str]
    results: str
    logs: str
    borrowed: dict[str, str]
    shared_exclusions: Sequence[str] = ()

    def part_folder(self, step: str) -> str:
        return f"{self.borrowed.get(step, self.results)}/work/{step}"


def study_branch(settings: Settings, study: Study) -> Branch:
    return Branch(
        name="",
        identifier="",
        description="",
        settings=settings,
        study=study,
        analyses=settings.analyses_in_order,
        results=study.results,
        logs=f"{study.results}/logs",
        borrowed={},
    )


def plan_variants(main: Branch, primary: Sequence[PlannedMeasure]) -> list[Branch]:
    """Check each variant's settings, and work out what it must compute."""
    if main.settings.sensitivity and not primary:
        raise StudyError("The setting 'sensitivity' has nothing to vary, because statistics.primary is empty.")
    branches = [_read_variant(main, variant, primary) for variant in main.settings.sensitivity]
    needed = _list_needed_measures(primary, [main, *branches])
    analyses = [name for name in main.analyses if any(measure.analysis == name for measure in needed)]
    main_recipes = _write_recipes(main, analyses)
    made = {main.results: main_recipes}
    variants = []
    for branch in branches:
        recipes = _write_recipes(branch, analyses)
        changed = [name for name in analyses if _changes_measures(name, branch, recipes, main, main_recipes)]
        if not changed and branch.settings.statistics == main.settings.statistics:
            _log.warning("Warning: The variant '%s' changes no primary measure, so it tests nothing.", branch.name)
        borrowed = _find_makers(recipes, made)
        made[branch.results] = _write_recipes(branch, changed) if changed else {}
        settings = _reduce_to(branch.settings, changed, [measure.name for measure in needed])
        variants.append(replace(branch, settings=settings, analyses=changed, borrowed=borrowed))
    return variants


def _read_variant(main: Branch, variant: VariantSettings, primary: Sequence[PlannedMeasure]) -> Branch:
    try:
        settings = lay_over(main.settings, variant.changes)
        study = replace(main.study, settings=settings)
        if _select_study_keys(settings) != _select_study_keys(main.settings):
            study = plan_study(settings)
        check_covariate_names(study, list_measures(settings, main.analyses))
        _check_measures_remain(settings, primary)
        for name in main.analyses:
            settings.of_analysis(name).check_conditions(study.conditions)
    except StudyError as error:
        raise StudyError(f"In the variant '{variant.name}' of sensitivity: {error}") from None
    folder = f"sensitivity/{variant.name}"
    return Branch(
        name=variant.name,
        identifier=variant.identifier,
        description=describe_changes(variant.changes),
        settings=settings,
        study=study,
        analyses=main.analyses,
        results=f"{main.results}/{folder}",
        logs=f"{main.logs}/{folder}",
        borrowed={},
        shared_exclusions=list_shared_rules(main.settings.plain(), settings.plain()),
    )


def _select_study_keys(settings: Settings) -> tuple[object, ...]:
    """Select what `plan_study` reads of a variant's settings. To plan again takes long in a large cohort."""
    return settings.bad_spans, settings.component_choices, settings.excluded_fits, settings.statistics


def _check_measures_remain(settings: Settings, primary: Sequence[PlannedMeasure]) -> None:
    measures = list_measures(settings, settings.analyses_in_order)
    for measure in primary:
        if column_key(measure.name) not in measures:
            raise StudyError(f"Its settings do not give the primary measure {measure.name}.")


def _list_needed_measures(primary: Sequence[PlannedMeasure], branches: Sequence[Branch]) -> list[PlannedMeasure]:
    """List the primary measures, and those that any branch has as a covariate."""
    needed = list(primary)
    for branch in branches:
        measures = list_measures(branch.settings, branch.analyses)
        covariates = map(column_key, branch.settings.statistics.covariates)
        needed += [measures[name] for name in covariates if name in measures]
    return needed


def _write_recipes(branch: Branch, analyses: Sequence[str]) -> Recipes:
    settings, plain = branch.settings, branch.settings.plain()
    selections = [entry.selection for entry in branch.study.entries.values()]
    recipes: Recipes = {}
    if settings.preprocess.ica:
        unchosen = [replace(selection, component_choices=()) for selection in selections]
        recipes["components"] = (unchosen, ComponentFitSettings.select(plain))
    recipes["filtered"] = (selections, FilterStepSettings.select(plain), recipes.get("components"))
    if settings.harmonise:
        recipes["harmonised"] = (recipes["filtered"], HarmoniseSettings.select(plain))
    signals = recipes.get("harmonised", recipes["filtered"])
    for analysis in analyses:
        for step, models in load_outcomes(analysis).parts.items():
            recipes[step] = (signals, [_select_for_step(model, settings, analysis) for model in models])
    return recipes


def _select_for_step(model: type[Section], settings: Settings, analysis: str) -> object:
    """What the cohort has in common follows from the signals. What is resolved from it may read any setting."""
    plain = settings.plain()
    shared = {"common_channels": None, "common_sfreq": 1.0}
    if model.model_fields.keys() <= plain.keys() | shared.keys():
        return model.select(plain | shared)
    return settings.of_analysis(analysis), [plain.get(name) for name in model.model_fields]


def _changes_measures(analysis: str, branch: Branch, recipes: Recipes, main: Branch, main_recipes: Recipes) -> bool:
    model = analysis_model(analysis).measure_settings
    if model.select(branch.settings.plain()) != model.select(main.settings.plain()):
        return True
    if analysis == "qstat" and len(branch.shared_exclusions) < len(RULES):
        return True
    return any(recipes[step] != main_recipes[step] for step in load_outcomes(analysis).parts)


def _find_makers(recipes: Recipes, made: Mapping[str, Recipes]) -> dict[str, str]:
    """Find, for each step that an earlier branch has the same recipe for, the first such branch's folder."""
    makers = {}
    for step, recipe in recipes.items():
        if folders := [results for results, earlier in made.items() if earlier.get(step) == recipe]:
            makers[step] = folders[0]
    return makers


def _reduce_to(settings: Settings, analyses: list[str], measures: Collection[str]) -> Settings:
    """Keep just these analyses, and skip the controls that these measures do not need."""
    if not analyses:
        return settings
    reduced = settings.plain() | {"analyses": analyses}
    if "qstat" not in analyses:
        reduced["excluded_fits"] = None
    for analysis in analyses:
        reduced = merge(reduced, load_outcomes(analysis).without_controls(measures))
    return resolve(reduced)


# A variant may change how the measures are made and what they are adjusted for, but not what is asked of whom.
_SIGNAL_KEYS = ("preprocess", "harmonise", "harmonise_to", "channels", "unit", "bad_spans", "component_choices", "seed")
_STATISTICS_KEYS = ("covariates", "categorical")


def lay_over(study: Settings, changes: PlainSettings) -> Settings:
    """Return the variant's settings. Those of the study that need what the variant turns off go with it."""
    _refuse_other_questions(changes)
    inherited = merge(study.plain(), {"sensitivity": []})
    variant = resolve(merge({**inherited, "component_choices": None, "harmonise_to": {}}, changes))
    if not variant.preprocess.ica:
        inherited["component_choices"] = None
    for key, needed in NEEDED_BY_STATED_KEY.items():
        if needed not in variant.harmonise:
            inherited["harmonise_to"][key] = None
    return resolve(merge(inherited, changes))


def describe_changes(changes: PlainSettings) -> str:
    """Spell settings as in "preprocess.ica: false, harmonise: [band]"."""
    return ", ".join(f"{key}: {_spell(value)}" for key, value in _flatten(changes))


def _refuse_other_questions(changes: PlainSettings) -> None:
    """An unknown key is left for `resolve`, which offers the nearest."""
    sections = [section for name in NAMES for section in analysis_model(name).model_fields]
    allowed = [*_SIGNAL_KEYS, "excluded_fits", *sections]
    refused = [key for key in changes if key in complete_model().model_fields and key not in (*allowed, "statistics")]
    if isinstance(statistics := changes.get("statistics"), Mapping):
        refused += [f"statistics.{key}" for key in statistics if key not in _STATISTICS_KEYS]
    if refused:
        allowed += [f"statistics.{key}" for key in _STATISTICS_KEYS]
        raise StudyError(f"A variant cannot set '{refused[0]}'. It may set: {listing(allowed, len(allowed))}.")


def _flatten(settings: PlainSettings, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _spell(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str).replace('"', "")


@dataclass(frozen=True)
class VariantFiles:
    """`tables` gives paths by name. A variant that runs no `analyses` has no measures or quality of its own."""

    name: str
    description: str
    analyses: list[str]
    design: str
    tables: dict[str, str]


def list_tables_made(variant: Branch) -> list[str]:
    """List the files of all the tables that a variant makes, within its folder."""
    names = table_names(variant.analyses, "tables") if variant.analyses else ["participants"]
    return [all_tables()[name].file for name in names]


def list_variant_files(variant: Branch) -> VariantFiles:
    names = ["participants", "quality", "measures"] if variant.analyses else ["participants"]
    tables = {name: f"{variant.results}/{all_tables()[name].file}" for name in names}
    design = f"{variant.results}/work/design.json"
    return VariantFiles(variant.name, variant.description, variant.analyses, design, tables)
