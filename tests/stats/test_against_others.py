"""Each kind of test, against pingouin, statsmodels, SciPy or scikit-learn."""

from itertools import combinations

import numpy as np
import pandas as pd
import pingouin as pg
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from statsmodels.multivariate.factor import Factor
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.oneway import confint_noncentrality

from eegcomplexity.analyses.qstat.second_fit import distances
from eegcomplexity.stats import correlations, effects, nonparametric, parametric
from eegcomplexity.stats.questionnaire import factor_scores

RNG = np.random.default_rng(0)
CODES = np.repeat([0.0, 1, 2], [9, 12, 15])
Y = RNG.normal(CODES * 0.6, 1 + CODES / 2)[:, None]
X, Z = Y[:, 0] + RNG.normal(size=36), Y + RNG.normal(size=(36, 2))
FRAME = pd.DataFrame({"y": Y[:, 0], "x": X, "z0": Z[:, 0], "z1": Z[:, 1], "g": CODES})
TWO = CODES < 2
CELLS = RNG.normal(size=(20, 3, 4)) * [1, 1, 2, 3] + RNG.normal(size=(20, 1, 1)) + [[0], [0.3], [0.8]]
LONG = pd.Series(
    CELLS.ravel(), pd.MultiIndex.from_product([range(20), range(3), range(4)], names=["s", "a", "b"]), name="y"
).reset_index()
LONG["g"] = LONG["s"] % 2


def numbers(outcome):
    return [float(np.ravel(x)[0]) for x in (outcome.statistic, outcome.p, outcome.effect.size)]


@pytest.mark.parametrize("welch", [False, True])
def test_t_tests(welch):
    first, second = Y[CODES == 1, 0], Y[CODES == 0, 0]
    theirs = pg.ttest(first, second, correction=welch).iloc[0]
    ours = (parametric.welch_t if welch else parametric.t_test)(Y[TWO], CODES[TWO])
    assert numbers(ours) == pytest.approx(
        [theirs["T"], theirs["p_val"], pg.compute_effsize(first, second, eftype="hedges")]
    )


def test_students_sleep_data():
    """Cushny and Peebles's data in Student 1908: t = 4.06, and dz has the interval 0.41 to 2.12."""
    gain = np.array([1.2, 2.4, 1.3, 1.3, 0, 1, 1.8, 0.8, 4.6, 1.4])[:, None]
    ours = parametric.paired_t(gain)
    assert numbers(ours) == pytest.approx([4.0621, 0.002833, 1.2846], rel=1e-3)
    assert [ours.effect.low[0], ours.effect.high[0]] == pytest.approx([0.41, 2.12], abs=0.006)


def test_effect_intervals_cover():
    rng = np.random.default_rng(1)
    ours = effects.hedges_g(rng.normal(0.8, 1, (10, 2000)), rng.normal(0, 1, (14, 2000)))
    assert np.mean((ours.low < 0.8) & (ours.high > 0.8)) == pytest.approx(0.95, abs=0.015)


def test_rank_tests():
    theirs = pg.mwu(Y[CODES == 1, 0], Y[CODES == 0, 0], method="asymptotic").iloc[0]
    assert numbers(nonparametric.mann_whitney(Y[TWO], CODES[TWO])) == pytest.approx(
        [theirs["U_val"], theirs["p_val"], theirs["RBC"]]
    )
    theirs = pg.wilcoxon(Y[:, 0], method="asymptotic", correction=True).iloc[0]
    assert numbers(nonparametric.wilcoxon(Y)) == pytest.approx([theirs["W_val"], theirs["p_val"], theirs["RBC"]])
    assert numbers(nonparametric.kruskal(Y, CODES))[:2] == pytest.approx(
        pg.kruskal(FRAME, "y", "g").iloc[0][["H", "p_unc"]].tolist()
    )


def test_anova_and_its_interval():
    ours, theirs = parametric.anova(Y, CODES), pg.anova(FRAME, "y", "g").iloc[0]
    assert numbers(ours) == pytest.approx(theirs[["F", "p_unc", "np2"]].tolist())
    shift = confint_noncentrality(12.0, (2, 33))
    interval = shift / (shift + 36)
    ours = effects.partial_eta_squared(np.array([12.0]), 2, 33)
    assert [ours.low[0], ours.high[0]] == pytest.approx(interval, rel=1e-4)


def test_tukey():
    theirs = stats.tukey_hsd(*(Y[code == CODES, 0] for code in range(3))).pvalue
    for pair in combinations(range(3), 2):
        assert parametric.tukey_hsd(Y, CODES, pair).p_adjusted[0] == pytest.approx(theirs[pair])


def test_fishers_tea_tasting():
    guesses, truth = np.array([1.0, 1, 1, 0, 1, 0, 0, 0])[:, None], np.repeat([1.0, 0], 4)
    assert numbers(nonparametric.chi_square(guesses, truth)) == pytest.approx([2, 34 / 70, 0.5])


def test_correlations():
    ours, theirs = correlations.pearson(Y, X), stats.pearsonr(Y[:, 0], X)
    assert [*numbers(ours)[1:], ours.effect.low[0], ours.effect.high[0]] == pytest.approx(
        [theirs.pvalue, theirs.statistic, *theirs.confidence_interval()]
    )
    assert numbers(correlations.spearman(Y, X))[:0:-1] == pytest.approx(list(stats.spearmanr(Y[:, 0], X)))
    theirs = pg.partial_corr(FRAME, "x", "y", ["z0", "z1"]).iloc[0]
    assert numbers(correlations.partial_correlation(Y, X, Z))[1:] == pytest.approx([theirs["p_val"], theirs["r"]])


def test_repeated_measures_anova():
    theirs = pg.rm_anova(LONG[LONG["a"] == 0], "y", "b", "s", correction=True, effsize="np2").iloc[0]
    assert numbers(parametric.rm_anova(CELLS[:, 0, :, None])) == pytest.approx(
        theirs[["F", "p_GG_corr", "np2"]].tolist()
    )
    ours = [
        parametric.mixed_anova(CELLS[..., None], np.zeros(20), between=False, within=w).statistic[0]
        for w in ([0], [1], [0, 1])
    ]
    assert ours == pytest.approx(AnovaRM(LONG, "y", "s", ["a", "b"]).fit().anova_table["F Value"].tolist())


def test_mixed_anova():
    theirs, codes = pg.mixed_anova(LONG[LONG["b"] == 0], "y", "a", "s", "g"), np.arange(20.0) % 2
    terms = [(True, []), (False, [0]), (True, [0])]
    ours = [parametric.mixed_anova(CELLS[:, :, :1], codes, between=b, within=w).statistic[0] for b, w in terms]
    assert ours == pytest.approx(theirs["F"].tolist())


def test_the_three_way_interaction_is_that_of_a_linear_model():
    within = "C(s) * C(a) + C(s) * C(b) + C(a):C(b)"
    theirs = anova_lm(smf.ols(f"y ~ {within}", LONG).fit(), smf.ols(f"y ~ {within} + g:C(a):C(b)", LONG).fit())
    ours = parametric.mixed_anova(CELLS[..., None], np.arange(20.0) % 2, between=True, within=[0, 1])
    assert ours.statistic[0] == pytest.approx(theirs["F"][1])


def test_factors():
    rng, truth = np.random.default_rng(0), np.kron(np.eye(2), [0.9, 0.8, 0.7])
    latent = rng.normal(size=(500, 2))
    items = pd.DataFrame(latent @ truth + 0.5 * rng.normal(size=(500, 6)))
    loadings, scores = factor_scores(items, 2)
    theirs = Factor(items, 2, method="ml").fit()
    np.testing.assert_allclose((loadings**2).sum(axis=1), theirs.communality, atol=0.01)
    assert np.corrcoef(scores.T, latent.T)[:2, 2:].max(axis=1).min() > 0.9


def test_the_classifier_is_linear_discriminant_analysis():
    labels = CODES.astype(int)
    theirs = LinearDiscriminantAnalysis(priors=[1 / 3] * 3).fit(Z, labels).predict(Z * 2)
    np.testing.assert_array_equal(distances(Z, labels, np.array([Z * 2] * 3)).argmin(axis=0), theirs)
