"""The cleaning and harmonising that `init` turns on, from the headers and a look at some of the recordings."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.montage import are_sites
from eegcomplexity.pipeline.cohort_needs import (
    COMMON_SIGNAL_CORRELATION,
    MANY_BLINKS_PER_MINUTE,
    MIN_CHANNELS_FOR_AVERAGE,
    describe_unequal_bands,
    describe_unequal_lengths,
)
from eegcomplexity.preprocessing.ica import MIN_CHANNELS_FOR_ICA
from eegcomplexity.preprocessing.preprocess import preprocess_files
from eegcomplexity.preprocessing.quality import quality_tables
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.study.draft import Draft
from eegcomplexity.study.draft_findings import locate_samples_s, measure_s
from eegcomplexity.study.entries import Entry

_MOST_RECORDINGS = 16
_LOOK_S = 100.0
# The look ends after this many samples, a few seconds' work, so that it does not depend on the computer's speed.
_MOST_SAMPLES = 2e7
_MOST_SAMPLES_OF_ONE = _MOST_SAMPLES / 4
_COLUMNS = ["low_hz", "high_hz", "n_channels", "blinks_per_minute", "channel_correlation"]


@dataclass(frozen=True)
class Advice:
    """A setting of the study file, within `section` unless that is "", and why it is on."""

    section: str
    setting: str
    reasons: list[str]


def advise_cleaning(draft: Draft) -> list[Advice]:
    quality = _look_at_recordings(draft)
    advice = [
        *_advise_ica(draft, quality),
        Advice(
            "preprocess",
            "reject_rule: calibrated",
            ["The papers' rule discards more clean signal the more channels there are."],
        ),
        *_advise_reference(draft, quality),
    ]
    return advice + _advise_harmonising(draft, quality)


def write_advice(advice: Sequence[Advice]) -> str:
    """Write the settings as a part of a study file."""
    lines, section = [], None
    for item in advice:
        if item.section != section:
            section = item.section
            lines += ["", f"{section}:"] if section else [""]
        indent = "  " if section else ""
        lines += [f"{indent}# {reason}" for reason in item.reasons]
        lines.append(indent + item.setting)
    return "\n".join(lines) + "\n"


def _advise_ica(draft: Draft, quality: pd.DataFrame) -> list[Advice]:
    if draft.headers.any_intracranial:
        return []
    channels = draft.headers.channels
    if n_blinking := int((quality["blinks_per_minute"] >= MANY_BLINKS_PER_MINUTE).sum()):
        reason = f"There are blinks in {n_blinking} of the {len(quality)} recordings that were looked at."
    elif len(channels) >= MIN_CHANNELS_FOR_ICA and are_sites(channels):
        reason = "Scalp EEG holds eye and heart activity. Remove this line if the recordings are already cleaned."
    else:
        return []
    return [Advice("preprocess", "ica: true", [reason])]


def _advise_reference(draft: Draft, quality: pd.DataFrame) -> list[Advice]:
    correlations = quality.loc[quality["n_channels"] >= MIN_CHANNELS_FOR_AVERAGE, "channel_correlation"].dropna()
    if draft.headers.any_intracranial or correlations.empty or correlations.median() <= COMMON_SIGNAL_CORRELATION:
        return []
    reason = f"One common signal dominates all channels, which correlate at {correlations.median():.2f}."
    return [Advice("preprocess", "rereference: average", [reason])]


def _advise_harmonising(draft: Draft, quality: pd.DataFrame) -> list[Advice]:
    headers = draft.headers
    stated_low_hz = [low_hz for low_hz, _ in headers.bands_hz]
    stated_high_hz = [high_hz for _, high_hz in headers.bands_hz]
    sfreqs = list(headers.sfreqs.values())
    lengths_s = [measure_s(entry, headers) for entry in draft.study.entries.values()]
    differences = {
        # A header's edge is not set against a spectrum's: one filter would seem to be two.
        "band": describe_unequal_bands(quality["low_hz"].tolist(), quality["high_hz"].tolist(), sfreqs)
        or describe_unequal_bands(stated_low_hz, stated_high_hz, sfreqs),
        "duration": describe_unequal_lengths([length_s for length_s in lengths_s if length_s]),
    }
    needed = {part: difference for part, difference in differences.items() if difference}
    if not needed:
        return []
    reasons = [f"The recordings' {difference}, which alone would move the measures." for difference in needed.values()]
    if "band" in needed:
        reasons.append(
            "The common band lies inside the narrowest. If all had one filter, state preprocess.recorded_band_hz."
        )
    return [Advice("", f"harmonise: [{', '.join(needed)}]", reasons)]


def _look_at_recordings(draft: Draft) -> pd.DataFrame:
    """Give the rows of quality.tsv for the start of some recordings, as the default settings filter them."""
    settings = FilterStepSettings(matrix=draft.study.settings.matrix)
    headers = draft.headers
    rows = []
    n_samples = 0.0
    for entry in _spread_over_design(draft):
        path = entry.selection.files[0].path
        samples_per_s = headers.sfreqs[path] * headers.n_channels[path] * len(entry.selection.files)
        look_s = min(_LOOK_S, _MOST_SAMPLES_OF_ONE / samples_per_s)
        start_s = min((start_s for start_s, _ in locate_samples_s(entry, headers) or []), default=0.0)
        selection = replace(entry.selection, segments_s=((start_s, start_s + look_s),))
        try:
            signal, log = preprocess_files(selection, settings)
        except DataError:
            # The run leaves it out, and says why.
            continue
        rows.append(quality_tables(signal, log)["quality"].iloc[0])
        n_samples += signal.volts.size
        if len(rows) == _MOST_RECORDINGS or n_samples >= _MOST_SAMPLES:
            break
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=float)


def _spread_over_design(draft: Draft) -> list[Entry]:
    """Take the readable recordings from each group, condition and session in turn, evenly spaced within each."""
    participants = draft.participants
    levels = participants.columns.get("group", [])
    group_of = {subject: level for (subject, _), level in zip(participants.keys, levels, strict=False)}
    cells = defaultdict(list)
    for entry in draft.study.entries.values():
        if measure_s(entry, draft.headers) != 0:
            cells[group_of.get(entry.subject), entry.condition, entry.session].append(entry)
    turns = []
    for entries in cells.values():
        # Twice as many as are needed, since some may prove unusable.
        n_taken = min(len(entries), 2 * math.ceil(_MOST_RECORDINGS / len(cells)))
        spaced = [entries[index] for index in np.linspace(0, len(entries) - 1, n_taken).round().astype(int)]
        turns += list(enumerate(spaced[::2] + spaced[1::2]))
    return [entry for _, entry in sorted(turns, key=lambda turn: turn[0])]
