"""The settings of the Rényi analysis, and the part of them that each step reads."""

from collections.abc import Collection
from typing import Annotated, Any, Literal

from pydantic import Field

from eegcomplexity.core.analysis import AnalysisSettings, SharedProperties
from eegcomplexity.core.errors import StudyError, suggest
from eegcomplexity.core.settings import Count, Section, Unique, must_be

# The two kinds of delay, as the tables' column `delay_kind` names them.
FIXED = "fixed"
CHARACTERISTIC = "characteristic"
WINDOWS_PER_PATTERN = 5

Dimension = Annotated[int, Field(ge=3, le=7)]
Delay = Annotated[Literal["characteristic"] | Count, must_be("characteristic or a whole number from 1")]
PatternRate = Annotated[Literal["auto"] | Annotated[float, Field(ge=32)], must_be("auto or a rate from 32")]


class StatedDelay(Section):
    """The characteristic delay of one condition, in samples."""

    condition: str
    delay: Count


class DimensionSettings(Section):
    dimensions: Annotated[list[Dimension], Field(min_length=1), Unique] = Field(default=[3, 4, 5, 6])
    """Pattern lengths D, from 3 to 7."""


class DelaySettings(Section):
    delays: Annotated[list[Delay], Field(min_length=1), Unique] = Field(default=[1])
    """Delays in samples. One may be `characteristic`."""

    @property
    def fixed_delays(self) -> list[int]:
        return [delay for delay in self.delays if isinstance(delay, int)]


class StatedDelaySettings(Section):
    characteristic_delays: list[StatedDelay] = Field(default=[])
    """Characteristic delays to use instead of measured ones, each {condition, delay}."""

    def stated_delay(self, condition: str) -> int | None:
        """Look up the characteristic delay that the study states for a condition, if it states one."""
        return next((stated.delay for stated in self.characteristic_delays if stated.condition == condition), None)


class CurveSettings(StatedDelaySettings, DelaySettings, DimensionSettings):
    def uses_measured_delay(self, condition: str) -> bool:
        """Tell whether a condition's characteristic delay is wanted and has to be measured."""
        return CHARACTERISTIC in self.delays and self.stated_delay(condition) is None


class PatternSettings(CurveSettings):
    scan_delays: int = Field(default=30, ge=0)
    """Shannon complexity is given for each delay from 1 to this. 0 turns that off."""


class RenyiSettings(PatternSettings):
    sfreq: PatternRate = "auto"
    """Sampling rate at which patterns are counted. `auto` is the cohort's lowest."""


class Settings(AnalysisSettings):
    renyi: RenyiSettings = Field(default_factory=RenyiSettings)

    def resolve_for_cohort(self, cohort: SharedProperties) -> dict[str, Any]:
        return {"pattern_sfreq": cohort.sfreq if self.renyi.sfreq == "auto" else self.renyi.sfreq}

    def check_conditions(self, conditions: Collection[str]) -> None:
        for stated in self.renyi.characteristic_delays:
            if stated.condition not in conditions:
                advice = suggest(stated.condition, sorted(conditions))
                raise StudyError(f"renyi.characteristic_delays names the condition '{stated.condition}'. {advice}")

    def needs_measured_delay(self, conditions: Collection[str]) -> bool:
        """Tell whether recordings of these conditions need a second pass, at a delay measured on the cohort."""
        return any(self.renyi.uses_measured_delay(condition) for condition in conditions)


class PatternStepSettings(Section):
    """All that decides a recording's timescales, and its curves at the delays that are known in advance."""

    renyi: PatternSettings
    common_channels: list[str] | None
    pattern_sfreq: float


class TimescaleStepSettings(Section):
    """All that decides each condition's characteristic delay, besides the channels' own."""

    renyi: StatedDelaySettings


class MeasuredDelayStepSettings(Section):
    """All that decides a recording's curves at a measured delay, besides that delay."""

    renyi: CurveSettings
    common_channels: list[str] | None
    pattern_sfreq: float


class SystemStepSettings(Section):
    """All that decides the reference systems' curves and the bounds."""

    renyi: DimensionSettings
    seed: int
