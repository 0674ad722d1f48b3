"""The settings of harmonising."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.settings import Range, Section, Unique
from eegcomplexity.core.signal import MIN_SFREQ

# The common low-pass has fallen to zero at this multiple of the band's upper edge.
STOP_BAND_RATIO = 1.25
# What `harmonise` must list for each key of `harmonise_to` to have an effect.
NEEDED_BY_STATED_KEY = {"band_hz": "band", "sfreq": "band", "seconds": "duration"}


class StatedTarget(Section):
    band_hz: Range | None = None
    """[low, high] of the common pass band. Here and below, null lets the cohort decide, and a recording that cannot
    give what is stated is excluded."""
    sfreq: float | None = Field(default=None, ge=MIN_SFREQ)
    """The common sampling rate, in Hz."""
    seconds: float | None = Field(default=None, ge=1)
    """The clean signal that each recording gives."""


class HarmoniseSettings(Section):
    harmonise: Annotated[list[Literal["band", "duration"]], Unique] = Field(default=[])
    """What every recording is given alike before it is analysed: one pass `band` and sampling rate, and one `duration`
    of clean signal."""
    harmonise_to: StatedTarget = Field(default_factory=StatedTarget)

    @model_validator(mode="after")
    def _check_stated_target(self) -> Self:
        stated = self.harmonise_to
        for key, needed in NEEDED_BY_STATED_KEY.items():
            if getattr(stated, key) and needed not in self.harmonise:
                raise StudyError(f"harmonise_to.{key} has no effect unless harmonise lists {needed}.")
        if stated.band_hz and stated.sfreq and stated.sfreq < 2 * STOP_BAND_RATIO * stated.band_hz[1]:
            raise StudyError(
                f"harmonise_to.sfreq ({stated.sfreq:g}) must be at least {2 * STOP_BAND_RATIO:g} times the upper "
                f"edge of harmonise_to.band_hz ({stated.band_hz[1]:g})."
            )
        return self
