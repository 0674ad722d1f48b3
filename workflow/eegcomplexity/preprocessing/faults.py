"""Padding, held samples and bad channels, found before any filter blurs them."""

from collections.abc import Mapping

import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.segments import lengths, runs, to_mask
from eegcomplexity.core.signal import Masks
from eegcomplexity.readers.units import typical_sd

_MIN_FLAT_SAMPLES = 10
_MAX_CLIPPED_PROPORTION = 0.02
# The limits of a scalp channel's SD, as a multiple of the median channel's.
_MIN_SD_RATIO = 1 / 20
_MAX_SD_RATIO = 6
_MIN_CHANNELS_TO_COMPARE = 3


def find_flat_runs(samples: Floats, sfreq: float, flat_ms: float) -> Ints:
    """Find long runs of one value, whatever it is: padding is rarely exactly 0."""
    flat_runs = runs(samples[1:] == samples[:-1])
    # n equal pairs are n + 1 samples.
    flat_runs[:, 1] += 1
    min_length = max(_MIN_FLAT_SAMPLES, flat_ms * sfreq / 1000)
    return flat_runs[lengths(flat_runs) >= min_length]


def tie_proportion(samples: Floats, clean: Ints) -> float:
    """Compute the proportion of consecutive clean samples that are equal."""
    n_ties = 0
    for start, stop in clean:
        n_ties += int(np.count_nonzero(np.diff(samples[start:stop]) == 0))
    n_pairs = int(lengths(clean).sum()) - len(clean)
    return n_ties / max(1, n_pairs)


def find_empty_channels(eeg: Mapping[str, Floats], masks: Masks) -> dict[str, str]:
    """Give the reason for each channel with no clean segment that varies. No setting can keep such a channel."""
    reasons = {}
    for name, samples in eeg.items():
        varies = any(np.ptp(samples[start:stop]) for start, stop in masks.clean(name))
        if not varies:
            reasons[name] = "flat or missing throughout"
    return reasons


def find_bad_channels(eeg: Mapping[str, Floats], masks: Masks, sfreq: float, intracranial: bool) -> dict[str, str]:
    """Give the reason for each channel that is mostly masked, clipped, nearly flat or noisy."""
    n_clean = {}
    sds = {}
    clipped_proportions = {}
    for name, samples in eeg.items():
        clean_samples = samples[to_mask(masks.clean(name), len(samples))]
        n_clean[name] = len(clean_samples)
        sds[name] = typical_sd(clean_samples, sfreq)
        n_at_limits = np.count_nonzero((samples == clean_samples.min()) | (samples == clean_samples.max()))
        # Every channel has one minimum and one maximum.
        clipped_proportions[name] = (n_at_limits - 2) / len(samples)

    most_clean = max(n_clean.values())
    median_sd = float(np.median(list(sds.values())))
    # Depth contacts differ too much to judge by amplitude.
    compare_sds = not intracranial and len(eeg) >= _MIN_CHANNELS_TO_COMPARE and median_sd > 0
    reasons = {}
    for name in eeg:
        if n_clean[name] < most_clean / 2:
            reasons[name] = f"flat or missing for {1 - n_clean[name] / masks.n_samples:.0%} of the time"
        elif clipped_proportions[name] > _MAX_CLIPPED_PROPORTION:
            reasons[name] = f"clipped in {clipped_proportions[name]:.0%} of its samples"
        elif compare_sds:
            sd_ratio = sds[name] / median_sd
            if sd_ratio > _MAX_SD_RATIO:
                reasons[name] = f"noisy: {sd_ratio:.2g} times the median channel's SD"
            elif sd_ratio < _MIN_SD_RATIO:
                reasons[name] = f"nearly flat: {sd_ratio:.2g} times the median channel's SD"
    return reasons
