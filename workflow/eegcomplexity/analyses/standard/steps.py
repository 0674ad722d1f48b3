"""A recording's standard measures and multiscale entropy, as means over its clean epochs."""

import math

import numpy as np

from eegcomplexity.analyses.standard import complexity
from eegcomplexity.analyses.standard.epochs import average_epochs, cut_epochs, tabulate_channels
from eegcomplexity.analyses.standard.measures import ENTROPIES, EPOCH_MEASURES
from eegcomplexity.analyses.standard.settings import StandardStepSettings
from eegcomplexity.core.analysis import Analysis, Recording, RecordingStep
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError, record_reason
from eegcomplexity.numerics.fourier import rate_ratio, resample_segments
from eegcomplexity.tables.rows import Frames, Row, stack

FUNCTIONS = {measure.name: getattr(complexity, measure.name) for measure in EPOCH_MEASURES}
_FEWEST_COARSE_POINTS = 50


def measure_standard(recording: Recording, settings: StandardStepSettings) -> Frames:
    """Measure each channel at the cohort's common rate, and average over the common channels."""
    signal, standard = recording.signal, settings.standard
    sfreq = min(settings.common_sfreq, standard.max_sfreq or math.inf)
    ratio = rate_ratio(signal.sfreq, sfreq)
    functions = {name: function for name, function in FUNCTIONS.items() if recording.wanted.includes("standard", name)}
    scales_ms = standard.scales_ms if recording.wanted.includes("multiscale") else []
    measures: dict[str, Row] = {}
    entropies: dict[float, dict[str, Row]] = {scale_ms: {} for scale_ms in scales_ms}
    for channel, samples, clean in signal.channels():
        try:
            epochs = cut_epochs(*resample_segments(samples, clean, ratio), sfreq, standard.epoch_s)
        except DataError as error:
            for by_channel in (measures, *entropies.values()):
                by_channel[channel] = {"n_epochs": 0, "reason": str(error)}
            continue
        values = {name: function(epochs) for name, function in functions.items()}
        measures[channel] = {"n_epochs": len(epochs)} | average_epochs(values)
        tolerances = complexity.default_tolerances(epochs)
        for scale_ms, by_channel in entropies.items():
            by_channel[channel] = measure_scale(epochs, tolerances, samples_per_point(scale_ms, sfreq))

    pooled_channels = signal.pooled_names(settings.common_channels)
    multiscale = []
    for scale_ms, by_channel in entropies.items():
        used_ms = 1000 * samples_per_point(scale_ms, sfreq) / sfreq
        scale = {"scale_ms": scale_ms, "scale_used_ms": used_ms or math.nan}
        multiscale += [scale | row for row in tabulate_channels(by_channel, pooled_channels, ENTROPIES)]
    rows = [row | {"sfreq": sfreq} for row in tabulate_channels(measures, pooled_channels, list(functions))]
    return {"standard": stack(rows), "multiscale": stack(multiscale)}


def samples_per_point(scale_ms: float, sfreq: float) -> int:
    return math.floor(scale_ms * sfreq / 1000 + 0.5)


def measure_scale(epochs: Floats, tolerances: Floats, factor: int) -> Row:
    row: Row = {"n_epochs": 0}
    with record_reason(row):
        if factor == 0:
            raise DataError("the scale is under half a sample")
        n_points = epochs.shape[1] // factor
        if n_points < _FEWEST_COARSE_POINTS:
            raise DataError(f"an epoch has {n_points} points at this scale, and {_FEWEST_COARSE_POINTS} are needed")
        coarse = complexity.coarse_grain(epochs, factor)
        fixed, rescaled = complexity.sample_entropy(
            coarse, np.array([tolerances, complexity.default_tolerances(coarse)])
        )
        row |= average_epochs({"entropy": fixed, "entropy_rescaled": rescaled})
    return row


MEASURE_STANDARD = RecordingStep("standard", StandardStepSettings, measure_standard)
ANALYSIS = Analysis(steps=[MEASURE_STANDARD])
