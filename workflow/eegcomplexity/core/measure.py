"""The record of a measure: a number of each recording, or of each of its channels, that statistics are run on.

Features, titles, correction families and the default primary measures all follow from these records. They are plain
data, which the workflow lists before any job and passes to its rules.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias

from eegcomplexity.core.names import ALL
from eegcomplexity.core.settings import Section

if TYPE_CHECKING:
    from pandas import DataFrame

# A data frame, for modules that must not import pandas.
Frame: TypeAlias = "DataFrame"
Tables = Mapping[str, Frame]
# The channels and regions of each primary measure.
Primary = Mapping[str, Sequence[str]]
# By measure and then by condition, a text such as "a delay of 5 samples".
Definitions = Mapping[str, Mapping[str, str]]

# What the name of a measure's logarithm starts with.
LOGARITHM = "log10_"
# The correction family that an analysis's measures of the first release share.
SHARED_FAMILY = ""


@dataclass(frozen=True)
class Source:
    """Where values lie: a `column` of the rows of a `table` whose other columns have the values in `where`.

    Rows with no channel are pooled values. If the rows must first be worked out, such as a mean over scales, `derived`
    names them among the analysis's `derived` tables.
    """

    table: str
    column: str
    where: Mapping[str, str | int] = field(default_factory=dict)
    derived: str = ""


@dataclass(frozen=True)
class Wanted:
    """What will be read of a recording's rows, so that a step may skip the rest. With no `sources`, that is all."""

    sources: Sequence[Source] | None = None
    by_channel: bool = True

    @property
    def everything(self) -> bool:
        return self.sources is None

    def includes(self, table: str, *columns: str, **where: str | int) -> bool:
        """Tell whether any of these columns, or else any at all, is wanted in rows that have these labels."""
        return self.sources is None or any(
            source.table == table
            and (not columns or source.column in columns)
            and all(source.where.get(name, label) == label for name, label in where.items())
            for source in self.sources
        )


@dataclass(frozen=True)
class Alternative:
    """A measure's values by another `estimator`. Each finding is tried with them, in the check of that name."""

    check: str
    estimator: str
    description: str
    source: Source


@dataclass(frozen=True)
class Measure:
    """One measure. `name` is its column of features.tsv, and `title` its proper name as it reads within a sentence."""

    name: str
    title: str
    source: Source
    # By default these are what the table declares for the column. `detail` is added to the meaning in brackets.
    meaning: str = ""
    unit: str | None = None
    detail: str = ""
    # Its exploratory p are adjusted within this family. By default it has its own, and so moves no other measure's p.
    family: str | None = None
    # Whether it is primary in a study that names no primary measures.
    primary: bool = False
    # Whether the power spectrum alone decides it.
    spectral: bool = False
    # Whether a user's table gives its values, so that no check can measure it again.
    from_table: bool = False
    # Whether it reads only its own bands, and so is the same in any pass band that holds them.
    of_own_bands: bool = False
    # Whether it is so skewed that a finding must hold for its logarithm too, which must be among the measures.
    skewed: bool = False
    # Whether it is log10 of its source's values.
    logarithm: bool = False
    # Whether it is a proportion, whose means a sentence gives in percent.
    proportion: bool = False
    # Whether it is only reported and correlated, and never compared.
    auxiliary: bool = False
    # The setting of a slow control that it is computed from, among its analysis's `controls`.
    control: str = ""
    # Its excess over its analysis's own surrogates, which the spectral check must not contradict.
    excess: Source | None = None
    alternatives: Sequence[Alternative] = ()
    # The least signal that gives a value: in seconds, and in samples at the cohort's lowest rate.
    min_seconds: float = 0
    min_samples: int = 0
    # Whether a piece of signal alone gives it, so that it can be followed over windows.
    in_windows: bool = True
    # Filled in when a study's measures are listed.
    analysis: str = ""
    # The channels and regions in which it is tested, if it is primary.
    channels: Sequence[str] = (ALL,)

    def seconds_needed(self, sfreq: float) -> float:
        return max(self.min_seconds, self.min_samples / sfreq)

    def as_logarithm(self) -> "Measure":
        """Take log10 of a positive, skewed measure, so that a few large values do not decide its tests."""
        return replace(
            self,
            name=LOGARITHM + self.name,
            title=f"log {self.title}",
            meaning=f"log10 of `{self.name}`",
            detail="",
            family="logarithms",
            primary=False,
            skewed=False,
            proportion=False,
            logarithm=True,
        )


@dataclass(frozen=True)
class AnalysisMeasures:
    """An analysis's measures.py names this record `MEASURES`. The Snakefile imports it, so it imports nothing slow."""

    # Lists the measures, in the order of their columns, given the analysis's `Settings`.
    declare: Callable[[Any], Iterable[Measure]]
    # For each recording step that precedes its cohort steps, the settings of all steps from the signals to that one.
    steps: Mapping[str, Sequence[type[Section]]]
    # The settings of any later step that decides its measures.
    cohort_steps: Sequence[type[Section]] = ()
    derived: Mapping[str, Callable[[Tables], Frame]] = field(default_factory=dict)
    # Settings of its own section that turn its slow controls off. A variant keeps only those that its measures need.
    controls: Mapping[str, Any] = field(default_factory=dict)
    # Columns of its tables that may confound its own measures. Each is averaged within a recording.
    confounds: Sequence[Source] = ()
    # The table of the subjects who are left out of its statistics.
    exclusions: str | None = None
    # The correction family of each of its own tests that spans several measures, by that test's label.
    test_families: Mapping[str, str] = field(default_factory=dict)
    # Its tests take any measure whose name starts so for one of its own.
    prefixes: Sequence[str] = ()
    # Given the analysis's `Settings`, the rate to which it resamples any faster signal, if there is one.
    highest_sfreq: Callable[[Any], float | None] = lambda _: None
    # Says what a measure is in each condition, if that may differ. Conditions in which it does are not compared.
    definitions: Callable[[Tables], Definitions] | None = None
