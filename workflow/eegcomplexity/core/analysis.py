"""The record that describes an analysis: its settings, and the steps from a signal to its tables.

The workflow and `analyze` run the same steps. They differ only in where the tables are kept.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.settings import Section

if TYPE_CHECKING:
    # The Snakefile reads each analysis's settings, and must not wait for these imports.
    from pandas import DataFrame

    from eegcomplexity.core.signal import Signal

StepSettings = TypeVar("StepSettings", bound=Section)


@dataclass(frozen=True)
class SharedProperties:
    """What a cohort's usable recordings have in common, so that their measures can be compared.

    `channels` is None where each recording is pooled over its own. `sfreq` is the lowest sampling rate, and
    `durations_s` holds every recording's length, from the shortest up.
    """

    channels: list[str] | None
    sfreq: float
    durations_s: list[float]


class AnalysisSettings(Section):
    """An analysis's sections of the study file. Its settings.py names its own subclass `Settings`."""

    # The settings that its measures and figures read.
    measure_settings: ClassVar[type[Section]] = Section

    def resolve_for_cohort(self, cohort: SharedProperties) -> dict[str, Any]:
        """Work out the values that depend on the cohort. A step asks for one as it does for a setting."""
        return {}

    def check_conditions(self, conditions: Collection[str]) -> None:
        """Raise a `StudyError` if a setting names a condition that the study lacks."""


class Recording(Protocol):
    """One preprocessed recording, as a step is given it."""

    @property
    def identity(self) -> Mapping[str, str]: ...

    @property
    def signal(self) -> "Signal": ...

    @property
    def wanted(self) -> Wanted: ...

    def rows(self, name: str) -> "DataFrame":
        """Read this recording's rows of a table that an earlier recording step made."""

    def cohort_table(self, name: str) -> "DataFrame":
        """Read a table that an earlier cohort step wrote."""


@dataclass(frozen=True)
class TableStore:
    """How a cohort step reaches the tables, each by its name.

    `rows` yields the rows that the recording steps made, in order, a few whole recordings at a time. `read` reads a
    finished table. `write` finishes one, from a frame or from several in the order of their recordings.
    """

    rows: Callable[[str], Iterator["DataFrame"]]
    read: Callable[[str], "DataFrame"]
    write: Callable[[str, "DataFrame | Iterable[DataFrame]"], None]


@dataclass(frozen=True)
class RecordingStep(Generic[StepSettings]):
    """A step from one recording to its rows of some tables, without the columns that name the recording.

    `settings` declares all that the step reads, so only a change to one of those makes it run again. Besides a
    study's settings it may ask for `common_channels`, `common_sfreq`, and the values of `resolve_for_cohort`.
    Its `name` is that of its folder in work/.
    """

    name: str
    settings: type[StepSettings]
    run: Callable[[Recording, StepSettings], dict[str, "DataFrame"]]


@dataclass(frozen=True)
class CohortStep(Generic[StepSettings]):
    """A step that needs every recording's rows. A table whose rows are only put together needs none."""

    settings: type[StepSettings]
    run: Callable[[TableStore, StepSettings], None]


@dataclass(frozen=True)
class Analysis:
    """An analysis's steps, in order. Its steps.py names this record `ANALYSIS`."""

    steps: Sequence[RecordingStep[Any] | CohortStep[Any]]
