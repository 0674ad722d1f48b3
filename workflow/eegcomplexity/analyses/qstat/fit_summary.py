"""How far a cohort's q can be trusted: the table `qfit_summary`."""

import pandas as pd

from eegcomplexity.analyses.qstat.settings import ESTIMATORS
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.stats.inference import FEWEST_PARTICIPANTS

_AVERAGED = ["q", "q_first_half", "q_second_half", "q_surrogate", "h", "q_at_h2"]
_TAIL_HALVES = ["tail_first_half", "tail_second_half"]


def summarise_fits(qfit: pd.DataFrame, wide_fits: pd.DataFrame, tail: pd.DataFrame) -> pd.DataFrame:
    """Compute the reliability of pooled q, what else it depends on, and how often the fits end on a bound."""
    pooled_q = qfit[qfit["channel"] == ALL].groupby(["condition", "subject", "estimator"])["q"].mean()
    q_by_estimator = pooled_q.unstack().reindex(columns=list(ESTIMATORS))
    pooled_tail = tail[tail["channel"] == ALL]
    wide_q = wide_fits[[*IDENTITY, "estimator", "q_at_h2"]]
    rows = []
    for (estimator, condition), fits in qfit.dropna(subset="q").groupby(["estimator", "condition"]):
        pooled_fits = fits[fits["channel"] == ALL].merge(wide_q, how="left")
        channel_fits = fits[fits["channel"] != ALL]
        by_participant = pooled_fits.groupby("subject")[_AVERAGED].mean()
        tail_halves = pooled_tail[pooled_tail["condition"] == condition].groupby("subject")[_TAIL_HALVES].mean()
        estimates = q_by_estimator[q_by_estimator.index.get_level_values("condition") == condition]
        correlations = by_participant.corr(min_periods=FEWEST_PARTICIPANTS)
        rows.append(
            {
                "estimator": estimator,
                "condition": condition,
                "n": len(by_participant),
                "q_mean": by_participant["q"].mean(),
                "q_sd": by_participant["q"].std(),
                "split_half_r": correlations.loc["q_first_half", "q_second_half"],
                "surrogate_r": correlations.loc["q", "q_surrogate"],
                "pooled_at_bound": (pooled_fits["at_bound"] != "none").mean(),
                "pooled_q_at_bound": pooled_fits["at_bound"].str.contains("q").mean(),
                "channels_at_bound": (channel_fits["at_bound"] != "none").mean(),
                "h_r": _correlate(by_participant, "q", "h"),
                "estimator_r": _correlate(estimates, *ESTIMATORS),
                "q_at_h2_r": _correlate(by_participant, "q", "q_at_h2"),
                "tail_split_half_r": _correlate(tail_halves, *_TAIL_HALVES),
            }
        )
    return pd.DataFrame(rows)


def _correlate(by_participant: pd.DataFrame, first: str, second: str) -> float:
    """Compute Pearson's r, which is missing if participants are too few or either column is constant."""
    # The mean of a fixed parameter over runs can differ from it in the last bit.
    columns = by_participant[[first, second]].round(10)
    return float(columns.corr(min_periods=FEWEST_PARTICIPANTS).to_numpy()[0, 1])
