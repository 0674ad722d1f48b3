"""Clusters in the (c, q) plane, found without labels: counted by a test, and described by a Gaussian mixture.

The fit's bounds and its curved ridge make clumps even in one population. So the test compares the deepest valley in
the cohort's cloud of points with those of cohorts that are simulated from one matched population, and fitted alike.
A likelihood ratio or a BIC would not do. Both grow when one cloud is merely skewed or curved.
"""

import warnings
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

from eegcomplexity.analyses.qstat.classification import MonteCarloP, sequential_p
from eegcomplexity.analyses.qstat.second_fit import ParticipantFits, as_points
from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.tables.rows import Frames, Row

FEWEST_PER_CLUSTER = 5
FEWEST_TO_TEST = 2 * FEWEST_PER_CLUSTER
_SIMULATIONS = 200
_MOST_CLUSTERS = 6
_RESAMPLES = 50
# A floor on a cluster's variance, as a proportion of the cohort's. Without it, fits that pile up on a
# bound would always be a cluster of their own.
_LEAST_VARIANCE = 0.02

# Valleys are looked for along these directions.
_ANGLES = np.linspace(0, np.pi, 24, endpoint=False)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
# Positions and the bandwidth are in SDs of the cloud.
_STEP = 0.05
_POSITIONS = np.arange(-80, 81) * _STEP
_BANDWIDTH = 0.35
_KERNEL = np.exp(-(((_POSITIONS[:, None] - _POSITIONS) / _BANDWIDTH) ** 2) / 2)

# Bands end at these quantiles of the cohort's intervals. They are closer in the tails, which set c and q.
_BAND_QUANTILES = expit(np.linspace(-6, 6, 25))
# Scores follow a symmetric beta distribution. At 1 it is uniform, which leaves too many false positives where a
# population is flat along some other direction than a principal component. This allowance is calibrated.
_BETA_SHAPE = 0.7


def cluster_points(cloud: ParticipantFits, labels: pd.DataFrame, seed: int) -> Frames:
    """Find the number of clusters, which may be one, and each point's cluster.

    `labels` has, row for row, the columns to compare the clusters with. `condition` is one of them.
    """
    if len(cloud.points) < FEWEST_PER_CLUSTER:
        reason = f"too few points to cluster: {len(cloud.points)}, of at least {FEWEST_PER_CLUSTER}"
        refusal = pd.DataFrame([{"quantity": "n_clusters", "reason": reason}])
        return {"clusters": pd.DataFrame(), "cluster_summary": refusal}
    c, q = cloud.points.T
    points = pd.DataFrame({"subject": cloud.subjects, "condition": labels["condition"], "c": c, "q": q})
    z_scores = (cloud.points - cloud.points.mean(axis=0)) / np.maximum(cloud.points.std(axis=0), 1e-9)
    parts, summary = _choose_clusters(cloud, z_scores, seed)
    mixture = _refine_parts(z_scores, parts, seed)

    # Clusters are numbered from 1, in order of mean q.
    rank_by_q = np.argsort(np.argsort(mixture.means_[:, 1]))
    clusters = rank_by_q[mixture.predict(z_scores)] + 1
    if len(parts) == 1:
        summary += [{"quantity": name, "reason": "there is one cluster"} for name in ("stability", "agreement")]
    else:
        stability = _stability(z_scores, clusters, len(parts), points["subject"], seed)
        summary.append({"quantity": "stability", "value": stability})
        for name, column in labels.items():
            if column.nunique() > 1:
                agreement = adjusted_rand_score(column.dropna(), clusters[column.notna()])
                summary.append({"quantity": "agreement", "of": name, "value": agreement})
    return {
        "clusters": points.assign(cluster=clusters, probability=mixture.predict_proba(z_scores).max(axis=1)),
        "cluster_summary": pd.DataFrame(summary),
    }


def _choose_clusters(cloud: ParticipantFits, z_scores: Floats, seed: int) -> tuple[list[Ints], list[Row]]:
    """Find the rows of each cluster, and the evidence. The BIC only limits their number: alone, it finds too many."""
    n_points = len(z_scores)
    summary: list[Row] = []
    bics = []
    for n_clusters in range(1, min(_MOST_CLUSTERS, n_points // FEWEST_PER_CLUSTER) + 1):
        mixture = _fit_mixture(z_scores, n_clusters, seed, n_starts=5)
        bics.append(_bic(mixture, z_scores, len(set(cloud.subjects))))
        summary.append({"quantity": "bic", "of": str(n_clusters), "value": bics[-1]})

    if n_points < FEWEST_TO_TEST:
        parts = [np.arange(n_points)]
        reason = f"too few points to test for clusters: {n_points}, of at least {FEWEST_TO_TEST}"
        summary.append({"quantity": "one_population_p", "reason": reason})
    else:
        parts, test = divide_cloud(cloud, most_parts=int(np.argmin(bics)) + 1, seed=seed)
        summary.append({"quantity": "one_population_p", "value": test.p})
        summary.append({"quantity": "n_simulations", "value": test.n_drawn})
    summary.append({"quantity": "n_clusters", "value": len(parts)})
    return parts, summary


def _refine_parts(points: Floats, parts: list[Ints], seed: int) -> GaussianMixture:
    """Fit a mixture that starts from these parts, so that it describes the clusters that were tested."""
    covariances = [np.cov(points[rows].T) + _LEAST_VARIANCE * np.eye(2) for rows in parts]
    mixture = GaussianMixture(
        len(parts),
        reg_covar=_LEAST_VARIANCE,
        weights_init=[len(rows) / len(points) for rows in parts],
        means_init=[points[rows].mean(axis=0) for rows in parts],
        precisions_init=np.linalg.inv(covariances),
        random_state=seed,
    )
    return mixture.fit(points)


def _fit_mixture(points: Floats, n_clusters: int, seed: int, n_starts: int) -> GaussianMixture:
    with warnings.catch_warnings():
        # Resampling repeats points, which can leave fewer distinct ones than clusters.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return GaussianMixture(n_clusters, reg_covar=_LEAST_VARIANCE, n_init=n_starts, random_state=seed).fit(points)


def _bic(mixture: GaussianMixture, points: Floats, n_participants: int) -> float:
    """Compute the BIC with participants as the sample: a participant's conditions are not independent points."""
    # A cluster has two means, three covariances and a weight, and the weights sum to 1.
    n_parameters = 6 * mixture.n_components - 1
    return float(-2 * n_participants * mixture.score(points) + n_parameters * np.log(max(n_participants, 3)))


def _stability(points: Floats, clusters: Ints, n_clusters: int, subjects: "pd.Series[str]", seed: int) -> float:
    """Average the adjusted Rand index of the clusters with those of bootstrap samples of participants."""
    rows_by_participant = list(subjects.groupby(subjects.to_numpy()).indices.values())
    n_participants = len(rows_by_participant)
    rng = np.random.default_rng(seed)
    agreements = []
    for _ in range(_RESAMPLES):
        drawn = rng.integers(n_participants, size=n_participants)
        rows = np.concatenate([rows_by_participant[participant] for participant in drawn])
        mixture = _fit_mixture(points[rows], n_clusters, seed, n_starts=1)
        agreements.append(adjusted_rand_score(clusters, mixture.predict(points)))
    return float(np.mean(agreements))


def one_population_p(
    cloud: ParticipantFits, rng: np.random.Generator, n_simulations: int = _SIMULATIONS
) -> MonteCarloP:
    """Compare the cloud's deepest valley with those of cohorts that are drawn from one population, and fitted alike.

    Simulations stop once p cannot be below `ALPHA`.
    """
    observed, _ = deepest_valley(cloud.points)
    _, participants = np.unique(cloud.subjects, return_inverse=True)

    def simulate() -> Iterator[bool]:
        for histograms in islice(draw_matched_cohorts(cloud.counts, participants, rng), n_simulations):
            fits = [fitter.try_fit(counts) for fitter, counts in zip(cloud.fitters, histograms, strict=True)]
            # As in the cohort, a histogram that cannot be fitted is left out.
            points = as_points([fit for fit in fits if fit])
            if len(points) >= FEWEST_TO_TEST:
                depth, _ = deepest_valley(points)
                yield depth >= observed

    return sequential_p(simulate(), enough=round(ALPHA * n_simulations))


def divide_cloud(cloud: ParticipantFits, most_parts: int, seed: int) -> tuple[list[Ints], MonteCarloP]:
    """Cut the cloud along its valley if the test rejects one population, and then each part likewise.

    Returns the rows of each part, and the test of the whole cloud.
    """
    rng = np.random.default_rng(seed)
    whole_test = one_population_p(cloud, rng)
    undecided = [np.arange(len(cloud.points))]
    parts: list[Ints] = []
    while undecided and len(parts) + len(undecided) < most_parts:
        rows = undecided.pop(0)
        if len(rows) < FEWEST_TO_TEST:
            parts.append(rows)
            continue
        test = whole_test if len(rows) == len(cloud.points) else one_population_p(cloud.take(rows), rng)
        if test.p < ALPHA:
            _, is_beyond = deepest_valley(cloud.points[rows])
            undecided += [rows[~is_beyond], rows[is_beyond]]
        else:
            parts.append(rows)
    return parts + undecided, whole_test


def deepest_valley(points: Floats) -> tuple[float, Bools]:
    """Look along every direction for the dip in density that lies farthest below the lower of the peaks beside it.

    Depth is a difference of square roots of smoothed counts, whose noise is the same at any density (Anscombe 1948).
    Return the depth, which is 0 in a cloud without a valley, and which side of it each point is on.
    """
    projections = _whiten(points) @ _DIRECTIONS
    cells = np.rint((projections - _POSITIONS[0]) / _STEP).astype(int).clip(0, len(_POSITIONS) - 1)
    counts = np.array([np.bincount(column, minlength=len(_POSITIONS)) for column in cells.T])

    # The axes are (direction, position).
    heights = np.sqrt(counts @ _KERNEL + 3 / 8)
    peak_before = np.maximum.accumulate(heights, axis=-1)
    peak_after = np.maximum.accumulate(heights[:, ::-1], axis=-1)[:, ::-1]
    n_before = counts.cumsum(axis=-1)
    has_two_sides = np.minimum(n_before, len(points) - n_before) >= FEWEST_PER_CLUSTER
    depths = (np.minimum(peak_before, peak_after) - heights) * has_two_sides

    direction, position = np.unravel_index(depths.argmax(), depths.shape)
    return float(depths.max()), cells[:, direction] > position


def _whiten(points: Floats) -> Floats:
    """Scale the cloud to an SD of 1 in every direction in which it varies."""
    variances, axes = np.linalg.eigh(np.cov(points.T))
    return np.asarray((points - points.mean(axis=0)) @ axes / np.sqrt(np.maximum(variances, 1e-12)))


def draw_matched_cohorts(counts: Ints, participants: Ints, rng: np.random.Generator) -> Iterator[Ints]:
    """Draw cohorts without end from one population that matches these histograms: the null hypothesis of clusters.

    Each has the same `participants`, who are numbered from 0, and the same number of intervals in each histogram.
    A distribution's shape is the logarithm of its ratio to the cohort's mean, in a few wide bands of intervals.
    Simulated shapes have the cohort's mean and covariance. They are almost uniform along each principal component, as
    in the gap statistic (Tibshirani et al. 2001): of all populations with one mode, a flat one shows most valleys.
    """
    n_intervals = counts.sum(axis=1)
    pooled = (counts / n_intervals[:, None]).mean(axis=0)
    in_band = _divide_into_bands(pooled)
    band_proportions = in_band @ pooled
    band_counts = counts @ in_band.T + 0.5
    shapes = np.log(band_counts / np.outer(n_intervals, band_proportions))
    mean_shape = shapes.mean(axis=0)

    # Weighted so, counting noise is about the same in every band.
    weights = np.sqrt(band_proportions)
    deviations = (shapes - mean_shape) * weights
    # Simulated histograms get counting noise of their own, so the cohort's is taken out.
    noise = np.diag((1 / band_counts).mean(axis=0) * band_proportions)
    variances, axes = np.linalg.eigh(deviations.T @ deviations / (len(counts) - 1) - noise)
    axes, variances = axes[:, variances > 0], variances[variances > 0]
    to_bins = _interpolate_bands(in_band, pooled)
    mean_histogram = pooled * np.exp(mean_shape @ to_bins)
    # A row for each principal component: the change in each bin's log probability for one SD.
    components = (axes * np.sqrt(variances)).T / weights @ to_bins
    repeatability = _intraclass_correlation(deviations @ axes, participants, variances)

    size = (len(participants), len(components))
    while True:
        shared, own = (2 * rng.beta(_BETA_SHAPE, _BETA_SHAPE, (2, *size)) - 1) * np.sqrt(2 * _BETA_SHAPE + 1)
        # A sum of the two would not be flat. This is, and has the same correlation within participants.
        scores = np.where(rng.random(size) < np.sqrt(repeatability), shared[participants], own)
        expected = mean_histogram * np.exp(scores @ components)
        yield rng.multinomial(n_intervals, expected / expected.sum(axis=1, keepdims=True))


def _divide_into_bands(pooled: Floats) -> Floats:
    """Build the matrix that is 1 where a bin (column) is in a band (row). No band is empty."""
    bands = np.searchsorted(_BAND_QUANTILES, pooled.cumsum() - pooled / 2)
    return np.asarray(np.unique(bands[pooled > 0])[:, None] == bands, dtype=np.float64)


def _interpolate_bands(in_band: Floats, pooled: Floats) -> Floats:
    """Build the matrix that takes a value for each band to one for each bin, linearly in the log interval."""
    log_intervals = np.log(np.arange(len(pooled)) + 0.5)
    centres = in_band @ (pooled * log_intervals) / (in_band @ pooled)
    return np.array([np.interp(log_intervals, centres, band) for band in np.eye(len(centres))])


def _intraclass_correlation(scores: Floats, participants: Ints, variances: Floats) -> Floats:
    """Divide the covariance between a participant's rows by the variance, for each column."""
    are_paired = (participants[:, None] == participants) & ~np.eye(len(participants), dtype=bool)
    covariances = (scores * (are_paired @ scores)).sum(axis=0) / max(are_paired.sum(), 1)
    return np.asarray((covariances / variances).clip(0, 1))
