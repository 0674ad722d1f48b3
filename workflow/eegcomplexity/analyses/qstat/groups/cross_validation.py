"""Repeated stratified cross-validation of a classifier, and its permutation test."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from eegcomplexity.analyses.qstat.groups.classification import Classifier, Method
from eegcomplexity.analyses.qstat.groups.monte_carlo import sequential_p
from eegcomplexity.analyses.qstat.groups.performance import balanced_accuracy, balanced_size, chance_p
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.stats.inference import ALPHA

# Refitting everyone is slow. Methods with lines by group do it in each permutation, and one of them in each fold.
_REPEATS, _REFITTING_REPEATS = 50, 10
_MOST_REFITTING_PERMUTATIONS = 199
_ENOUGH_EXCEEDANCES = 20
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Plan:
    """A plan that `curtails` ends a permutation's repeats once they are clearly above or below the observed score."""

    n_folds: int
    n_repeats: int
    n_permutations: int
    curtails: bool = False


@dataclass(frozen=True)
class Validation:
    """`distances` are those of held-out participants, as a `Classifier` gives them."""

    distances: Floats
    p: float
    p_permutation: float
    n_permutations: int


def plan_for(method: Method, n_folds: int, n_permutations: int) -> Plan:
    if method.lines_by_group:
        n_permutations = min(n_permutations, _MOST_REFITTING_PERMUTATIONS)
    if method.refits_each_fold:
        return Plan(n_folds, _REFITTING_REPEATS, n_permutations, curtails=True)
    return Plan(n_folds, _REPEATS, n_permutations)


def stratified_folds(labels: Ints, plan: Plan, rng: np.random.Generator) -> Ints:
    """Shuffle each group, and deal its participants to the folds in turn. The result is [repeat, participant]."""
    by_group = np.argsort(labels + rng.random((plan.n_repeats, len(labels))), axis=1)
    return np.asarray(np.argsort(by_group, axis=1) % plan.n_folds)


def cross_validate(classifier: Classifier, labels: Ints, plan: Plan, seed: int) -> Validation:
    """Give the held-out distances, and test their balanced accuracy by permuting the labels through all the repeats."""
    rng = np.random.default_rng(seed)
    distances = classifier(labels, stratified_folds(labels, plan, rng))
    observed = balanced_accuracy(distances, labels)

    def permute() -> Iterator[bool]:
        for _ in range(plan.n_permutations):
            shuffled = rng.permutation(labels)
            # The observed labels could be fitted, so the null is over those that can.
            with suppress(DataError):
                yield _does_as_well(classifier, shuffled, stratified_folds(shuffled, plan, rng), observed, plan)

    # With few permutations, p cannot be below ALPHA any more well before the usual number have done as well.
    enough = min(_ENOUGH_EXCEEDANCES, math.ceil(ALPHA * (plan.n_permutations + 1)))
    p_permutation, n_drawn = sequential_p(permute(), enough)
    # Permutations alone reject too often where a small group differs from a large one only in its spread.
    return Validation(distances, max(p_permutation, chance_p(observed, labels)), p_permutation, n_drawn)


def _does_as_well(classifier: Classifier, labels: Ints, folds: Ints, observed: float, plan: Plan) -> bool:
    if not plan.curtails:
        return balanced_accuracy(classifier(labels, folds), labels) >= observed - _ROUNDING
    # Twice the SD of guessing, which is about three times the SD between repeats.
    spread = 1 / math.sqrt(balanced_size(labels))
    scores = []
    for repeat in folds:
        scores.append(balanced_accuracy(classifier(labels, repeat[None]), labels))
        if abs(np.mean(scores) - observed) > spread * math.sqrt(1 / len(scores) - 1 / len(folds)):
            break
    return bool(np.mean(scores) >= observed - _ROUNDING)
