"""The settings of the spectral attractors, and the length of a cohort's series."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from eegcomplexity.analyses.spectra.settings import BandSettings, FooofSettings, check_bands
from eegcomplexity.core.analysis import AnalysisSettings, SharedProperties
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.settings import Count, Labels, Section, must_be, or_its_name

# Just under what 45 s, and 1, 1.5, 2, 3, 4, 5 and 6 minutes give in the paper's windows. With so
# few lengths to choose from, one more recording seldom changes the others' results.
_STANDARD_LENGTHS = (100, 140, 210, 280, 420, 560, 700, 896)
_PROPORTION_THAT_MUST_REACH = 0.9
_ROUNDING_ERROR = 1e-9
# With fewer, p could not reach 0.05.
FEWEST_SURROGATES_FOR_P = 19

SeriesLength = Annotated[Literal["auto"] | Count, must_be("auto or a whole number")]


class SeriesBandSettings(BandSettings):
    channels: Labels


_FRONTAL = ["Fz", "FC1", "FC2", "F1", "F2", "AFz"]
_PARIETAL = ["Pz", "POz", "P1", "P2", "CP1", "CP2"]
_DEFAULT_BANDS = [
    SeriesBandSettings(name="delta", low_hz=1, high_hz=3, channels=_FRONTAL),
    SeriesBandSettings(name="theta", low_hz=4, high_hz=7, channels=_FRONTAL),
    SeriesBandSettings(name="alpha", low_hz=8, high_hz=12, channels=_PARIETAL),
    SeriesBandSettings(name="beta", low_hz=15, high_hz=25, channels=_PARIETAL),
    SeriesBandSettings(name="gamma", low_hz=30, high_hz=45, channels=_FRONTAL),
]


class EmbeddingSettings(Section):
    """All of the section but `n_windows`, which a step is given only once the cohort has settled it."""

    window_s: float = Field(default=2, ge=0.5)
    """Length of a sliding window."""
    step_s: float = Field(default=0.4, ge=0.04)
    """Step between windows."""
    max_bridged: float = Field(default=0.5, ge=0, le=0.9)
    """Largest proportion of a series that may be interpolated over rejected windows."""
    lags: int = Field(default=60, ge=2)
    """Delayed copies in the embedding."""
    mixing: bool = False
    """Mix the copies by a random matrix first."""
    exclusion_steps: Count = 10
    """For `score_excluded`, neighbours within this many steps are not used."""
    n_shifts: int = Field(default=99, ge=19)
    """Circular shifts for `score_null` and `p`."""
    n_surrogates: int = Field(
        default=1,
        ge=0,
        description=(
            "Phase-randomised copies of each recording, for `score_surrogate`. Each takes nearly as long as the "
            f"analysis itself. `p_surrogate` needs {FEWEST_SURROGATES_FOR_P} or more."
        ),
    )
    bands: list[Annotated[SeriesBandSettings, or_its_name(SeriesBandSettings, _DEFAULT_BANDS)]] = _DEFAULT_BANDS
    """Bands whose periodic power is a series, and its channels. A name alone stands for the default."""
    exponent_channels: Labels = Field(default=["F1", "F3", "FC1", "FC3", "F2", "F4", "FC2", "FC4"])
    """Channels that the exponent's series is averaged over."""

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        check_bands(self.bands, "attractors.bands")
        return self


class AttractorSettings(EmbeddingSettings):
    n_windows: SeriesLength = "auto"
    """Length of every series. `auto` is the longest standard length that 90% of the cohort reach."""

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if self.n_windows != "auto" and self.n_windows <= self.lags:
            raise StudyError(
                f"attractors.n_windows ({self.n_windows}) must be more than attractors.lags ({self.lags})."
            )
        return self


class DrawnSettings(Section):
    mixing: bool
    lags: int
    bands: list[SeriesBandSettings]


class MeasureSettings(Section):
    """What the figures need to shade the bands, and to embed a stored series again."""

    attractors: DrawnSettings
    seed: int


class Settings(AnalysisSettings):
    measure_settings: ClassVar[type[Section]] = MeasureSettings

    attractors: AttractorSettings = Field(default_factory=AttractorSettings)

    def resolve_for_cohort(self, cohort: SharedProperties) -> dict[str, Any]:
        return {"n_windows": series_length(cohort.durations_s, self.attractors)}


class AttractorStepSettings(Section):
    """All that decides a recording's attractors and their coupling, besides its signal."""

    attractors: EmbeddingSettings
    fooof: FooofSettings
    seed: int
    n_windows: int
    common_channels: list[str] | None
    common_sfreq: float


def series_length(durations_s: Sequence[float], settings: AttractorSettings) -> int:
    """Choose the number of windows in every series, given the recordings' durations from the shortest up."""
    if settings.n_windows != "auto":
        return settings.n_windows
    shortest = _STANDARD_LENGTHS[0]
    window_counts = [1 + (duration_s - settings.window_s) / settings.step_s for duration_s in durations_s]
    # A recording too short for any length does not hold the others back.
    long_enough = [count for count in window_counts if count >= shortest]
    if not long_enough:
        return shortest
    n_may_fall_short = int(len(long_enough) * (1 - _PROPORTION_THAT_MUST_REACH) + _ROUNDING_ERROR)
    reached = long_enough[n_may_fall_short]
    return max(length for length in _STANDARD_LENGTHS if length <= reached + _ROUNDING_ERROR)
