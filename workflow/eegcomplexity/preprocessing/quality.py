"""A recording's rows of the quality tables, and how alike its channels are: a common signal, or bridges."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.names import ALL
from eegcomplexity.core.segments import inside, lengths, to_mask
from eegcomplexity.core.signal import Signal
from eegcomplexity.preprocessing.cutoff import find_cutoff_range_hz
from eegcomplexity.preprocessing.duplicates import FINGERPRINT_TABLE, take_fingerprint
from eegcomplexity.preprocessing.preprocess import PreprocessingLog
from eegcomplexity.preprocessing.raw_spectrum import LINE_FREQUENCIES_HZ, is_stored
from eegcomplexity.tables.rows import Frames, Row, stack

# Channels are compared in a few epochs.
_EPOCH_S = 2.0
_MAX_EPOCHS = 31
# Of the channels' own variance: more than rounding leaves, and less than any common signal does.
_IDENTICAL_DISTANCE = 1e-6
# Of the distance between neighbours in the same recording. docs/cleaning.md#checks-on-the-cohort has the measurements.
_BRIDGED_DISTANCE = 0.02
# Two weak channels are close to each other without being alike.
_BRIDGED_CORRELATION = 0.9


def quality_tables(signal: Signal, log: PreprocessingLog) -> Frames:
    """Describe a preprocessed recording, its channels, its masks, its spectrum before filtering and its fingerprint."""
    correlation, bridges = compare_channels(signal)
    good = measure_channels(signal)
    for row in good:
        row.update(log.channels[row["channel"]], status="ok", bridged_with=", ".join(bridges.get(row["channel"], [])))
    others = [{"channel": name, "status": "bad", "reason": reason} for name, reason in log.bad_channels.items()]
    for name, left_out in log.not_analysed.items():
        others.append({"channel": name, "status": "not_analysed", "reason": left_out.reason})

    spectrum, fingerprint = log.raw_spectrum, take_fingerprint(signal)
    stored = is_stored(spectrum.freqs)
    return {
        "quality": stack([_describe_recording(signal, log, good, correlation) | log.columns]),
        "channels": stack(good + others),
        "masks": stack(describe_masks(signal)),
        "raw_spectra": stack([{"frequency_hz": spectrum.freqs[stored], "decibels": spectrum.decibels[stored]}]),
        FINGERPRINT_TABLE: stack([{"time_s": fingerprint.times_s, "height": fingerprint.heights}]),
        **log.tables,
    }


def exclusion_tables(reason: str, is_absent: bool = False) -> Frames:
    """Describe a recording that cannot be used. A stage that `is_absent` from its night lasts 0 s."""
    return {"quality": stack([{"status": "excluded", "reason": reason, "seconds": 0.0 if is_absent else np.nan}])}


def measure_channels(signal: Signal) -> list[Row]:
    """Measure each channel's clean length and SD, as channels.tsv has them."""
    rows = []
    for name, samples, clean in signal.channels():
        sd_uv = samples[to_mask(clean, len(samples))].std() if signal.calibrated else np.nan
        rows.append({"channel": name, "seconds_used": lengths(clean).sum() / signal.sfreq, "sd_uv": sd_uv})
    return rows


def describe_signal(signal: Signal, channels: Sequence[Row]) -> Row:
    """Describe the rate, length, amplitude and band for quality.tsv. `channels` are from `measure_channels`."""
    duration_s = signal.masks.n_samples / signal.sfreq
    mean_used_s = np.mean([row["seconds_used"] for row in channels])
    return {
        "sfreq": signal.sfreq,
        "n_channels": len(signal.names),
        "seconds": duration_s,
        "seconds_used": mean_used_s,
        "fraction_rejected": round(1 - mean_used_s / duration_s, 12),
        "median_sd_uv": np.median([row["sd_uv"] for row in channels]),
        "low_hz": signal.band_hz[0],
        "high_hz": signal.band_hz[1],
    }


def describe_masks(signal: Signal) -> list[Row]:
    rows = []
    for (kind, channel), segments in signal.masks.segments.items():
        times_s = segments / signal.sfreq
        rows.append({"channel": channel or ALL, "kind": kind, "start_s": times_s[:, 0], "stop_s": times_s[:, 1]})
    return rows


def _describe_recording(signal: Signal, log: PreprocessingLog, good_channels: list[Row], correlation: float) -> Row:
    line_powers_db = [log.raw_spectrum.power_db(line_hz) for line_hz in LINE_FREQUENCIES_HZ]
    prominences_db = [log.raw_spectrum.prominence_db(line_hz) for line_hz in LINE_FREQUENCIES_HZ]
    cutoff_min_hz, cutoff_max_hz = find_cutoff_range_hz(log.raw_spectrum)
    return {
        "status": "ok",
        "reason": log.reason,
        "doubts": "; ".join(log.doubts),
        **describe_signal(signal, good_channels),
        "n_bad_channels": len(log.bad_channels),
        "tie_share": np.mean([row["tie_share"] for row in good_channels]),
        # The power is NaN above the Nyquist frequency, and fmax passes over that.
        "mains_db": np.fmax.reduce(line_powers_db),
        "channel_correlation": correlation,
        "n_bridged_channels": sum(bool(row["bridged_with"]) for row in good_channels),
        "intracranial": signal.intracranial,
        "mains_prominence_db": np.maximum(np.fmax.reduce(prominences_db), 0),
        "has_notch": int(any(map(log.raw_spectrum.is_notched, LINE_FREQUENCIES_HZ))),
        "step_uv": _median_of_known(np.array([row["step_uv"] for row in good_channels])),
        "cutoff_min_hz": cutoff_min_hz,
        "cutoff_max_hz": cutoff_max_hz,
    }


def compare_channels(signal: Signal) -> tuple[float, dict[str, list[str]]]:
    """Compute the median correlation of two channels, or NaN, and name those identical to or bridged with each.

    Bridges go by the electrical distance of Tenke and Kayser (2001): the variance of two channels' difference, which
    a common signal does not change.
    """
    covariances, variances = _measure_covariances(signal)
    summed_variances = variances[:, None] + variances[None, :]
    distances = _median_over_epochs(summed_variances - 2 * covariances)
    is_identical = distances < _IDENTICAL_DISTANCE * _median_over_epochs(summed_variances / 2)
    # A channel's nearest neighbour may be its bridge, so the second nearest sets the scale.
    second_nearest = np.sort(np.where(is_identical, np.nan, distances), axis=1)[:, 1:2]
    is_close = distances < _BRIDGED_DISTANCE * _median_of_known(second_nearest)
    correlations = _median_over_epochs(covariances / np.sqrt(variances[:, None] * variances[None, :]))
    is_bridged = is_identical | (is_close & (correlations > _BRIDGED_CORRELATION))
    partners = zip(signal.names, (list(compress(signal.names, row)) for row in is_bridged), strict=True)
    return _median_of_known(correlations), {name: others for name, others in partners if others}


def _measure_covariances(signal: Signal) -> tuple[Floats, Floats]:
    """Measure each pair's covariance, and each channel's variance, in each epoch: the last axis.

    A value is NaN where a channel is masked or flat, and for a channel with itself.
    """
    length = max(1, min(round(_EPOCH_S * signal.sfreq), signal.masks.n_samples))
    starts, is_clean = _choose_epochs(signal, length)
    covariances = np.empty((len(signal.names), len(signal.names), len(starts)))
    for epoch, start in enumerate(starts):
        samples = signal.volts[:, start : start + length].astype(np.float64)
        samples -= samples.mean(axis=1, keepdims=True)
        samples[~is_clean[:, epoch] | ~samples.any(axis=1)] = np.nan
        covariances[:, :, epoch] = samples @ samples.T / length

    diagonal = np.arange(len(signal.names))
    variances = covariances[diagonal, diagonal]
    covariances[diagonal, diagonal] = np.nan
    return covariances, variances


def _choose_epochs(signal: Signal, length: int) -> tuple[Ints, Bools]:
    """Spread a few epochs over the clean signal. Return their starts, and whether each channel is clean in each."""
    starts = np.arange(0, signal.masks.n_samples - length + 1, max(1, length // 2))
    is_clean = np.array([inside(signal.masks.clean(name), starts, length) for name in signal.names])
    n_clean = is_clean.sum(axis=0)
    candidates = np.flatnonzero(n_clean > n_clean.max() / 2) if n_clean.any() else np.array([0])
    chosen = candidates[np.linspace(0, len(candidates) - 1, min(len(candidates), _MAX_EPOCHS)).astype(int)]
    return starts[chosen], is_clean[:, chosen]


def _median_over_epochs(values: Floats) -> Floats:
    """Take the lower median of the known values. `np.nanmedian` is slower, and warns where none is known."""
    middle = np.maximum(np.isfinite(values).sum(axis=2, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(values, axis=2), middle, axis=2)[:, :, 0]


def _median_of_known(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan
