"""The participant whose removal moves an estimate most toward 0."""

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats.findings.estimates import Estimate, estimate_effect
from eegcomplexity.stats.findings.sample import Sample
from eegcomplexity.stats.findings.scores import Scores
from eegcomplexity.stats.inference import Unsupported

# A model of sessions has no formula for leaving one out, so it is fitted again for this many likely participants.
_MOST_REFITTED = 3


def estimate_without_influential(sample: Sample, primary: Estimate) -> tuple[str, Estimate]:
    """Name the most influential participant, and estimate the effect without them."""
    scores = sample.scores()
    direction = np.sign(primary.difference.size)
    by_influence = scores.rows[np.argsort(direction * leave_one_out(scores), kind="stable")].tolist()
    candidates = by_influence[:1]
    if sample.model:
        candidates = by_influence[:_MOST_REFITTED] + _find_extreme_dropouts(sample, scores)
    estimates, reasons = {}, []
    for row in candidates:
        try:
            estimates[row] = estimate_effect(sample.without(row), primary.scale)
        except Unsupported as reason:
            reasons.append(str(reason))
    if not estimates:
        raise Unsupported(reasons[0])
    row = min(estimates, key=lambda row: direction * estimates[row].difference.size)
    return str(sample.subjects[row]), estimates[row]


def leave_one_out(scores: Scores) -> Floats:
    """Give the least-squares difference or slope without each participant in turn (Belsley, Kuh and Welsch 1980)."""
    design, solver, values = scores.design_matrix(), scores.solver(), scores.values[:, 0]
    coefficients = solver @ values
    unexplained = 1 - (design * solver.T).sum(axis=1)
    # A participant who is fitted exactly, such as the only one at a site, moves no other coefficient.
    errors = np.divide(values - design @ coefficients, unexplained, out=np.zeros(len(values)), where=unexplained > 1e-8)
    without = coefficients - solver.T * errors[:, None]
    if scores.predictor is not None:
        return np.asarray(without[:, 0])
    # A paired difference is that at the average covariates, which move too when a participant leaves.
    centred = slice(1, 1 + scores.covariates.shape[1])
    return np.asarray(without[:, 0] - (without[:, centred] * design[:, centred]).sum(axis=1) / (len(values) - 1))


def _find_extreme_dropouts(sample: Sample, scores: Scores) -> list[int]:
    """Find the lowest and the highest of the participants who have no score, but whom the model uses."""
    values = sample.values[..., 0]
    rows = np.setdiff1d(np.flatnonzero(np.isfinite(values).any(axis=1)), scores.rows)
    if not len(rows):
        return []
    means = np.nanmean(values[rows], axis=1)
    return [int(rows[means.argmin()]), int(rows[means.argmax()])]
