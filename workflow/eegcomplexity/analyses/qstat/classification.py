"""Telling groups apart by (c, q): the paper's way, and ways that never see the test participant's label.

All use linear discriminant analysis with equal priors, in repeated stratified cross-validation. They differ in where
(c, q) comes from. Throughout, `folds` is each participant's fold as [repeat, participant], and `distances` is their
distance to each group while that fold is held out, as [repeat, group, participant]. A participant is assigned to the
nearest group, and each score is the mean over the repeats.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.stats import norm, rankdata

from eegcomplexity.analyses.qstat.second_fit import RIDGE, Grouping, try_each_group
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError, record_reason
from eegcomplexity.stats.inference import ALPHA, Z_95, Interval
from eegcomplexity.stats.kinds import AS_PUBLISHED, EXPLORATORY
from eegcomplexity.stats.settings import CrossValidationSettings
from eegcomplexity.tables.rows import Row

# From the labels and the folds to the distances.
Classifier = Callable[[Ints, Ints], Floats]

FEWEST_PER_GROUP = 5

# Refitting everyone is slow. Methods with lines by group do it in each permutation, and one of them in each fold.
_REPEATS, _REFITTING_REPEATS = 50, 10
_MOST_REFITTING_PERMUTATIONS = 199
_ENOUGH_EXCEEDANCES = 20
_ROUNDING = 1e-12
# Participants train each other's classifiers, so their errors are correlated, and a binomial interval is too narrow
# (Bates et al. 2024). No estimate of the excess is unbiased (Bengio and Grandvalet 2004). This allowance is calibrated.
_VARIANCE_INFLATION = 1.5


@dataclass(frozen=True)
class Method:
    """With a grouping given, `classify` is a `Classifier` of its labelled participants."""

    classify: Callable[[Grouping, Ints, Ints], Floats]
    lines_by_group: bool = False
    uses_labels: bool = False
    refits_each_fold: bool = False


def _own_group_lines(grouping: Grouping, labels: Ints, folds: Ints) -> Floats:
    """Classify as the paper does: a participant's label chooses their lines, before any fold is held out."""
    lines = grouping.lines_by_group(grouping.labelled, labels)
    return held_out_distances(grouping.fits.points_on_own_lines(lines, grouping.labelled, labels), labels, folds)


def _each_groups_lines(grouping: Grouping, labels: Ints, folds: Ints) -> Floats:
    """Try each test participant on the lines of each group of the training fold."""
    distances = np.empty((len(folds), len(grouping.levels), len(labels)))
    for repeat, fold in np.ndindex(len(folds), folds.max() + 1):
        held_out = folds[repeat] == fold
        train, test = grouping.labelled[~held_out], grouping.labelled[held_out]
        distances[repeat][:, held_out] = try_each_group(grouping, train, labels[~held_out], test).distances
    return distances


def _shared_lines(grouping: Grouping, labels: Ints, folds: Ints) -> Floats:
    """Use the same lines for all groups, which no label has shaped."""
    return held_out_distances(grouping.points_on_shared_lines, labels, folds)


def _free_fit(grouping: Grouping, labels: Ints, folds: Ints) -> Floats:
    """Use the four-parameter fit, with no second fit."""
    return held_out_distances(grouping.fits.points[grouping.labelled], labels, folds)


METHODS = {
    "own_group_lines": Method(_own_group_lines, lines_by_group=True, uses_labels=True),
    "each_groups_lines": Method(_each_groups_lines, lines_by_group=True, refits_each_fold=True),
    "shared_lines": Method(_shared_lines),
    "free_fit": Method(_free_fit),
}


def classify_groups(grouping: Grouping, settings: CrossValidationSettings, seed: int) -> dict[str, list[Row]]:
    """Cross-validate and score every method. Return the rows by table."""
    labels = grouping.labels[grouping.labelled]
    rows: list[Row] = []
    level_rows: list[Row] = []
    for name, method in METHODS.items():
        role = AS_PUBLISHED if method.uses_labels else EXPLORATORY
        identity: Row = {"method": name, "uses_labels": method.uses_labels, "role": role}
        row = identity | {"n": len(labels)}
        rows.append(row)
        with record_reason(row):
            if len(grouping.levels) < 2 or np.bincount(labels).min() < FEWEST_PER_GROUP:
                raise DataError(f"classification needs two groups or more, each of {FEWEST_PER_GROUP} participants")
            plan = plan_for(method, settings.folds, settings.permutations)
            validation = cross_validate(partial(method.classify, grouping), labels, plan, seed)
            row |= {"p": validation.p, "p_permutation": validation.p_permutation}
            row |= {"n_permutations": validation.n_permutations, "n_repeats": plan.n_repeats}
            row |= _scores_as_row(overall_scores(validation.distances, labels))
            for label, level in enumerate(grouping.levels):
                scores = _scores_as_row(group_scores(validation.distances, labels, label))
                level_rows.append(identity | {"level": level, "n": np.sum(labels == label)} | scores)
                # As in a contrast, the second level is set against the first.
                if len(grouping.levels) == 2 and label == 1:
                    row |= {"positive": level} | scores
    return {"classification": rows, "classification_levels": level_rows}


def held_out_distances(points: Floats, labels: Ints, folds: Ints) -> Floats:
    """Measure the Mahalanobis distances of fixed points, as `second_fit.distances` does, for all folds at once."""
    centred = points - points.mean(axis=0)
    in_group = np.eye(labels.max() + 1)[labels]
    # The first two axes are (repeat, fold).
    in_training = (folds[:, None, :] != np.arange(folds.max() + 1)[:, None]).astype(float)
    sizes = in_training @ in_group
    centres = np.tensordot(in_training, in_group[:, :, None] * centred[:, None, :], axes=1) / sizes[..., None]
    total_scatter = np.tensordot(in_training, centred[:, :, None] * centred[:, None, :], axes=1)
    between_scatter = np.einsum("rfg,rfgi,rfgj->rfij", sizes, centres, centres)
    df = (sizes - 1).sum(axis=-1)
    precisions = np.linalg.inv((total_scatter - between_scatter) / df[..., None, None] + RIDGE)

    repeats = np.arange(len(folds))[:, None]
    offsets = centred[:, None, :] - centres[repeats, folds]
    squares = ((offsets @ precisions[repeats, folds]) * offsets).sum(axis=-1)
    return np.asarray(np.sqrt(squares).transpose(0, 2, 1))


@dataclass(frozen=True)
class Plan:
    """A plan that `curtails` ends a permutation's repeats once they are clearly above or below the observed score."""

    n_folds: int
    n_repeats: int
    n_permutations: int
    curtails: bool = False


@dataclass(frozen=True)
class Validation:
    """`p` is the larger of `p_permutation` and the p against guessing."""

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
    """Find the held-out distances, and test their balanced accuracy by permuting the labels through all the repeats."""
    rng = np.random.default_rng(seed)
    distances = classifier(labels, stratified_folds(labels, plan, rng))
    observed = _balanced_accuracy(distances, labels)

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
    return Validation(distances, max(p_permutation, _chance_p(observed, labels)), p_permutation, n_drawn)


def _does_as_well(classifier: Classifier, labels: Ints, folds: Ints, observed: float, plan: Plan) -> bool:
    if not plan.curtails:
        return _balanced_accuracy(classifier(labels, folds), labels) >= observed - _ROUNDING
    # Twice the SD of guessing, which is about three times the SD between repeats.
    spread = 1 / math.sqrt(_balanced_size(labels))
    scores = []
    for repeat in folds:
        scores.append(_balanced_accuracy(classifier(labels, repeat[None]), labels))
        if abs(np.mean(scores) - observed) > spread * math.sqrt(1 / len(scores) - 1 / len(folds)):
            break
    return bool(np.mean(scores) >= observed - _ROUNDING)


class MonteCarloP(NamedTuple):
    p: float
    n_drawn: int


def sequential_p(exceedances: Iterable[bool], enough: int) -> MonteCarloP:
    """Draw from the null until `enough` draws have reached the observed statistic (Besag and Clifford 1991)."""
    n_drawn = n_exceeding = 0
    for exceeds in exceedances:
        n_drawn += 1
        n_exceeding += exceeds
        if n_exceeding == enough:
            return MonteCarloP(n_exceeding / n_drawn, n_drawn)
    return MonteCarloP((n_exceeding + 1) / (n_drawn + 1), n_drawn)


def overall_scores(distances: Floats, labels: Ints) -> dict[str, Interval]:
    """Score all groups together. The AUC is the mean of each group's against the rest."""
    aucs = [_auc(distances, labels, group) for group in range(distances.shape[1])]
    return {
        "accuracy": _score(np.mean(distances.argmin(axis=1) == labels), len(labels)),
        "balanced_accuracy": _score(_balanced_accuracy(distances, labels), _balanced_size(labels)),
        "auc": _score(np.mean(aucs), np.bincount(labels).min()),
    }


def group_scores(distances: Floats, labels: Ints, group: int) -> dict[str, Interval]:
    """Score one group as the positive one, against all the rest."""
    is_assigned = distances.argmin(axis=1) == group
    is_member = labels == group
    n_members, n_others = int(is_member.sum()), int((~is_member).sum())
    return {
        "sensitivity": _score(np.mean(is_assigned[:, is_member]), n_members),
        "specificity": _score(np.mean(~is_assigned[:, ~is_member]), n_others),
        # An AUC varies no more than a proportion of the smaller group does (Birnbaum and Klose 1957).
        "auc": _score(_auc(distances, labels, group), min(n_members, n_others)),
    }


def _balanced_accuracy(distances: Floats, labels: Ints) -> float:
    proportion_correct = np.mean(distances.argmin(axis=1) == labels, axis=0)
    return float(np.mean(np.bincount(labels, weights=proportion_correct) / np.bincount(labels)))


def _balanced_size(labels: Ints) -> float:
    """Count the participants in equal groups whose accuracy would be as precise as these groups' balanced accuracy."""
    sizes = np.bincount(labels)
    return float(len(sizes) ** 2 / np.sum(1 / sizes))


def _chance_p(score: float, labels: Ints) -> float:
    """Test whether a balanced accuracy is above guessing, with the variance that its confidence interval has."""
    chance = 1 / (labels.max() + 1)
    sd = math.sqrt(_VARIANCE_INFLATION * chance * (1 - chance) / _balanced_size(labels))
    return float(norm.sf(score, chance, sd))


def _auc(distances: Floats, labels: Ints, group: int) -> float:
    """Compute how often a member has a higher posterior probability of the group than another participant has."""
    log_densities = -(distances**2) / 2
    # Odds keep their order where probabilities would round to 1.
    log_odds = log_densities[:, group] - np.logaddexp.reduce(np.delete(log_densities, group, axis=1), axis=1)
    is_member = labels == group
    mean_rank = rankdata(log_odds, axis=1)[:, is_member].mean()
    return float((mean_rank - (is_member.sum() + 1) / 2) / (~is_member).sum())


def _score(proportion: float | np.floating, n_participants: float) -> Interval:
    """Compute Wilson's (1927) interval of a proportion, with the variance inflated."""
    value = float(proportion)
    weight = Z_95**2 * _VARIANCE_INFLATION / n_participants
    centre = (value + weight / 2) / (1 + weight)
    margin = math.sqrt(weight * value * (1 - value) + weight**2 / 4) / (1 + weight)
    return Interval(value, max(0.0, min(value, centre - margin)), min(1.0, max(value, centre + margin)))


def _scores_as_row(scores: dict[str, Interval]) -> Row:
    return {column: value for name, score in scores.items() for column, value in score.as_columns(name).items()}
