"""Whether a cohort's (c, q) has more than one mode, beyond those that the fit's bounds and curved ridge make."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from eegcomplexity.analyses.qstat.fit import Fitter
from eegcomplexity.analyses.qstat.groups.monte_carlo import MonteCarloP, sequential_p
from eegcomplexity.analyses.qstat.groups.one_population import match_population
from eegcomplexity.analyses.qstat.groups.valley import FEWEST_PER_CLUSTER, deepest_valley
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError
from eegcomplexity.stats.inference import ALPHA

FEWEST_TO_TEST = 2 * FEWEST_PER_CLUSTER
_SIMULATIONS = 200


@dataclass(frozen=True)
class Cloud:
    """Points of (c, q). Row for row, each has its participant, its histogram and the fitter that made it."""

    points: Floats
    subjects: Sequence[str]
    counts: Ints
    fitters: Sequence[Fitter]

    def take(self, rows: Ints) -> "Cloud":
        subjects = [self.subjects[row] for row in rows]
        return Cloud(self.points[rows], subjects, self.counts[rows], [self.fitters[row] for row in rows])


def one_population_p(cloud: Cloud, rng: np.random.Generator, n_simulations: int = _SIMULATIONS) -> MonteCarloP:
    """Compare the cloud's deepest valley with those of cohorts that are drawn from one population, and fitted alike.

    Simulations stop once p cannot be below `ALPHA`.
    """
    observed = deepest_valley(cloud.points).depth
    _, participants = np.unique(cloud.subjects, return_inverse=True)
    population = match_population(cloud.counts, participants)

    def simulate() -> Iterator[bool]:
        for _ in range(n_simulations):
            points = _fit_points(population.draw_histograms(rng), cloud.fitters)
            if len(points) >= FEWEST_TO_TEST:
                yield deepest_valley(points).depth >= observed

    return sequential_p(simulate(), enough=round(ALPHA * n_simulations))


def divide_cloud(cloud: Cloud, most_parts: int, seed: int) -> tuple[list[Ints], MonteCarloP]:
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
            is_beyond = deepest_valley(cloud.points[rows]).is_beyond
            undecided += [rows[~is_beyond], rows[is_beyond]]
        else:
            parts.append(rows)
    return parts + undecided, whole_test


def _fit_points(histograms: Ints, fitters: Sequence[Fitter]) -> Floats:
    """Fit each histogram from the usual start. As in the cohort, one that cannot be fitted is left out."""
    points = []
    for histogram, fitter in zip(histograms, fitters, strict=True):
        with suppress(DataError):
            fit = fitter.fit(histogram)
            if fit.converged:
                points.append((fit.c, fit.q))
    return np.array(points)
