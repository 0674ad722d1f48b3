"""The settings of q-statistics, and the part of them that each step reads."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from eegcomplexity.core.analysis import AnalysisSettings
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.settings import NotNegative, PlainSettings, Positive, Range, RangeFromZero, Section, must_be
from eegcomplexity.stats.settings import CrossValidationSettings

ESTIMATORS = ("least_squares", "likelihood")
PAPERS_LEFT_OUT_MS = (80.0, 120.0)
# The rules that leave a fit out: the user's table `excluded_fits`, and `qstat.exclude_rmse_above`.
BY_LIST, BY_RMSE = "list", "rmse"
# The code of the reason that many samples lie beyond `intervals.amplitude_limit_uv`.
LIMIT_CUTS_EEG = "limit_cuts_eeg"

LeftOut = Annotated[
    RangeFromZero | Literal["alpha"] | None, must_be("[low, high] in ms with 0 ≤ low < high, alpha or null")
]
# A value for each of (b, c, h, q).
Parameters = Annotated[list[NotNegative], Field(min_length=4, max_length=4)]
Resamples = Annotated[
    Annotated[int, Field(ge=0, le=0)] | Annotated[int, Field(ge=40)], must_be("0, or a whole number from 40")
]


class EventSettings(Section):
    threshold_sd: Positive = 1
    """An event is a downward crossing of minus this many SD of the negative samples."""
    amplitude_limit_uv: Positive | None = 100
    """Samples below minus this are left out of that SD."""
    smoothing_ms: int | None = Field(default=10, ge=2)
    """Length of the papers' low-pass kernel, applied before events are found."""


class HistogramSettings(Section):
    class_ms: Positive = 2
    """Width of a histogram bin."""
    n_classes: int = Field(default=500, ge=20, le=20000)
    """Number of histogram bins."""


class IntervalSettings(HistogramSettings, EventSettings):
    pass


class EstimatorSettings(Section):
    estimator: Literal["likelihood", "least_squares"] = "likelihood"
    """Both estimators are reported. Statistics use this one: `likelihood` or `least_squares`."""


class FitterSettings(Section):
    left_out_ms: LeftOut = Field(default=list(PAPERS_LEFT_OUT_MS))
    """[low, high] of the intervals that the fit ignores: the alpha rhythm. `alpha` centres the window on each
    recording's own alpha period."""
    lower: Parameters = Field(default=[0, 0, 1, 1.01])
    """Lower bounds of (b, c, h, q)."""
    upper: Parameters = Field(default=[0.5, 4, 2, 2])
    """Upper bounds of (b, c, h, q). Equal bounds fix a parameter."""
    start: Parameters = Field(default=[0.02, 2.3, 1.1, 1.25])
    """Starting point of (b, c, h, q)."""
    min_intervals: int = Field(default=100, ge=20)
    """Fewest intervals that are fitted."""

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        for name, lower, start, upper in zip("bchq", self.lower, self.start, self.upper, strict=True):
            if lower > upper:
                raise StudyError(f"qstat.lower has {name} = {lower:g}, above qstat.upper, which has {upper:g}.")
            if lower < upper and not lower <= start <= upper:
                raise StudyError(
                    f"qstat.start has {name} = {start:g}, outside qstat.lower to qstat.upper, {lower:g} to {upper:g}."
                )
        _, _, lowest_h, lowest_q = self.lower
        if lowest_h == 0 or lowest_q < 1:
            raise StudyError("qstat.lower must have h above 0 and q of at least 1.")
        if self.upper[0] == 0:
            raise StudyError("qstat.upper must have b above 0.")
        return self

    def starting_point(self) -> list[float]:
        """Return `start`, with each fixed parameter at its value."""
        bounds = zip(self.lower, self.start, self.upper, strict=True)
        return [lower if lower == upper else start for lower, start, upper in bounds]


class RecordingFitSettings(FitterSettings):
    """The part of `qstat` that decides one recording's fits and their uncertainty."""

    resamples: Resamples = 200
    """Bootstrap resamples for the confidence intervals of q and c. 0 gives none."""
    block_s: Positive = 4
    """Length of the epochs that the block bootstrap resamples and the pooling control deals."""
    per_channel_uncertainty: bool = False
    """Give confidence intervals, split halves and `q_surrogate` for each channel, not only for the pooled fit."""


class TailSettings(Section):
    """The part of `qstat` that only the tail exponent reads."""

    tail_ms: Range = Field(default=[150.0, 1000.0])
    """[low, high] of the intervals that give the tail exponent."""
    tail_min_intervals: int = Field(default=30, ge=10)
    """Fewest intervals within `tail_ms` that give a tail exponent."""
    tail_surrogates: int = Field(default=4, ge=0, le=100)
    """Phase-randomised surrogates that `tail_surrogate` is the mean of. 0 gives none."""


class ExclusionSettings(Section):
    exclude_c_at_most: float | None = None
    """Leave a participant out of the statistics of q if c is at most this in any channel."""


class RmseSettings(Section):
    exclude_rmse_above: Positive | None = None
    """Leave a channel's or a pooled fit out of the statistics if its `rmse` by least squares is above this, in 1/ms.
    The adults paper's limit is read as 0.01."""


class GroupFitSettings(ExclusionSettings, FitterSettings, EstimatorSettings):
    """The part of `qstat` that decides the fits of participants and groups."""


class QstatSettings(RmseSettings, ExclusionSettings, TailSettings, RecordingFitSettings, EstimatorSettings):
    pass


class PublishedNames(Section):
    typical: str = "typical"
    adhd: str = "ADHD"
    pretask: str = "pretask"
    task: str = "task"


class SecondFitSettings(Section):
    lines: Literal["cohort", "published"] = "cohort"
    """Lines of ln b and h against q: the `cohort`'s own, or the ADHD paper's `published` ones."""
    published_as: PublishedNames = Field(default_factory=PublishedNames)
    """What this study calls the groups and conditions of the published lines."""


class MeasureSettings(Section):
    """All that the measures and figures read."""

    qstat: EstimatorSettings


class Settings(AnalysisSettings):
    measure_settings: ClassVar[type[Section]] = MeasureSettings

    intervals: IntervalSettings = Field(default_factory=IntervalSettings)
    qstat: QstatSettings = Field(default_factory=QstatSettings)
    second_fit: SecondFitSettings = Field(default_factory=SecondFitSettings)

    @model_validator(mode="after")
    def _check_bins_remain(self) -> Self:
        if isinstance(self.qstat.left_out_ms, list):
            low_ms, high_ms = self.qstat.left_out_ms
            if low_ms == 0 and high_ms >= self.intervals.class_ms * self.intervals.n_classes:
                raise StudyError("qstat.left_out_ms leaves no histogram bin to fit.")
        return self


class IntervalStepSettings(Section):
    """All that decides a recording's intervals."""

    intervals: IntervalSettings
    seed: int
    common_channels: list[str] | None


class FitStepSettings(Section):
    """All that decides the fits of a recording's intervals."""

    intervals: HistogramSettings
    qstat: RecordingFitSettings
    seed: int


class GroupStepSettings(Section):
    """All that decides the cohort's (c, q) plane, besides the design."""

    intervals: HistogramSettings
    qstat: GroupFitSettings
    second_fit: SecondFitSettings
    statistics: CrossValidationSettings
    seed: int
    outputs: str


class TailFitSettings(TailSettings):
    """The tail's own part of `qstat`, and the bootstrap that it shares with q."""

    resamples: int
    block_s: float


class TailStepSettings(Section):
    """All that decides a recording's tail exponents."""

    intervals: EventSettings
    qstat: TailFitSettings
    seed: int
    common_channels: list[str] | None


class DeterminationStepSettings(Section):
    """All that decides the fits along h and within wide bounds."""

    intervals: HistogramSettings
    qstat: FitterSettings


class ExclusionStepSettings(Section):
    """All that decides which fits are left out, besides the user's table."""

    qstat: RmseSettings


def list_shared_rules(study: PlainSettings, variant: PlainSettings) -> list[str]:
    """List the rules that a variant does not change. What they leave out of the study stays out of the variant."""
    shared = []
    if variant["excluded_fits"] == study["excluded_fits"]:
        shared.append(BY_LIST)
    if ExclusionStepSettings.select(variant) == ExclusionStepSettings.select(study):
        shared.append(BY_RMSE)
    return shared
