"""The settings of filtering and cleaning."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.settings import Labels, Positive, RangeFromZero, Section, Unique, must_be
from eegcomplexity.core.signal import MIN_SFREQ
from eegcomplexity.readers.settings import ReaderSettings

FilterMethod = Literal["gaussian", "fir"]
ArtifactClass = Literal["eye", "heart", "muscle"]
Precision = Literal["double", "single"]
RejectionRule = Literal["papers", "calibrated"]
LineFrequency = Annotated[
    Literal["auto"] | Annotated[float, Field(ge=10)] | None, must_be("auto, null or a frequency from 10")
]
Reference = Annotated[
    Literal["average"] | Annotated[Labels, Field(min_length=1)] | None, must_be("average, null or a list of channels")
]


class PreprocessSettings(Section):
    highpass_hz: float | None = Field(default=0.5, ge=0.01)
    """High-pass cut-off. Here and below, null turns a step off."""
    highpass_method: FilterMethod = "gaussian"
    """`gaussian` subtracts the signal smoothed over 1/cut-off, as the papers do. `fir` is MNE's filter."""
    lowpass_hz: Positive | None = None
    """Low-pass cut-off."""
    lowpass_method: FilterMethod = "fir"
    """`fir`, or the papers' `gaussian`, which is 3 dB down at about half its nominal cut-off."""
    mains_hz: LineFrequency = "auto"
    """Frequency of the line noise, which is removed with its harmonics. `auto` removes 50 or 60 Hz if the spectrum has
    a peak there."""
    recorded_band_hz: RangeFromZero | None = None
    """[low, high] of filtering done before this workflow. null goes by the header and the spectrum."""
    resample_hz: float | None = Field(default=None, ge=MIN_SFREQ)
    """New sampling rate."""
    rereference: Reference = None
    """New reference: `average`, or a list of channels."""
    ica: bool = False
    """Remove eye and heart activity by automatic ICA."""
    ica_precision: Precision = "double"
    """`single` fits ICA faster, and changes its components about as much as another seed does."""
    ica_remove: Annotated[list[ArtifactClass], Unique] = Field(default=["eye", "heart"])
    """The classes of component to remove: `eye`, `heart` and `muscle`."""
    ica_probability: float = Field(default=0.8, ge=0.5, le=1)
    """The probability of its class from which a component is removed."""
    remove_cardiac: bool = False
    """Subtract the heartbeat from each channel, timed by the ECG channel."""
    reject_artifacts: bool = True
    """Reject 1 s epochs whose peak stands out in any channel."""
    reject_rule: RejectionRule = "papers"
    """`papers` rejects more clean signal the more channels there are. `calibrated` rejects under 5% of it with any
    number."""
    reject_sd: Positive = 3
    """How many SD above a channel's mean peak a rejected epoch lies. Under the `calibrated` rule too, a higher value
    rejects less."""
    mask_flat: bool = True
    """Mask padding, held samples, dropouts filled with a straight line, and calibration signals."""
    flat_ms: Positive = 100
    """Shortest constant run that counts as flat. It is never under 10 samples."""
    drop_bad_channels: bool = True
    """Drop channels that are mostly flat, clipped, dead or very noisy."""

    @model_validator(mode="after")
    def _check_pass_band(self) -> Self:
        if self.highpass_hz and self.lowpass_hz and self.highpass_hz >= self.lowpass_hz:
            raise StudyError(
                f"preprocess.highpass_hz ({self.highpass_hz:g}) must be below "
                f"preprocess.lowpass_hz ({self.lowpass_hz:g})."
            )
        return self


class FilterStepSettings(ReaderSettings):
    """All that decides a recording's filtered signal."""

    preprocess: PreprocessSettings = Field(default_factory=PreprocessSettings)


class InfomaxSettings(Section):
    """The keys of `preprocess` that decide the fit of ICA, with its masks, bad channels and line noise."""

    mains_hz: LineFrequency
    mask_flat: bool
    flat_ms: float
    drop_bad_channels: bool
    ica_precision: Precision


class ComponentFitSettings(ReaderSettings):
    """All that decides a recording's independent components."""

    preprocess: InfomaxSettings
    seed: int
