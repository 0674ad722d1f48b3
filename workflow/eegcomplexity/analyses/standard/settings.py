"""The settings of the standard complexity measures."""

from typing import Annotated

from pydantic import Field

from eegcomplexity.core.analysis import AnalysisSettings
from eegcomplexity.core.settings import Positive, Section, Unique


class EpochSettings(Section):
    epoch_s: float = Field(default=5, ge=1)
    """Length of the epochs whose measures are averaged."""
    max_sfreq: Positive | None = None
    """Measure at this rate in Hz if the cohort's lowest is higher, to compare with another study."""


class StandardSettings(EpochSettings):
    scales_ms: Annotated[list[Positive], Field(min_length=1), Unique] = Field(default=[10, 20, 30, 40, 50])
    """Scales of multiscale entropy. Each is rounded to whole samples."""


class Settings(AnalysisSettings):
    standard: StandardSettings = Field(default_factory=StandardSettings)


class StandardStepSettings(Section):
    """All that decides a recording's standard measures, besides its signal."""

    standard: StandardSettings
    common_channels: list[str] | None
    common_sfreq: float
