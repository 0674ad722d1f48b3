"""The segments that several channels have clean, and the ties between consecutive samples within clean segments."""

from collections.abc import Iterable

import numpy as np

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.segments import as_segments, between, lengths, runs, to_mask
from eegcomplexity.core.signal import EVERY_CHANNEL, Masks


def clean_in_all(masks: Masks, channels: Iterable[str], within: Ints | None = None) -> Ints:
    """Find the segments that no mask of any of the channels touches, in the whole recording or `within` some."""
    wanted = {EVERY_CHANNEL, *channels}
    masked = [segments for (_, channel), segments in masks.segments.items() if channel in wanted]
    if within is not None:
        # The empty segments keep a cut between two that adjoin.
        masked += [between(within, masks.n_samples), within[:, [1, 1]]]
    return between(np.vstack([as_segments([]), *masked]), masks.n_samples)


def clean_in_any(masks: Masks, channels: Iterable[str]) -> Ints:
    """Find the segments that at least one of the channels has clean. They are still cut at discontinuities."""
    is_clean = np.zeros(masks.n_samples, dtype=bool)
    for name in channels:
        is_clean |= to_mask(masks.clean(name), masks.n_samples)
    return clean_in_all(masks, [], within=runs(is_clean))


def tie_proportion(samples: Floats, clean: Ints) -> float:
    """Compute the proportion of consecutive clean samples that are equal."""
    n_ties = 0
    for start, stop in clean:
        n_ties += int(np.count_nonzero(np.diff(samples[start:stop]) == 0))
    n_pairs = int(lengths(clean).sum()) - len(clean)
    return n_ties / max(1, n_pairs)


def find_step(samples: Floats, clean: Ints) -> float:
    """Find the smallest change between consecutive clean samples, which is the digitiser's step, or NaN if none."""
    smallest = np.inf
    for start, stop in clean:
        changes = np.abs(np.diff(samples[start:stop]))
        smallest = changes.min(initial=smallest, where=changes > 0)
    return float(smallest) if smallest < np.inf else np.nan
