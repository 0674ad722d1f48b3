"""c and q after the ADHD paper's second fit (Abramov et al. 2024, Table 1 and Figure 5).

The labels leak into them. So they are no measures of the cohort, which keeps them from findings and claims, and every
test of them is marked `uses_labels` and `as_published`.
"""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

import pandas as pd

from eegcomplexity.core.names import ALL
from eegcomplexity.stats import correlations, nonparametric
from eegcomplexity.stats.cohort import Cohort
from eegcomplexity.stats.kinds import AS_PUBLISHED
from eegcomplexity.stats.log import Comparison, StatisticsLog, labelled
from eegcomplexity.tables.rows import Row

REFIT_MEASURES = {"c": "c_refit", "q": "q_refit"}
_COLUMNS = labelled("qstat", list(REFIT_MEASURES.values()))
_ask = partial(Comparison, uses_labels=True, role=AS_PUBLISHED)


def refit_points(cohort: Cohort, refit: pd.DataFrame, group: str) -> dict[str, pd.DataFrame]:
    """Give, by condition, each participant's c and q on the lines of their own level of this grouping."""
    points = {}
    for condition, rows in refit[refit["group"] == group].groupby("condition"):
        points[str(condition)] = rows.set_index("subject")[["c", "q"]].reindex(cohort.participants.index)
    return points


def refit_tests(log: StatisticsLog, cohort: Cohort, refit: pd.DataFrame) -> None:
    """Compare the groups within each condition, and then the conditions within each group."""
    for group in sorted(set(refit["group"])):
        points = refit_points(cohort, refit, group)
        levels = cohort.design.groups[group]
        topic = f"second fit by {group}"
        for condition, values in points.items():
            for earlier, later in combinations(levels, 2):
                question = _ask(topic, "mann_whitney", group, condition, f"{later} - {earlier}")
                codes = cohort.codes(group, [[earlier], [later]])
                log.run(question, nonparametric.mann_whitney, _COLUMNS, values.to_numpy(), codes)
        for level in levels:
            in_level = cohort.participants[group] == level
            for earlier, later in combinations(points, 2):
                question = _ask(topic, "wilcoxon", f"condition in {level}", ALL, f"{later} - {earlier}")
                differences = points[later] - points[earlier]
                log.run(question, nonparametric.wilcoxon, _COLUMNS, differences[in_level].to_numpy())


def correlation_topic(group: str, correlate: str) -> str:
    return f"second fit by {group}, with {correlate}"


def correlate_refits(log: StatisticsLog, cohort: Cohort, refit: pd.DataFrame, group: str) -> None:
    """Correlate c and q with each correlate, over all groups together."""
    points = refit_points(cohort, refit, group)
    for name in cohort.design.correlates:
        correlate = pd.to_numeric(cohort.participants[name], errors="coerce").to_numpy(float)
        for condition, values in points.items():
            ask = partial(_ask, correlation_topic(group, name), term=name, condition=condition)
            log.run(ask("pearson"), correlations.pearson, _COLUMNS, values.to_numpy(), correlate)
            log.run(ask("spearman"), correlations.spearman, _COLUMNS, values.to_numpy(), correlate)


def summarise_cq(cohort: Cohort, refit: pd.DataFrame, groupings: Sequence[str]) -> pd.DataFrame:
    """Give the mean and SD of c and q in each level and condition, by both fits."""
    rows = []
    for group in groupings:
        free_points = {condition: cohort.pooled(condition)[["c", "q"]] for condition in cohort.values}
        for fit, points in (("free", free_points), ("second", refit_points(cohort, refit, group))):
            for condition, values in points.items():
                label = {"group": group, "condition": condition, "fit": fit, "uses_labels": fit == "second"}
                for level, members in values.dropna().groupby(cohort.participants[group]):
                    rows.append(label | {"level": level} | _describe(members))
    return pd.DataFrame(rows)


def _describe(members: pd.DataFrame) -> Row:
    c, q = members["c"], members["q"]
    return {"n": len(members), "c_mean": c.mean(), "c_sd": c.std(), "q_mean": q.mean(), "q_sd": q.std()}
