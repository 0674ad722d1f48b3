"""Bringing samples to microvolts, whatever their file says or fails to say."""

import re
from collections.abc import Sequence

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.signal import MAX_SD_UV, MIN_SD_UV

_MICROVOLTS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3}
# The micro sign, in UTF-8, Latin-1, Shift JIS and DOS, and when decoded wrongly once.
_MICRO = "u|µ|μ|Μ|Âµ|Î¼|\x83Ê|æ|micro-?"
_PREFIXES = {"uV": _MICRO, "mV": "m|milli-?", "nV": "n|nano-?", "V": ""}
# What writers put where they know no unit, and what is left of a voltage's unit once it is mangled.
_NO_UNIT = re.compile(
    rf"[^a-z%°]*|{_MICRO}|.{{0,6}}v(olts?)?[^a-z\d/²]*(rms|pp)?|a\.? ?u\.?|arb.*|n/?a|nan|none|null|unk.*|undefined"
    r"|units?|raw|counts?|bits?|lsb|ad[cu].*|digit.*|eeg",
    re.IGNORECASE,
)
# Units are 1000 apart, so at most one puts a channel's SD in the usual range.
_MIN_USUAL_SD_UV = 1.0
_MAX_USUAL_SD_UV = 500.0
# A longer recording's epochs are thinned evenly to this many.
_MAX_EPOCHS = 600
_NO_THRESHOLDS = "amplitude thresholds in µV were not applied"


def microvolts_per(unit: str) -> float | None:
    """Look up the size of a unit of voltage, or None for any other text."""
    names = (name for name, prefix in _PREFIXES.items() if re.fullmatch(f"(?i)({prefix}) ?v(olts?)?", unit.strip()))
    return next((_MICROVOLTS[name] for name in names), None)


def is_other_quantity(unit: str) -> bool:
    """Tell whether a unit is that of something other than a voltage. A blank or arbitrary unit says nothing."""
    return microvolts_per(unit) is None and not _NO_UNIT.fullmatch(unit.strip())


def typical_sd(samples: Floats, sfreq: float) -> float:
    """Compute the median SD of the 1 s epochs that vary, which drift and artifacts hardly move."""
    epoch_length = min(len(samples), round(sfreq))
    n_epochs = len(samples) // epoch_length
    epochs = samples[: n_epochs * epoch_length].reshape(n_epochs, epoch_length)
    epochs = epochs[:: 1 + n_epochs // _MAX_EPOCHS]
    with np.errstate(invalid="ignore"):
        varies = np.ptp(epochs, axis=1) > 0
        sds = epochs.std(axis=1)[varies]
    sds = sds[np.isfinite(sds)]
    return float(np.median(sds)) if len(sds) else 0.0


def scale_to_microvolts(
    data: Sequence[Floats], units: Sequence[str], sfreq: float, fallback_unit: str
) -> tuple[bool, list[str]]:
    """Scale each row in place by its own unit, or else by `fallback_unit`, which may be `auto` or `unknown`.

    Return whether the samples are now truly in µV, and any notes.
    """
    scales = np.array([microvolts_per(unit) or microvolts_per(fallback_unit) or np.nan for unit in units])
    sds = np.array([typical_sd(row, sfreq) for row in data])
    calibrated = True
    notes = []

    has_no_unit = np.isnan(scales)
    scales[has_no_unit] = 1.0
    unitless_sd = _median_without_flat(sds[has_no_unit])
    if unitless_sd:
        fits = [unit for unit, size in _MICROVOLTS.items() if _MIN_USUAL_SD_UV <= unitless_sd * size < _MAX_USUAL_SD_UV]
        if fits and fallback_unit == "auto":
            scales[has_no_unit] = _MICROVOLTS[fits[0]]
            notes.append(f"the unit is not stated: {fits[0]} fits the amplitude and was assumed")
        else:
            calibrated = False
            notes.append(f"unknown unit: {_NO_THRESHOLDS}")

    sd_uv = _median_without_flat(sds * scales)
    if calibrated and sd_uv and not MIN_SD_UV <= sd_uv <= MAX_SD_UV:
        calibrated = False
        notes.append(f"the stated unit gives an SD of {sd_uv:.3g} µV, which no EEG has: {_NO_THRESHOLDS}")
    for row, scale in zip(data, scales, strict=True):
        row *= scale
    return calibrated, notes


def _median_without_flat(sds: Floats) -> float:
    """Take the median SD of the channels that vary, or 0 if none does."""
    varying = sds[sds > 0]
    return float(np.median(varying)) if len(varying) else 0.0
