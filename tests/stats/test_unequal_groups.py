"""The tests that allow small or unequal groups, and their differences, against SciPy and pingouin."""

from itertools import combinations

import numpy as np
import pandas as pd
import pingouin as pg
import pytest
from scipy import stats

from eegcomplexity.stats import nonparametric, parametric
from eegcomplexity.stats.inference import Unsupported
from eegcomplexity.stats.parametric import range_p

CODES = np.repeat([0.0, 1, 2], [9, 12, 15])
Y = np.random.default_rng(0).normal(CODES * 0.6, 1 + CODES)[:, None]
FRAME = pd.DataFrame({"y": Y[:, 0], "g": CODES})
EVERY = stats.PermutationMethod(n_resamples=np.inf)


def two_groups(first, second):
    return np.append(first, second)[:, None] * 1.0, np.repeat([1.0, 0], [len(first), len(second)])


def limits(interval):
    return [interval.low[0], interval.high[0]]


def test_welchs_anova():
    ours, theirs = parametric.welch_anova(Y, CODES), pg.welch_anova(FRAME, "y", "g").iloc[0]
    assert [ours.statistic[0], ours.df_error[0], ours.p[0]] == pytest.approx(theirs[["F", "ddof2", "p_unc"]].tolist())


def test_games_howell():
    theirs = pg.pairwise_gameshowell(FRAME, "y", "g").set_index(["A", "B"])
    for pair in combinations(range(3), 2):
        ours = parametric.games_howell(Y, CODES, pair)
        found = [ours.difference.size[0], ours.statistic[0], ours.df[0], ours.p_adjusted[0]]
        assert found == pytest.approx(theirs.loc[pair, ["diff", "T", "df", "pval"]].tolist())


def test_a_group_of_two_stops_only_the_tests_that_need_its_variance():
    values, codes = Y[7:], CODES[7:]
    assert np.isfinite(parametric.games_howell(values, codes, (2, 1)).p_adjusted).all()
    with pytest.raises(Unsupported, match="needs 3 participants in each"):
        parametric.games_howell(values, codes, (1, 0))
    with pytest.raises(Unsupported, match="needs 3 participants in each"):
        parametric.welch_anova(values, codes)


@pytest.mark.parametrize(("t", "df", "n_means"), [(0, 5, 3), (0.1, 2000, 3), (2, 1.2, 8), (6, 30, 4), (20, 3, 3)])
def test_the_studentized_range(t, df, n_means):
    assert range_p(t, df, n_means) == pytest.approx(stats.studentized_range.sf(t * 2**0.5, n_means, df), rel=1e-5)


def test_with_two_groups_tukeys_difference_is_students():
    first, second = Y[CODES == 1, 0], Y[CODES == 0, 0]
    ours = parametric.tukey_hsd(*two_groups(first, second), (1, 0)).difference
    assert limits(ours) == pytest.approx(list(stats.ttest_ind(first, second).confidence_interval()))


def test_the_difference_in_students_sleep_data():
    """R's t.test gives 1.58 hours, from 0.7001 to 2.4599."""
    ours = parametric.paired_t(np.array([1.2, 2.4, 1.3, 1.3, 0, 1, 1.8, 0.8, 4.6, 1.4])[:, None]).difference
    assert [ours.size[0], *limits(ours)] == pytest.approx([1.58, 0.7001, 2.4599], abs=1e-4)


def test_welchs_effect_excludes_zero_just_when_welchs_p_is_significant():
    codes = np.repeat([0.0, 1], [30, 10])
    ours = parametric.welch_t(np.random.default_rng(1).normal(codes, 1 + codes, (200, 40)).T, codes)
    np.testing.assert_array_equal((ours.effect.low > 0) | (ours.effect.high < 0), ours.p < 0.05)


def test_brunner_and_munzels_pain_scores():
    """Brunner and Munzel (2000) give t = 3.14 and df = 17.68. Neubert and Brunner's permutation p is 0.008."""
    ours = nonparametric.brunner_munzel(*two_groups([3, 3, 4, 3, 1, 2, 3, 1, 1, 5, 4], [1, 2, *[1] * 8, 2, 4, 1, 1]))
    assert [ours.statistic[0], ours.df[0]] == pytest.approx([3.1375, 17.683], rel=1e-4)
    assert ours.p[0] == pytest.approx(0.008, abs=0.002)


def test_brunner_munzel_of_large_groups_is_scipys():
    first, second = np.random.default_rng(2).normal([[0.5], [0]], [[2], [1]], (2, 35)).round(1)
    ours, theirs = nonparametric.brunner_munzel(*two_groups(first, second)), stats.brunnermunzel(second, first)
    assert [ours.statistic[0], ours.p[0]] == pytest.approx(list(theirs))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("first", [[2.5, 7, 9, 12], [2, 5, 5, 9]])
def test_brunner_munzel_of_small_groups_is_a_permutation_test(first):
    def size_of_t(a, b):
        return np.nan_to_num(abs(stats.brunnermunzel(a, b, distribution="normal").statistic), posinf=1e9)

    second = [1, 2, 3, 4, 5]
    theirs = stats.permutation_test((first, second), size_of_t, alternative="greater")
    assert nonparametric.brunner_munzel(*two_groups(first, second)).p[0] == pytest.approx(theirs.pvalue)


@pytest.mark.parametrize("n", [4, 8, 12, 40])
def test_groups_that_are_wholly_apart_have_a_possible_p_and_a_wide_interval(n):
    first, second = np.arange(n) + n, np.arange(n)
    ours = nonparametric.brunner_munzel(*two_groups(first, second))
    exact = stats.mannwhitneyu(first, second, method="exact").pvalue
    assert exact * (1 - 1e-9) <= ours.p[0] <= max(exact * (1 + 1e-9), 5e-5)
    assert np.isfinite(ours.statistic[0])
    assert ours.effect.size[0] == ours.effect.high[0] == 1
    assert 0 < ours.effect.low[0] < 1 - 3 / n


def test_wilcoxon_is_exact_where_ranks_tie():
    """The normal approximation gives 0.037 for five equal differences, which chance gives once in 16."""
    differences = np.array([[1.0, 1, 1, 1, 1, 0], [3, -1, 1, 2, 2, 5]]).T
    ours = nonparametric.wilcoxon(differences)
    assert ours.p == pytest.approx([1 / 16, stats.wilcoxon(differences[:, 1], method=EVERY).pvalue])
    assert ours.effect.size == pytest.approx([1, 18 / 21])
