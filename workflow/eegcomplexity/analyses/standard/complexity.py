"""The standard complexity measures of epochs. Each function takes a row per epoch, and returns a value per row."""

import math

import numpy as np

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.numerics.compiled import kernel, step

_NO_STATE = -1


def lempel_ziv(epochs: Floats) -> Floats:
    """Compute each row's c·log2(n) / n, where c counts the LZ76 phrases of its n samples split at their median.

    The normalisation is that of Kaspar and Schuster (1987), by which a long random sequence tends to 1.
    """
    n_samples = epochs.shape[1]
    above_median = np.ascontiguousarray(epochs > np.median(epochs, axis=1, keepdims=True))
    return np.asarray(count_phrases(above_median) * np.log2(n_samples) / n_samples)


@step
def _index_substrings(bits: Bools) -> tuple[Ints, Ints]:
    """Build the suffix automaton (Blumer et al. 1985), which takes linear time where a search takes quadratic.

    From state 0, `follow[state, bit]` spells any substring. `first_end` says where a state's substrings first end.
    """
    most_states = 2 * len(bits) + 1
    follow = np.full((most_states, 2), _NO_STATE, np.int64)
    suffix = np.full(most_states, _NO_STATE, np.int64)
    longest = np.zeros(most_states, np.int64)
    first_end = np.zeros(most_states, np.int64)
    n_states, newest = 1, 0
    for position in range(len(bits)):
        bit = 1 if bits[position] else 0
        state, newest = newest, n_states
        n_states += 1
        longest[newest], first_end[newest], suffix[newest] = position + 1, position, 0
        while state != _NO_STATE and follow[state, bit] == _NO_STATE:
            follow[state, bit] = newest
            state = suffix[state]
        if state == _NO_STATE:
            continue
        target = follow[state, bit]
        if longest[target] == longest[state] + 1:
            suffix[newest] = target
            continue
        # Only the target's shorter substrings end here too, so they get a state of their own.
        shorter = n_states
        n_states += 1
        follow[shorter, 0], follow[shorter, 1] = follow[target, 0], follow[target, 1]
        longest[shorter], first_end[shorter], suffix[shorter] = longest[state] + 1, first_end[target], suffix[target]
        suffix[target] = suffix[newest] = shorter
        while state != _NO_STATE and follow[state, bit] == target:
            follow[state, bit] = shorter
            state = suffix[state]
    return follow, first_end


@kernel
def count_phrases(sequences: Bools) -> Ints:
    """Count each row's phrases. A phrase ends as soon as it has not occurred before, or with the row."""
    counts = np.zeros(len(sequences), np.int64)
    for row in range(len(sequences)):
        bits = sequences[row]
        follow, first_end = _index_substrings(bits)
        state = 0
        for position in range(len(bits)):
            state = follow[state, 1 if bits[position] else 0]
            if first_end[state] == position or position == len(bits) - 1:
                counts[row] += 1
                state = 0
    return counts


TOLERANCE_SD = 0.2


def sample_entropy(epochs: Floats, tolerances: Floats | None = None) -> Floats:
    """Compute each row's -ln(A / B) with m = 2, or NaN where A is 0.

    B counts the pairs of templates of 2 samples that differ by less than the tolerance r in each, and A those that
    also match in the next sample. By default r is 0.2 of the row's SD. Several rows of `tolerances` share one
    sorting, and each gives a row of entropies.
    """
    if tolerances is None:
        tolerances = default_tolerances(epochs)
    order = np.argsort(epochs[:, :-2], axis=1)
    epochs = np.ascontiguousarray(epochs)
    matches = [_count_matches(epochs, order, each) for each in np.atleast_2d(tolerances)]
    of_two, of_three = np.swapaxes(matches, 0, 1)
    entropy = np.log(of_two / np.where(of_three > 0, of_three, np.nan))
    return np.asarray(entropy.reshape(tolerances.shape))


def default_tolerances(epochs: Floats) -> Floats:
    return np.asarray(TOLERANCE_SD * epochs.std(axis=1))


def coarse_grain(epochs: Floats, factor: int) -> Floats:
    """Replace each `factor` consecutive samples by their mean. Those left over at a row's end are dropped."""
    n_points = epochs.shape[1] // factor
    groups = epochs[:, : n_points * factor].reshape(len(epochs), n_points, factor)
    return np.asarray(np.einsum("epf->ep", groups) / factor)


@step
def _compare_with_template(seconds: Floats, thirds: Floats, tolerance: float) -> tuple[int, int]:
    """Count the later templates that match template 0 in their second sample, and in their third as well."""
    of_two = of_three = 0
    for other in range(1, len(seconds)):
        second_matches = abs(seconds[other] - seconds[0]) < tolerance
        third_matches = abs(thirds[other] - thirds[0]) < tolerance
        of_two += second_matches
        of_three += second_matches & third_matches
    return of_two, of_three


@kernel
def _count_matches(epochs: Floats, order: Ints, tolerances: Floats) -> tuple[Ints, Ints]:
    """Count B and A. `order` sorts the templates by their first sample, so those that match in it are neighbours."""
    n_epochs, n_templates = order.shape
    matches_of_two, matches_of_three = np.zeros(n_epochs, np.int64), np.zeros(n_epochs, np.int64)
    firsts, seconds, thirds = np.empty(n_templates), np.empty(n_templates), np.empty(n_templates)
    for row in range(n_epochs):
        for rank in range(n_templates):
            start = order[row, rank]
            firsts[rank], seconds[rank], thirds[rank] = (
                epochs[row, start],
                epochs[row, start + 1],
                epochs[row, start + 2],
            )
        stop = 0
        for rank in range(n_templates):
            while stop < n_templates and firsts[stop] - firsts[rank] < tolerances[row]:
                stop += 1
            of_two, of_three = _compare_with_template(seconds[rank:stop], thirds[rank:stop], tolerances[row])
            matches_of_two[row] += of_two
            matches_of_three[row] += of_three
    return matches_of_two, matches_of_three


_LONGEST_LAG = 10
_SMALLEST_BOX = 4
_BOX_GROWTH = 1.2
_FEWEST_BOXES = 10


def higuchi(epochs: Floats) -> Floats:
    """Compute each row's D in L(k) ∝ k^-D, where L is the curve's length at a lag of k = 1 to 10 samples."""
    lags = np.arange(1, _LONGEST_LAG + 1)
    return -_log_log_slopes(lags, _curve_lengths(np.ascontiguousarray(epochs), lags))


def dfa(epochs: Floats) -> Floats:
    """Compute each row's exponent in F(n) ∝ n^exponent.

    F is the root mean square of the row's cumulative sum about a straight line in each box of n samples. Boxes do not
    overlap, and n grows by 20% at a time from 4 samples to a tenth of the row.
    """
    n_steps = math.floor(math.log(epochs.shape[1] / _FEWEST_BOXES / _SMALLEST_BOX, _BOX_GROWTH))
    box_sizes = np.unique((_SMALLEST_BOX * _BOX_GROWTH ** np.arange(n_steps + 1)).astype(np.int64))
    profiles = np.cumsum(epochs - epochs.mean(axis=1, keepdims=True), axis=1)
    return _log_log_slopes(box_sizes, _fluctuations(np.ascontiguousarray(profiles), box_sizes))


def _log_log_slopes(sizes: Ints, values: Floats) -> Floats:
    """Fit each row by least squares. One that holds a 0 has no slope."""
    centred = np.log(sizes) - np.log(sizes).mean()
    log_values = np.log(np.where(values > 0, values, np.nan))
    return np.asarray((log_values * centred).sum(axis=1) / (centred**2).sum())


@kernel
def _curve_lengths(epochs: Floats, lags: Ints) -> Floats:
    """Compute L(k): the mean, over the k starting samples, of the normalised length of the curve through every kth."""
    n_epochs, n_samples = epochs.shape
    lengths = np.zeros((n_epochs, len(lags)))
    for row in range(n_epochs):
        for column, lag in enumerate(lags):
            for start in range(lag):
                curve = epochs[row, start::lag]
                n_steps = len(curve) - 1
                distance = 0.0
                for i in range(n_steps):
                    distance += abs(curve[i + 1] - curve[i])
                lengths[row, column] += distance * (n_samples - 1) / (n_steps * lag**3)
    return lengths


@step
def _squares_about_line(box: Floats) -> float:
    """Compute the residual sum of squares of a straight line through the box."""
    size = len(box)
    total = squares = moment = 0.0
    for i in range(size):
        # Heights are taken from the first sample, so that a large offset costs no digits.
        height = box[i] - box[0]
        total += height
        squares += height * height
        moment += height * (i - (size - 1) / 2)
    return squares - total**2 / size - moment**2 * 12 / (size * (size**2 - 1))


@kernel
def _fluctuations(profiles: Floats, box_sizes: Ints) -> Floats:
    n_epochs, n_samples = profiles.shape
    fluctuations = np.empty((n_epochs, len(box_sizes)))
    for row in range(n_epochs):
        for column, size in enumerate(box_sizes):
            n_boxes = n_samples // size
            squares = 0.0
            for box in range(n_boxes):
                squares += _squares_about_line(profiles[row, box * size : (box + 1) * size])
            fluctuations[row, column] = math.sqrt(max(squares, 0.0) / (n_boxes * size))
    return fluctuations
