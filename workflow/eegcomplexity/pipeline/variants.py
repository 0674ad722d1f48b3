"""The branches of the workflow: the study itself, and one for each entry of `sensitivity`.

A branch runs only the steps that no earlier branch runs on the same recordings with the same settings.
"""

import json
import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.measure import Measure, Wanted
from eegcomplexity.core.names import ALL, column_key
from eegcomplexity.core.settings import PlainSettings, Section
from eegcomplexity.pipeline.catalogue import all_tables, table_names
from eegcomplexity.pipeline.measures import by_key, check_covariate_names, list_analyses, list_measures, load_measures
from eegcomplexity.preprocessing.harmonise.settings import NEEDED_BY_STATED_KEY, HarmoniseSettings
from eegcomplexity.preprocessing.settings import ComponentFitSettings, FilterStepSettings
from eegcomplexity.settings import Settings, analysis_model, complete_model, merge, resolve
from eegcomplexity.stats.settings import VariantSettings
from eegcomplexity.study.plan import Study, plan_study

_log = logging.getLogger(__name__)

SPECTRAL_CHECK = "spectral_check"
# What `plan_study` reads of a variant's settings. To plan again takes long in a large cohort.
_STUDY_KEYS = ("bad_spans", "component_choices", "excluded_fits", "statistics")

# By a step's folder in work/, all that decides its results. Two branches in which it is equal share the step.
StepInputs = dict[str, Any]


@dataclass(frozen=True)
class Branch:
    """A variant runs only the `analyses` whose primary measures it changes. The study's own `name` is "".

    `shared_steps` names, for each step that an earlier branch runs in the same way, that branch's results folder.
    With lean outputs a variant makes only the `needed` measures. A branch `of_copies` measures copies of the
    study's signals that keep only their spectrum.
    """

    settings: Settings
    study_settings: Settings
    study: Study
    analyses: list[str]
    name: str = ""
    identifier: str = ""
    description: str = ""
    # Within the study's results, and within its logs.
    folder: str = ""
    shared_steps: Mapping[str, str] = field(default_factory=dict)
    needed: Sequence[Measure] = ()
    of_copies: bool = False
    changes_signals: bool = False

    @property
    def results(self) -> str:
        return f"{self.study.results}{self.folder}"

    @property
    def logs(self) -> str:
        return f"{self.study.results}/logs{self.folder}"

    @property
    def is_lean_variant(self) -> bool:
        return bool(self.name) and self.settings.outputs == "lean"

    @cached_property
    def measures(self) -> list[Measure]:
        measures = [each for each in list_measures(self.settings, self.analyses) if not (self.name and each.from_table)]
        names = [measure.name for measure in self.needed]
        return [measure for measure in measures if not self.is_lean_variant or measure.name in names]

    @property
    def wanted(self) -> Wanted:
        if not self.is_lean_variant:
            return Wanted()
        by_channel = any(channel != ALL for measure in self.needed for channel in measure.channels)
        return Wanted([measure.source for measure in self.measures], by_channel)

    def keeps_signals(self, step: str) -> bool:
        """Lean outputs keep one copy of each signal: that which the study's own analyses read, and its windows."""
        is_read = step == "harmonised" or not self.settings.harmonise or bool(self.settings.windows.seconds)
        return self.settings.outputs == "full" or (is_read and not self.name)

    def step_folder(self, step: str) -> str:
        return f"{self.shared_steps.get(step, self.results)}/work/{step}"


def plan_variants(main: Branch, primary: Sequence[Measure]) -> list[Branch]:
    """Check each variant's settings, and work out what it must compute."""
    if main.settings.sensitivity and not primary:
        raise StudyError("The setting 'sensitivity' has nothing to vary, because statistics.primary is empty.")
    branches = [_read_variant(main, variant, primary) for variant in main.settings.sensitivity]
    needed = _list_needed_measures(primary, [main, *branches])
    analyses = [name for name in main.analyses if any(measure.analysis == name for measure in needed)]
    main_inputs = _list_step_inputs(main, analyses)
    made = {main.results: main_inputs}
    variants = []
    for branch in branches:
        inputs = _list_step_inputs(branch, analyses)
        changed = [name for name in analyses if _changes_measures(name, branch, inputs, main, main_inputs)]
        if not changed and branch.settings.statistics == main.settings.statistics:
            _log.warning("Warning: The variant '%s' changes no primary measure, so it tests nothing.", branch.name)
        branch = replace(branch, changes_signals=_list_step_inputs(branch, []) != _list_step_inputs(main, []))
        shared_steps = _find_shared_steps(inputs, made)
        # A variant's analyses write to one folder, so only its signals can be shared.
        made[branch.results] = _list_step_inputs(branch, []) if changed else {}
        settings = reduce_to(branch.settings, changed, needed)
        variants.append(replace(branch, settings=settings, analyses=changed, shared_steps=shared_steps, needed=needed))
    return variants


def plan_copies(main: Branch, primary: Sequence[Measure]) -> Branch | None:
    """Plan the spectral check, if it is on and any primary measure needs it."""
    checked = [measure for measure in primary if not (measure.spectral or measure.from_table)]
    if not (main.settings.statistics.spectral_check and checked):
        return None
    analyses = [name for name in main.analyses if name in list_analyses(checked)]
    return replace(
        main,
        name=SPECTRAL_CHECK,
        identifier="_" + SPECTRAL_CHECK,
        settings=reduce_to(main.settings, analyses, checked).model_copy(update={"outputs": "lean"}),
        analyses=analyses,
        folder=f"/{SPECTRAL_CHECK}",
        shared_steps=dict.fromkeys(_list_step_inputs(main, []), main.results),
        needed=checked,
        of_copies=True,
    )


def _read_variant(main: Branch, variant: VariantSettings, primary: Sequence[Measure]) -> Branch:
    try:
        settings = lay_over(main.settings, variant.changes)
        study = replace(main.study, settings=settings)
        if any(getattr(settings, key) != getattr(main.settings, key) for key in _STUDY_KEYS):
            study = plan_study(settings)
        check_covariate_names(study, list_measures(settings))
        measures = by_key(list_measures(settings))
        if lost := [measure.name for measure in primary if column_key(measure.name) not in measures]:
            raise StudyError(f"Its settings do not give the primary measure {lost[0]}.")
        for name in main.analyses:
            settings.of_analysis(name).check_conditions(study.conditions)
    except StudyError as error:
        raise StudyError(f"In the variant '{variant.name}' of sensitivity: {error}") from None
    return replace(
        main,
        settings=settings,
        study=study,
        name=variant.name,
        identifier=variant.identifier,
        description=describe_changes(variant.changes),
        folder=f"/sensitivity/{variant.name}",
    )


def _list_needed_measures(primary: Sequence[Measure], branches: Sequence[Branch]) -> list[Measure]:
    """List the primary measures, and those that any branch has as a covariate, if a variant can measure them."""
    needed = list(primary)
    for branch in branches:
        measures = by_key(list_measures(branch.settings))
        covariates = map(column_key, branch.settings.statistics.covariates)
        needed += [measures[name] for name in covariates if name in measures]
    return [measure for measure in needed if not measure.from_table]


def _list_step_inputs(branch: Branch, analyses: Sequence[str]) -> StepInputs:
    settings, plain = branch.settings, branch.settings.plain()
    selections = [entry.selection for entry in branch.study.entries.values()]
    inputs: StepInputs = {}
    if settings.preprocess.ica:
        unchosen = [replace(selection, component_choices=()) for selection in selections]
        inputs["components"] = (unchosen, ComponentFitSettings.select(plain))
    inputs["filtered"] = (selections, FilterStepSettings.select(plain), inputs.get("components"))
    if settings.harmonise:
        inputs["harmonised"] = (inputs["filtered"], HarmoniseSettings.select(plain))
    signals = inputs.get("harmonised", inputs["filtered"])
    for analysis in analyses:
        for step, models in load_measures(analysis).steps.items():
            inputs[step] = (signals, [_select_for_step(model, settings, analysis) for model in models])
    return inputs


def _select_for_step(model: type[Section], settings: Settings, analysis: str) -> object:
    """What the cohort has in common follows from the signals. What is resolved from it may read any setting."""
    plain = settings.plain()
    shared = {"common_channels": None, "common_sfreq": 1.0}
    if model.model_fields.keys() <= plain.keys() | shared.keys():
        return model.select(plain | shared)
    return settings.of_analysis(analysis), [plain.get(name) for name in model.model_fields]


def _changes_measures(analysis: str, branch: Branch, inputs: StepInputs, main: Branch, main_inputs: StepInputs) -> bool:
    measures = load_measures(analysis)
    for model in measures.cohort_steps:
        if _select_for_step(model, branch.settings, analysis) != _select_for_step(model, main.settings, analysis):
            return True
    return any(inputs[step] != main_inputs[step] for step in measures.steps)


def _find_shared_steps(inputs: StepInputs, made: Mapping[str, StepInputs]) -> dict[str, str]:
    """Find, for each step that an earlier branch has the same inputs for, the first such branch's folder."""
    makers = {}
    for step, of_step in inputs.items():
        if folders := [results for results, earlier in made.items() if earlier.get(step) == of_step]:
            makers[step] = folders[0]
    return makers


def reduce_to(settings: Settings, analyses: list[str], measures: Collection[Measure]) -> Settings:
    """Keep just these analyses, and skip the controls that these measures do not need."""
    if not analyses:
        return settings
    reduced = settings.plain()
    for analysis in analyses:
        needed = {measure.control for measure in measures if measure.analysis == analysis}
        skipped = {name: off for name, off in load_measures(analysis).controls.items() if name not in needed}
        reduced = merge(reduced, {analysis: skipped}) if skipped else reduced
    return resolve(reduced).model_copy(update={"analyses": analyses})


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
    each = (f"{key}: {json.dumps(value, ensure_ascii=False, default=str)}" for key, value in flatten(changes))
    return ", ".join(each).replace('"', "")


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


def flatten(settings: PlainSettings, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


@dataclass(frozen=True)
class VariantFiles:
    """`tables` gives paths by name. A variant that runs no `analyses` has no measures or quality of its own."""

    name: str
    description: str
    analyses: list[str]
    design: str
    tables: dict[str, str]
    changes_signals: bool = False


def list_tables_made(variant: Branch) -> list[str]:
    """List the files of all the tables that a variant makes, within its folder."""
    if not variant.analyses:
        names = ["participants"]
    elif variant.is_lean_variant:
        names = ["participants", "quality", "channels", "measures"]
    else:
        names = table_names(variant.analyses, "tables")
    names += table_names([], "windows") if variant.settings.windows.seconds else []
    return [all_tables()[name].file for name in names]


def list_variant_files(variant: Branch) -> VariantFiles:
    names = ["participants", "quality", "measures"] if variant.analyses else ["participants"]
    tables = {name: f"{variant.results}/{all_tables()[name].file}" for name in names}
    design = f"{variant.results}/work/design.json"
    return VariantFiles(variant.name, variant.description, variant.analyses, design, tables, variant.changes_signals)
