"""The settings of band power and of FOOOF."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eegcomplexity.core.analysis import AnalysisSettings
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.settings import Positive, Range, Section, Word, check_names, or_its_name


class BandSettings(Section):
    name: Word
    low_hz: Positive
    high_hz: Positive


def check_bands(bands: Sequence[BandSettings], setting: str) -> None:
    """Refuse a band whose name is taken, or whose edges are in the wrong order."""
    check_names([band.name for band in bands], setting)
    for band in bands:
        if band.low_hz >= band.high_hz:
            raise StudyError(f"The band '{band.name}' in {setting} must have low_hz below high_hz.")


_DEFAULT_BANDS = [
    BandSettings(name="delta", low_hz=1, high_hz=4),
    BandSettings(name="theta", low_hz=4, high_hz=8),
    BandSettings(name="alpha", low_hz=8, high_hz=12),
    BandSettings(name="beta1", low_hz=15, high_hz=25),
    BandSettings(name="beta2", low_hz=25, high_hz=35),
    BandSettings(name="gamma", low_hz=35, high_hz=50),
]


class SpectraSettings(Section):
    epoch_s: float = Field(default=5, ge=0.5)
    """Length of the epochs whose spectra are averaged."""
    epoch_overlap: float = Field(default=0.5, ge=0, le=0.9)
    """Proportion by which epochs overlap."""
    taper: Literal["hann", "hamming", "boxcar"] = "hann"
    """Taper of an epoch: `hann`, `hamming` or `boxcar`."""
    bands: list[Annotated[BandSettings, or_its_name(BandSettings, _DEFAULT_BANDS)]] = Field(
        default=_DEFAULT_BANDS, min_length=1
    )
    """Frequency bands. A name alone stands for the default band."""
    slow_below_hz: Positive = 13
    """Each band that ends by this frequency is divided by each band that starts above it."""
    power_law_hz: Range = Field(default=[10, 40])
    """Range of the power-law fit that gives k."""

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        check_bands(self.bands, "spectra.bands")
        return self


class FooofSettings(Section):
    range_hz: Range = Field(default=[1, 45])
    """Range of the fit. It is narrowed to a recording's pass band."""
    peak_width_hz: Range = Field(default=[1, 6])
    """Narrowest and widest peak."""
    peak_threshold: Positive = 2
    """How many SD a peak stands above the flattened spectrum."""
    mode: Literal["fixed", "knee"] = "fixed"
    """Shape of the aperiodic component: `fixed` or `knee`."""


class Settings(AnalysisSettings):
    spectra: SpectraSettings = Field(default_factory=SpectraSettings)
    fooof: FooofSettings = Field(default_factory=FooofSettings)


class SpectraStepSettings(Section):
    """All that decides a recording's spectral tables, besides its signal."""

    spectra: SpectraSettings
    fooof: FooofSettings
    common_channels: list[str] | None
    common_sfreq: float
