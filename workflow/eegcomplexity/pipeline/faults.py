"""Faults of the recordings: the variables that show them, and the flagged confounds that reach the analysed signal."""

from collections.abc import Collection

import pandas as pd

from eegcomplexity.core.names import IDENTITY, describe_recording
from eegcomplexity.pipeline import cohort_needs as needs

# The variables that show one fault, starting with the one on which the EEG has least influence.
_SAME_FAULT = [
    ("mains_prominence_db", "mains_db"),
    ("step_uv", "tie_share"),
    ("cutoff_hz", "stated_high_hz", "high_hz"),
]
# A recording's own low-pass no longer shows behind one at this proportion of its cut-off.
_HIDING_PROPORTION = 0.8


def add_faults(quality: pd.DataFrame) -> pd.DataFrame:
    """Add `cutoff_hz`, a column of 0 and 1 for each fault of the channels, and a code for references that differ."""
    numbers = quality.select_dtypes("number").astype(float)
    correlation = numbers["channel_correlation"].where(numbers["n_channels"] >= needs.MIN_CHANNELS_FOR_AVERAGE)

    def exceeds(values: "pd.Series[float]", limit: float) -> "pd.Series[float]":
        return (values > limit).astype(float).where(values.notna())

    references = quality.reindex(columns=["reference"])["reference"]
    codes = {name: code for code, name in enumerate(references.value_counts().index)}
    return quality.assign(
        reference_code=references.map(codes if len(codes) > 1 else {}).astype(float),
        cutoff_hz=_estimate_cutoffs_hz(quality),
        has_bad_channels=exceeds(numbers["n_bad_channels"], 0),
        has_bridged_channels=exceeds(numbers["n_bridged_channels"], 0),
        has_common_signal=exceeds(correlation, needs.COMMON_SIGNAL_CORRELATION),
    )


def _estimate_cutoffs_hz(quality: pd.DataFrame) -> "pd.Series[float]":
    """Take from each recording's range of cut-offs the one nearest the cohort's, so that only real differences remain.

    The median of all the ranges' ends is the cut-off whose summed distance from the ranges is least.
    """
    # The tables of earlier releases lack these columns.
    columns = quality.reindex(columns=["cutoff_min_hz", "cutoff_max_hz", "lowpass_hz"]).astype(float)
    hidden_from_hz = columns["lowpass_hz"] / _HIDING_PROPORTION
    lowest, highest = (columns[name].clip(upper=hidden_from_hz) for name in ("cutoff_min_hz", "cutoff_max_hz"))
    common_hz = pd.concat([lowest, highest]).quantile(0.5)
    return lowest.clip(lower=common_hz).clip(upper=highest)


def select_confounds(confounds: pd.DataFrame, quality: pd.DataFrame, covariates: Collection[str]) -> pd.DataFrame:
    """Select the flagged confounds that reach the analysed signal, with one variable for each fault of a term.

    That is a covariate, if the study adjusts for the fault already.
    """
    harmless = list_harmless_variables(quality[quality["status"] == "ok"])
    flagged = confounds[confounds["flagged"] & ~confounds["variable"].isin(harmless)].copy()
    for names in _SAME_FAULT:
        for _, rows in flagged[flagged["variable"].isin(names)].groupby(["kind", "group"]):
            candidates = [name for name in names if name in covariates]
            candidates += [name for name in names if name in set(rows["variable"])]
            flagged.loc[rows.index, "variable"] = candidates[0]
    return flagged


def list_harmless_variables(quality: pd.DataFrame) -> list[str]:
    """List what may differ as recorded, but does not reach the analysed signal of the usable recordings."""
    harmless = []
    if not (quality["blinks_left_per_minute"] >= needs.MANY_BLINKS_PER_MINUTE).any():
        harmless += ["blinks_per_minute", "blinks_left_per_minute"]
    elif quality["n_components_removed"].notna().any():
        # The blinks that ICA left have a variable of their own.
        harmless.append("blinks_per_minute")
    if "lowpass_hz" in quality and (quality["lowpass_hz"] <= needs.BELOW_LINE_NOISE_HZ).all():
        harmless += ["mains_db", "mains_prominence_db", "has_notch"]
    return harmless


def find_flagged_recordings(quality: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the rows from `add_faults` that are usable but have a fault that the report warns of, or are duplicates."""
    is_flagged = (
        quality[["has_bad_channels", "has_bridged_channels", "has_common_signal"]].any(axis=1)
        | (quality["fraction_rejected"] > needs.MUCH_REJECTED)
        | (quality["blinks_left_per_minute"] >= needs.MANY_BLINKS_PER_MINUTE)
    )
    return (is_flagged | _find_duplicates(quality)) & (quality["status"] == "ok")


def _find_duplicates(quality: pd.DataFrame) -> "pd.Series[bool]":
    """Mark every copy. Mark its original too if that is another participant's, as nothing says whose EEG it is."""
    labels = quality[list(IDENTITY)].itertuples(index=False)
    names = pd.Series([describe_recording(dict(zip(IDENTITY, row, strict=True))) for row in labels], quality.index)
    copies = quality[quality["duplicate_of"].notna()]
    owners = copies["duplicate_of"].map(dict(zip(names, quality["subject"], strict=True)))
    disputed = copies.loc[owners != copies["subject"], "duplicate_of"]
    return quality["duplicate_of"].notna() | names.isin(disputed)
