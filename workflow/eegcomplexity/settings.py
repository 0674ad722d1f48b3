"""A study's settings, put together from each part's own."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, create_model, model_validator

from eegcomplexity.analyses.registry import NAMES, OWN
from eegcomplexity.core.analysis import AnalysisSettings, SharedProperties
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.settings import Labels, PlainSettings, Positive, Section, Text, Unique, validate
from eegcomplexity.preprocessing.harmonise.settings import HarmoniseSettings
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.stats.settings import PooledCohort, StatisticsSettings, VariantSettings, check_variant_names
from eegcomplexity.study.settings import StudySettings

if TYPE_CHECKING:
    AnalysisName = str
else:
    AnalysisName = Literal[NAMES]


class WindowSettings(Section):
    seconds: Positive | None = None
    """Length of the consecutive windows that give the primary measures over time."""
    series: Text | None = None
    """A pattern of tables, such as data/{subject}_bis.csv, with a column of seconds and others to correlate with the
    windows."""
    findings: Labels | None = None
    """Which of `time` and the series' columns are findings. null is all, but not `time` with stages."""


class Settings(HarmoniseSettings, FilterStepSettings, StudySettings):
    """The settings that belong to no one analysis. `resolve` adds each analysis's sections to them."""

    analyses: Annotated[list[AnalysisName], Unique] = Field(default=["qstat", "renyi", "spectra", "attractors"])
    """The analyses to run."""
    outputs: Literal["full", "lean"] = "full"
    """`lean` keeps one copy of each signal, only what findings need of a variant, curves in single precision, and tests
    by channel only for primary measures and the papers' own."""
    seed: int = Field(default=0, ge=0)
    """Seed of every random draw."""
    reference: Text | None = None
    """An earlier results folder, for the `verify` target to compare with."""
    sensitivity: Annotated[list[VariantSettings], AfterValidator(check_variant_names)] = Field(default=[])
    """Variants that every finding is tried against, each a `name` and settings laid over the study's."""
    excluded_fits: Text | None = None
    """A table of q-exponential fits to leave out of the statistics, with columns subject, condition, channel, reason.
    The channel `all` is the pooled fit."""
    windows: WindowSettings = Field(default_factory=WindowSettings)
    pool: list[PooledCohort] = Field(default=[])
    """Finished studies to pool in place of recordings, with the discovery first. Each is {results, contrast}, and may
    add a `name`, and the finding's `condition` or `term`."""
    statistics: StatisticsSettings = Field(default_factory=StatisticsSettings)

    @model_validator(mode="after")
    def _check_between_settings(self) -> Self:
        if not self.analyses_in_order:
            raise StudyError("The setting 'analyses' must have 1 or more items, unless there are `own_measures`.")
        if (self.windows.series or self.windows.findings) and not self.windows.seconds:
            raise StudyError("The setting 'windows' needs `seconds`, the length of a window.")
        if self.component_choices and not self.preprocess.ica:
            raise StudyError("The table 'component_choices' needs `preprocess: {ica: true}`.")
        if self.excluded_fits and "qstat" not in self.analyses:
            raise StudyError("The table 'excluded_fits' needs qstat among the `analyses`.")
        return self

    def plain(self) -> dict[str, Any]:
        # In a variant, null is a value: it turns off what the study has on.
        return super().plain() | {"sensitivity": [variant.model_dump() for variant in self.sensitivity]}

    @property
    def analyses_in_order(self) -> list[str]:
        """The study's analyses in the order of the tables' columns and the report, however the user lists them."""
        return [name for name in NAMES if name in self.analyses] + ([OWN] if self.own_measures else [])

    def of_analysis(self, name: str) -> AnalysisSettings:
        model, plain = analysis_model(name), self.plain()
        return validate(model, {section: plain[section] for section in model.model_fields})

    def for_measures(self) -> dict[str, Any]:
        """Select what the measures and figures of the study's analyses read."""
        selected: dict[str, Any] = {}
        for name in self.analyses_in_order:
            selected |= analysis_model(name).measure_settings.select(self.plain()).plain()
        return selected

    def resolve_for_cohort(self, cohort: SharedProperties) -> dict[str, Any]:
        """Work out each analysis's values that depend on the cohort, such as a length set to `auto`."""
        values: dict[str, Any] = {}
        for name in NAMES:
            values |= self.of_analysis(name).resolve_for_cohort(cohort)
        return values

    def for_steps(self, cohort: SharedProperties) -> dict[str, Any]:
        """Return all that a step may select from."""
        shared: dict[str, Any] = {"common_channels": cohort.channels, "common_sfreq": cohort.sfreq}
        # A recording outside a study has no list of fits to leave out.
        shared |= {"listed_fits": [], "inherited_rules": []}
        return self.plain() | shared | self.resolve_for_cohort(cohort)


def analysis_model(name: str) -> type[AnalysisSettings]:
    model: type[AnalysisSettings] = import_module(f"eegcomplexity.analyses.{name}.settings").Settings
    return model


@cache
def complete_model() -> type[Settings]:
    """Build the model of a whole study file."""
    fields = {section: field for name in NAMES for section, field in analysis_model(name).model_fields.items()}
    sections: dict[str, Any] = {section: (field.annotation, field) for section, field in fields.items()}
    return create_model("StudyFile", __base__=Settings, **sections)


def resolve(changes: PlainSettings) -> Settings:
    """Lay a study's settings over the defaults, and check them."""
    settings = validate(complete_model(), changes)
    for name in NAMES:
        # This checks the faults that lie between an analysis's sections.
        settings.of_analysis(name)
    return settings


def merge(base: PlainSettings, changes: PlainSettings) -> dict[str, Any]:
    """Merge mappings and replace lists, as Snakemake does with `--configfile`."""
    merged = dict(base)
    for key, value in changes.items():
        if isinstance(merged.get(key), Mapping) and (value is None or isinstance(value, Mapping)):
            merged[key] = merge(merged[key], value or {})
        else:
            merged[key] = value
    return merged
