"""Leaving single fits out of the statistics (Abramov et al. 2025): those listed, and those with too large an RMSE.

They stay in qfit.tsv. So whatever reads q from there for statistics must drop or blank them with the functions here.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from eegcomplexity.analyses.qstat.settings import BY_LIST, BY_RMSE, ExclusionStepSettings
from eegcomplexity.core.analysis import CohortStep, TableStore
from eegcomplexity.core.arrays import Bools
from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.errors import StudyError, suggest
from eegcomplexity.core.files import from_plain
from eegcomplexity.core.names import ALL, IDENTITY, describe_recording
from eegcomplexity.study.review_tables import ListedFit
from eegcomplexity.tables.rows import Row

FIT_KEY = [*IDENTITY, "channel"]
EXCLUSIONS = "qfit_exclusions"
_ESTIMATES = ["b", "c", "h", "q", "q_surrogate", "pooling_excess"]


def exclusions_among(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return the table of excluded fits. Results of the first release have none."""
    return tables[EXCLUSIONS] if EXCLUSIONS in tables else pd.DataFrame(columns=FIT_KEY)


def is_excluded(rows: pd.DataFrame, exclusions: pd.DataFrame) -> Bools:
    """Tell which rows belong to an excluded fit. Rows with no channel are those of pooled fits."""
    if "channel" not in rows:
        rows = rows.assign(channel=ALL)
    return pd.MultiIndex.from_frame(rows[FIT_KEY]).isin(pd.MultiIndex.from_frame(exclusions[FIT_KEY]))


def drop_excluded(rows: pd.DataFrame, exclusions: pd.DataFrame) -> pd.DataFrame:
    return rows[~is_excluded(rows, exclusions)]


def blank_excluded(qfit: pd.DataFrame, exclusions: pd.DataFrame) -> pd.DataFrame:
    """Blank the excluded fits' estimates. Their rows stay, so that the cohort keeps its conditions and channels."""
    excluded = is_excluded(qfit, exclusions)
    blanked = qfit.assign(**{name: qfit[name].mask(excluded) for name in _ESTIMATES})
    # The pooling excess depends on the q of every pooled channel, and leaving one out would need new fits.
    is_in_excess = qfit["pooled"].astype(bool) & qfit["q"].notna()
    with_excluded_channel = qfit.loc[excluded & is_in_excess, list(IDENTITY)].assign(channel=ALL)
    return blanked.assign(pooling_excess=blanked["pooling_excess"].mask(is_excluded(qfit, with_excluded_channel)))


def choose_exclusions(
    qfit: pd.DataFrame, listed: Sequence[ListedFit], rmse_above: float | None, inherited: pd.DataFrame | None = None
) -> pd.DataFrame:
    """List each fit with each rule that leaves it out. A variant has `inherited` such rows from the study."""
    rows = _match_listed(qfit, listed) + _find_large_errors(qfit, rmse_above)
    if inherited is not None:
        rows += inherited.merge(qfit[FIT_KEY].drop_duplicates()).to_dict("records")  # type: ignore[arg-type]
    exclusions = pd.DataFrame(rows, columns=[*FIT_KEY, "rule", "reason"])
    return exclusions.drop_duplicates([*FIT_KEY, "rule"])


def _match_listed(qfit: pd.DataFrame, listed: Sequence[ListedFit]) -> list[Row]:
    """Spell each listed channel as qfit does. An entry that names no fit is an error."""
    channels_by_recording = qfit.groupby(list(IDENTITY))["channel"].unique().to_dict()
    rows = []
    for fit in listed:
        recording = describe_recording(fit.identity)
        channels = channels_by_recording.get(tuple(fit.identity[key] for key in IDENTITY))
        if channels is None:
            raise StudyError(
                f"{fit.place}: {recording} has no fits, as it is not usable. tables/quality.tsv says why. "
                "Remove the row."
            )
        by_folded_name = {name.casefold(): name for name in channels}
        channel = by_folded_name.get(fit.channel.casefold()) or by_folded_name.get(clean_name(fit.channel).casefold())
        if channel is None:
            raise StudyError(
                f"{fit.place}: {recording} has no fit of a channel '{fit.channel}'. {suggest(fit.channel, channels)} "
                "A channel that tables/channels.tsv calls bad has no fit."
            )
        reason = fit.remark or "listed with no reason"
        rows.append({**fit.identity, "channel": channel, "rule": BY_LIST, "reason": reason})
    return rows


def _find_large_errors(qfit: pd.DataFrame, rmse_above: float | None) -> list[Row]:
    """Go by the RMSE of least squares, as the paper does, so that both estimators describe the same recordings."""
    if rmse_above is None:
        return []
    is_too_large = (qfit["estimator"] == "least_squares") & (qfit["rmse"] > rmse_above)
    rows = []
    for fit in qfit[is_too_large].to_dict("records"):
        reason = f"RMSE by least squares is {fit['rmse']:.3g}, above {rmse_above:g}"
        rows.append({key: fit[key] for key in FIT_KEY} | {"rule": BY_RMSE, "reason": reason})
    return rows


class _StepSettings(ExclusionStepSettings):
    """A variant takes over the fits that the `inherited_rules` left out of the study."""

    listed_fits: list[dict[str, Any]]
    inherited_rules: list[str]


def _exclude_fits(store: TableStore, settings: _StepSettings) -> None:
    inherited = None
    if settings.inherited_rules:
        of_study = store.read("study_exclusions")
        inherited = of_study[of_study["rule"].isin(settings.inherited_rules)]
    listed, rmse_above = from_plain(settings.listed_fits, list[ListedFit]), settings.qstat.exclude_rmse_above
    store.write(EXCLUSIONS, choose_exclusions(store.read("qfit"), listed, rmse_above, inherited))


EXCLUDE_FITS = CohortStep(_StepSettings, _exclude_fits)
