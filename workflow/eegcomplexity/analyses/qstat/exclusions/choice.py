"""Which fits are left out: those that the user lists, and those with too large an RMSE."""

from collections.abc import Sequence

import pandas as pd

from eegcomplexity.analyses.qstat.exclusions.filtering import FIT_KEY
from eegcomplexity.analyses.qstat.exclusions.settings import BY_LIST, BY_RMSE, ExclusionStepSettings
from eegcomplexity.core.analysis import CohortStep, TableStore
from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.errors import StudyError, suggest
from eegcomplexity.core.names import IDENTITY, describe_recording
from eegcomplexity.study.review_tables import ListedFit
from eegcomplexity.tables.rows import Row


def choose_exclusions(
    qfit: pd.DataFrame, listed: Sequence[ListedFit], rmse_above: float | None, inherited: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Give a row for each fit and each rule that leaves it out. A variant has `inherited` such rows from the study."""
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
    """Least squares decides for both estimators: it is the paper's, and they then describe the same recordings."""
    if rmse_above is None:
        return []
    is_too_large = (qfit["estimator"] == "least_squares") & (qfit["rmse"] > rmse_above)
    rows = []
    for fit in qfit[is_too_large].to_dict("records"):
        reason = f"RMSE by least squares is {fit['rmse']:.3g}, above {rmse_above:g}"
        rows.append({key: fit[key] for key in FIT_KEY} | {"rule": BY_RMSE, "reason": reason})
    return rows


def _exclude_by_rmse(store: TableStore, settings: ExclusionStepSettings) -> None:
    """This is all that applies to a recording outside a study, which has no list."""
    qfit = pd.concat(store.rows("qfit")).reindex(columns=[*FIT_KEY, "estimator", "rmse"])
    store.write("qfit_exclusions", choose_exclusions(qfit, [], settings.qstat.exclude_rmse_above))


EXCLUDE_FITS = CohortStep(ExclusionStepSettings, _exclude_by_rmse)
