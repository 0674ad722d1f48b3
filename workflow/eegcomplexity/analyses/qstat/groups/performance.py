"""How well a cross-validated classifier did, with confidence intervals for how it would do on new participants.

`distances` is [repeat, group, participant]. A participant is assigned to the nearest group. Each score is the mean
over the repeats.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.stats import norm, rankdata

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.stats.inference import Z_95

# Participants train each other's classifiers, so their errors are correlated, and a binomial interval is too narrow
# (Bates et al. 2024). No estimate of the excess is unbiased (Bengio and Grandvalet 2004). This allowance is calibrated.
_VARIANCE_INFLATION = 1.5


class Score(NamedTuple):
    """A proportion, with the ends of its 95% confidence interval."""

    value: float
    low: float
    high: float


def overall_scores(distances: Floats, labels: Ints) -> dict[str, Score]:
    """Score all groups together. The AUC is the mean of each group's against the rest."""
    aucs = [_auc(distances, labels, group) for group in range(distances.shape[1])]
    return {
        "accuracy": _score(np.mean(distances.argmin(axis=1) == labels), len(labels)),
        "balanced_accuracy": _score(balanced_accuracy(distances, labels), balanced_size(labels)),
        "auc": _score(np.mean(aucs), np.bincount(labels).min()),
    }


def group_scores(distances: Floats, labels: Ints, group: int) -> dict[str, Score]:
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


def balanced_accuracy(distances: Floats, labels: Ints) -> float:
    proportion_correct = np.mean(distances.argmin(axis=1) == labels, axis=0)
    return float(np.mean(np.bincount(labels, weights=proportion_correct) / np.bincount(labels)))


def balanced_size(labels: Ints) -> float:
    """Count the participants in equal groups whose accuracy would be as precise as these groups' balanced accuracy."""
    sizes = np.bincount(labels)
    return float(len(sizes) ** 2 / np.sum(1 / sizes))


def chance_p(score: float, labels: Ints) -> float:
    """Test whether a balanced accuracy is above guessing, with the variance that its confidence interval has."""
    chance = 1 / (labels.max() + 1)
    sd = math.sqrt(_VARIANCE_INFLATION * chance * (1 - chance) / balanced_size(labels))
    return float(norm.sf(score, chance, sd))


def _auc(distances: Floats, labels: Ints, group: int) -> float:
    """Compute how often a member has a higher posterior probability of the group than another participant has."""
    log_densities = -(distances**2) / 2
    # Odds keep their order where probabilities would round to 1.
    log_odds = log_densities[:, group] - np.logaddexp.reduce(np.delete(log_densities, group, axis=1), axis=1)
    is_member = labels == group
    mean_rank = rankdata(log_odds, axis=1)[:, is_member].mean()
    return float((mean_rank - (is_member.sum() + 1) / 2) / (~is_member).sum())


def _score(proportion: float | np.floating, n_participants: float) -> Score:
    """Give a proportion Wilson's (1927) interval, with the variance inflated."""
    value = float(proportion)
    weight = Z_95**2 * _VARIANCE_INFLATION / n_participants
    centre = (value + weight / 2) / (1 + weight)
    margin = math.sqrt(weight * value * (1 - value) + weight**2 / 4) / (1 + weight)
    return Score(value, max(0.0, min(value, centre - margin)), min(1.0, max(value, centre + margin)))
