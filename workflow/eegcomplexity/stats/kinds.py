"""Every kind of test, by its name in the column `test`."""

from dataclasses import dataclass

# The roles of a comparison. Claims have a table of their own, and the others share tests.tsv.
PRIMARY, EXPLORATORY, AS_PUBLISHED, CLAIM = "primary", "exploratory", "as_published", "claim"


@dataclass(frozen=True)
class Kind:
    """`name` is for a methods section. A test that `adjusts_itself` says how, in place of Benjamini-Hochberg.

    A test whose `role` is `AS_PUBLISHED` is kept because a paper used it. Every other must pass tests/calibration.
    """

    name: str
    role: str = EXPLORATORY
    adjusts_itself: str = ""


_BY_RANGE = "over their pairs by the studentized range"
_BY_PERMUTATION = "over each measure's channels by permutation"

KINDS = {
    # Between groups
    "t_test": Kind("Student's t test", AS_PUBLISHED),
    "welch_t": Kind("Welch's t test"),
    "mann_whitney": Kind("the Mann-Whitney test", AS_PUBLISHED),
    "brunner_munzel": Kind("the Brunner-Munzel test"),
    "anova": Kind("one-way ANOVA", AS_PUBLISHED),
    "welch_anova": Kind("Welch's ANOVA"),
    "tukey_hsd": Kind("Tukey's test", AS_PUBLISHED, _BY_RANGE),
    "games_howell": Kind("the Games-Howell test", adjusts_itself=_BY_RANGE),
    "kruskal": Kind("the Kruskal-Wallis test"),
    "chi_square": Kind("the chi-square or Fisher's exact test"),
    # Within participants
    "paired_t": Kind("the paired t test"),
    "wilcoxon": Kind("Wilcoxon's signed-rank test"),
    "rm_anova": Kind("repeated-measures ANOVA with the Greenhouse-Geisser correction"),
    "mixed_anova": Kind("mixed ANOVA with the Greenhouse-Geisser correction", AS_PUBLISHED),
    "mixed_model": Kind("a linear model of repeated measures that uses incomplete participants too"),
    # With a correlate
    "pearson": Kind("Pearson's correlation"),
    "spearman": Kind("Spearman's correlation"),
    "slope_t": Kind("the t test of a slope, with an HC3 standard error"),
    # With covariates
    "ancova": Kind("ANCOVA that allows unequal variances"),
    "pairwise_ancova": Kind("pairwise differences of adjusted means"),
    "paired_ancova": Kind("ANCOVA of paired differences"),
    "partial_correlation": Kind("partial correlation"),
    "adjusted_slope_t": Kind("the t test of an adjusted slope, with an HC3 standard error"),
    "score_regression": Kind("multiple regression with standard errors clustered by participant"),
    # By permutation
    "max_t": Kind("a max-t permutation test", adjusts_itself=_BY_PERMUTATION),
    "adjusted_max_t": Kind("a max-t permutation test with covariates", adjusts_itself=_BY_PERMUTATION),
    "curve_permutation": Kind("a permutation test of whole entropy-complexity curves"),
    "adjusted_curve_permutation": Kind("a permutation test of whole entropy-complexity curves with covariates"),
    "paired_curve_permutation": Kind("a paired permutation test of whole entropy-complexity curves"),
    "adjusted_paired_curve_permutation": Kind(
        "a paired permutation test of whole entropy-complexity curves with covariates"
    ),
}
