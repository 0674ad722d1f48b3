"""The permutation tests of whole Rényi curves, where the unit is the participant, and the orders at which they differ.

Each tests the largest t of any order of H or C. Curves have the axes (participant, H or C, order). The effect size and
the difference are those of C at order 1, since the largest would overstate them.
"""

from dataclasses import asdict, dataclass, field
from itertools import groupby

import numpy as np
import pandas as pd

from eegcomplexity.analyses.renyi.curve_tables import ORDERS, QUANTITIES
from eegcomplexity.analyses.renyi.participant_curves import CurveKey
from eegcomplexity.core.arrays import Floats
from eegcomplexity.stats.ancova import centre
from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.effects import hedges_g
from eegcomplexity.stats.inference import ALPHA, FEWEST_PARTICIPANTS, Difference, Effect, TestResult, Unsupported
from eegcomplexity.stats.log import StatisticsLog, labelled
from eegcomplexity.stats.permutation import PermutedT, Rearrangements, max_t_p, paired_t, robust_permuted_t
from eegcomplexity.stats.settings import InferenceStepSettings
from eegcomplexity.tables.rows import Row

# The columns that tell which row of tests.tsv a range belongs to. There the region is the `channel`.
_TEST_KEY = ["test", "term", "contrast", "condition", "region", "measure"]

# The test of the whole curves, and the ranges of orders at which they differ. There are some only if it is significant.
CurveTest = tuple[TestResult, list[Row]]


def compare_curves(
    curves: Floats, orders: Floats, codes: Floats, covariates: Floats, settings: InferenceStepSettings
) -> CurveTest:
    """Compare the participants whose code is 1 with those whose code is 0."""
    n = len(codes)
    rearrangements = Rearrangements.draw(n, settings.statistics.permutations, settings.seed)
    permuted = robust_permuted_t(curves.reshape(n, len(QUANTITIES) * len(orders)), codes, covariates, rearrangements)
    shannon_complexity = _shannon_complexity(curves, orders)
    at_order_1 = robust_permuted_t(shannon_complexity, codes, covariates, rearrangements)
    effect = at_order_1.effect
    if not covariates.size:
        effect = hedges_g(shannon_complexity[codes == 1], shannon_complexity[codes == 0], equal_var=False)
    return _conclude(permuted, orders, n, effect, at_order_1.difference)


def compare_paired_curves(
    differences: Floats, orders: Floats, covariates: Floats, settings: InferenceStepSettings
) -> CurveTest:
    """Test participants' differences between two curves, by their intercept with the `covariates` as they are given."""
    n = len(differences)
    if n < FEWEST_PARTICIPANTS:
        raise Unsupported(f"a region has fewer than {FEWEST_PARTICIPANTS} participants with both curves")
    rearrangements = Rearrangements.draw(n, settings.statistics.permutations, settings.seed)

    def permute(columns: Floats) -> PermutedT:
        if covariates.size:
            return robust_permuted_t(columns, None, covariates, rearrangements)
        return paired_t(columns, rearrangements.signs)

    at_order_1 = permute(_shannon_complexity(differences, orders))
    return _conclude(permute(differences.reshape(n, -1)), orders, n, at_order_1.effect, at_order_1.difference)


def find_order_ranges(orders: Floats, t: Floats, p: Floats) -> list[Row]:
    """Find the runs of orders that differ in one direction, each with its smallest p.

    `t` and its family-wise `p` have the axes (H or C, order).
    """
    ranges = []
    for quantity, quantity_t, quantity_p in zip(QUANTITIES, t, p, strict=True):
        signs = np.where(quantity_p < ALPHA, np.sign(quantity_t), 0)
        for sign, run in groupby(range(len(orders)), key=signs.item):
            if sign:
                places = list(run)
                row = {"quantity": quantity, "q_low": orders[places[0]], "q_high": orders[places[-1]]}
                ranges.append(row | {"direction": "higher" if sign > 0 else "lower", "p": quantity_p[places].min()})
    return ranges


def _shannon_complexity(curves: Floats, orders: Floats) -> Floats:
    return np.asarray(curves[:, QUANTITIES.index("complexity"), orders == 1])


def _conclude(permuted: PermutedT, orders: Floats, n: int, effect: Effect, difference: Difference) -> CurveTest:
    t = permuted.observed
    _, adjusted_p = max_t_p(permuted.t, permuted.df)
    largest = np.argmax(np.nan_to_num(np.abs(t)))
    outcome = TestResult(t[largest], adjusted_p[largest], effect, n=n, difference=difference)
    shape = (len(QUANTITIES), len(orders))
    return outcome, find_order_ranges(orders, t.reshape(shape), adjusted_p.reshape(shape))


@dataclass
class CurveLog:
    """Records each test in `log`. A participant who lacks a covariate, which is then NaN, is left out."""

    log: StatisticsLog
    settings: InferenceStepSettings
    _ranges: list[Row] = field(default_factory=list)

    def test_independent(
        self, comparison: Comparison, key: CurveKey, curves: Floats, codes: Floats, covariates: Floats
    ) -> None:
        """Compare the participants whose code is 1 with those whose code is 0."""
        is_known = np.isfinite(covariates).all(axis=1)
        with self.log.attempt(comparison, label_curves(key)):
            result = compare_curves(curves[is_known], ORDERS, codes[is_known], covariates[is_known], self.settings)
            self._record(comparison, key, result)

    def test_paired(
        self, comparison: Comparison, key: CurveKey, differences: Floats, covariates: Floats, changes: Floats
    ) -> None:
        """Test differences at the mean of the participants' `covariates`, and with no `changes` in the recordings'."""
        is_known = np.isfinite(np.hstack([covariates, changes])).all(axis=1)
        covariates = covariates[is_known]
        matrix = np.hstack([centre(covariates) if is_known.any() else covariates, changes[is_known]])
        with self.log.attempt(comparison, label_curves(key)):
            self._record(comparison, key, compare_paired_curves(differences[is_known], ORDERS, matrix, self.settings))

    def tabulate_ranges(self) -> pd.DataFrame:
        """Tabulate each range with the adjusted p of its test, which is known only once every curve has been tested."""
        if not self._ranges:
            return pd.DataFrame()
        tests = self.log.tests().rename(columns={"channel": "region"})
        return pd.DataFrame(self._ranges).merge(tests[[*_TEST_KEY, "n", "p_adjusted"]]).drop(columns="measure")

    def _record(self, comparison: Comparison, key: CurveKey, result: CurveTest) -> None:
        outcome, ranges = result
        self.log.record(comparison, label_curves(key), np.nan, outcome)
        labels = asdict(key) | {"measure": key.name_measure("curve"), "condition": comparison.condition}
        labels |= {"test": comparison.test, "term": comparison.term, "contrast": comparison.contrast}
        self._ranges += [labels | order_range for order_range in ranges]


def label_curves(key: CurveKey) -> pd.MultiIndex:
    return labelled("renyi", [key.name_measure("curve")], [key.region])
