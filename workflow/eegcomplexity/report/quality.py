"""What preprocessing did to the recordings: summaries of cleaning and harmonising, and a card for each recording."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import starmap

import pandas as pd

from eegcomplexity.core.errors import listing
from eegcomplexity.core.names import IDENTITY, MISSING
from eegcomplexity.pipeline.cohort_needs import format_range
from eegcomplexity.plotting.cards import CardPanel, RecordingKey, Stroke, line_path, split_by_recording
from eegcomplexity.plotting.scalp_maps import scalp_map_png
from eegcomplexity.report.tables import list_rows
from eegcomplexity.settings import Settings
from eegcomplexity.stats.results import AnalysisReport, Results
from eegcomplexity.tables.rows import Row

# Each column's title, the decimals to show, and the part of `harmonise` that decides it.
_QUANTITIES = {
    "low_hz": ("Lower edge of the pass band (Hz)", 1, "band"),
    "high_hz": ("Upper edge of the pass band (Hz)", 1, "band"),
    "sfreq": ("Sampling rate (Hz)", 1, "band"),
    "seconds_used": ("Clean signal in a recording (s)", 0, "duration"),
}


@dataclass(frozen=True)
class HarmonisingSummary:
    """Each of `rows` is a quantity, its range over the recordings as they were, and its value as analysed."""

    text: str
    rows: list[tuple[str, str, str]]


def describe_cleaning(results: Results) -> str:
    """Sum up what ICA or its fallbacks did, or return "" if the study has neither."""
    quality = results.table("quality", status="ok")
    methods = quality["eye_correction"].value_counts()
    sentences = []
    if n_fitted := quality["n_components_removed"].count():
        removed = results.table("components", removed=True).merge(quality[list(IDENTITY)])
        labels = [f"{count} {str(label).replace('_', ' ')}" for label, count in removed["label"].value_counts().items()]
        sentences.append(f"ICA was fitted to {n_fitted} of {len(quality)} recordings.")
        if labels:
            each = format_range(quality["n_components_removed"].dropna().tolist())
            sentences.append(f"Components removed, {each} a recording, as ICLabel labelled them: {listing(labels)}.")
        else:
            sentences.append("No component was removed.")
    if "eog_regression" in methods:
        sentences.append(f"The EOG was regressed out of {methods['eog_regression']} of {len(quality)} recordings.")
    if "blink_rejection" in methods:
        sentences.append(f"Blinks were masked in {methods['blink_rejection']} of {len(quality)} recordings.")
    blinks = quality[["blinks_per_minute", "blinks_left_per_minute"]].dropna()
    if sentences and len(blinks):
        before, after = blinks.mean()
        sentences.append(f"On average there were {before:.1f} blinks a minute, and {after:.1f} are left.")
    return " ".join(sentences)


def summarise_harmonising(results: Results, settings: Settings) -> HarmonisingSummary | None:
    """Say what harmonising chose and what it cost, or return None if the study has none."""
    parts = settings.harmonise
    if not parts:
        return None
    before, after = results.table("harmonised"), results.table("quality", status="ok")
    rows = []
    for column, (title, decimals, part) in _QUANTITIES.items():
        if part in parts:
            as_recorded = format_range(before[column].tolist(), decimals)
            rows.append((title, as_recorded, format_range(after[column].tolist(), decimals)))

    given = {"band": "one pass band and sampling rate", "duration": "the same amount of clean signal"}
    sentences = [f"Before any measure, every recording was given {', and '.join(given[part] for part in parts)}."]
    available_s = results.table("harmonised", kept=True)["seconds_used"].sum()
    lost_s = available_s - after["seconds_used"].sum()
    if lost_s >= 1:
        lost = lost_s / available_s
        sentences.append(f"That cost {lost_s:.0f} s of {available_s:.0f} s of clean signal ({lost:.0%}).")
    if n_left_out := len(results.table("harmonised", kept=False)):
        sentences.append(
            f"Left out, so as not to hold back the rest: {n_left_out} of {len(before)} recordings. "
            "tables/quality.tsv gives each reason."
        )
    else:
        sentences.append("No recording was left out for it.")
    return HarmonisingSummary(" ".join(sentences), rows)


def recording_cards(
    results: Results, reports: Iterable[AnalysisReport], pictures: Mapping[RecordingKey, Row]
) -> list[Row]:
    """Make the cards: rows of quality.tsv with their drawings. The most doubtful come first, and then the shortest."""
    design, spectra = results.design, split_by_recording(results.table("raw_spectra"))
    panels_by_analysis = [report.card_panels(results) for report in reports if report.card_panels]
    components = removed_components(results)
    # A participant who is not in the statistics has a card too.
    participants = {row["subject"]: row for row in list_rows(results.table("participants"))}
    cards = []
    for row in list_rows(results.table("quality", status="ok").fillna({"reason": ""})):
        key = tuple(row[column] for column in IDENTITY)
        levels = {group: participants.get(row["subject"], {}).get(group) for group in design.groupings}
        levels |= {column: row[column] for column in ("session", "condition", "run")}
        known = {column: str(level) for column, level in levels.items() if pd.notna(level) and level != MISSING}
        panels = [_spectrum_panel(spectra.get(key))]
        panels.extend(of_analysis[key] for of_analysis in panels_by_analysis if key in of_analysis)
        title = ", ".join([row["subject"], *starmap(design.name_level, known.items())])
        cards.append(row | pictures[key] | {"title": title, "panels": panels, "components": components.get(key, [])})
    return sorted(cards, key=lambda card: (-card["doubt"], card["seconds_used"]))


def removed_components(results: Results) -> dict[RecordingKey, list[Row]]:
    """List each recording's removed components, with the scalp map as `png`: in base 64, or "" without positions."""
    removed, key = results.table("components", removed=True), [*IDENTITY, "component"]
    maps = results.table("component_maps").merge(removed[key])
    weights: dict[tuple[object, ...], dict[str, float]] = defaultdict(dict)
    for *of_component, channel, weight in maps[[*key, "channel", "weight"]].itertuples(index=False):
        weights[tuple(of_component)][channel] = weight
    by_recording = defaultdict(list)
    for row in list_rows(removed):
        recording = tuple(row[column] for column in IDENTITY)
        by_recording[recording].append(row | {"png": scalp_map_png(weights[*recording, row["component"]])})
    return by_recording


def _spectrum_panel(spectrum: pd.DataFrame | None) -> CardPanel:
    if spectrum is None:
        return CardPanel("spectrum", [], "too short for a spectrum")
    freqs, decibels = spectrum["frequency_hz"].to_numpy(), spectrum["decibels"].to_numpy()
    low, high = decibels.min(), decibels.max()
    line = line_path(freqs / freqs[-1], (decibels - low) / max(high - low, 1))
    return CardPanel("spectrum", [Stroke(line, "#222")], f"0-{freqs[-1]:.0f} Hz, {round(low)} to {round(high)} dB")
