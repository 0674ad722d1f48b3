"""Pictures of a cleaned recording for its card: its amplitude by channel and time, and two stretches of its traces.

They are small images, whose size does not depend on the recording's length or rate. The page adds the labels.
"""

import base64
import io
import json
import math

import numpy as np
from PIL import Image, ImageDraw

from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.segments import runs, to_mask
from eegcomplexity.core.signal import Signal
from eegcomplexity.readers.load import LoadedRecording
from eegcomplexity.tables.rows import Frames, Row, stack

# A second is outlying at this many times its channel's usual amplitude, or this many times less.
_LARGE, _FAINT = 3, 5
# Scalp EEG seldom swings further, so this is outlying even where it is usual.
_LARGE_UV = 500
_STRETCH_S = 4
_MOST_TRACES, _MOST_ROWS, _MOST_COLUMNS, _MOST_TICKS = 21, 64, 300, 12
_PIXELS_PER_S, _PIXELS_PER_TRACE = 120, 32
_WHITE, _INK, _ORANGE = np.array([(255, 255, 255), (8, 36, 84), (240, 150, 50)])
# The map's shades run over this range, in multiples of the recording's median amplitude.
_PALEST, _DARKEST, _N_SHADES, _N_TINTS = 0.5, 8, 9, 4


def picture_recording(signal: Signal, recorded: LoadedRecording) -> Frames:
    """Draw a signal beside the recording that it was cleaned from. The table's one row holds the pictures as JSON."""
    n_samples, names = signal.masks.n_samples, list(recorded.eeg)
    # Each continuous piece of the file is cut into seconds of its own, so that no stretch spans a jump of the clock.
    continuous, starts_s = signal.pieces()
    bounds = np.append(continuous[:, 0], n_samples)
    offsets_s = [np.arange(math.ceil((length - 0.5) / signal.sfreq)) for length in np.diff(bounds)]
    pieces = np.repeat(np.arange(len(offsets_s)), list(map(len, offsets_s)))
    starts = bounds[pieces] + np.round(np.concatenate(offsets_s) * signal.sfreq).astype(int)
    times_s = starts_s[pieces] + np.concatenate(offsets_s)

    amplitudes, kept = _measure_seconds(signal, names, starts)
    median = float(np.median(amplitudes[amplitudes > 0])) if amplitudes.any() else 1.0
    kept_s = kept * np.diff(starts, append=n_samples) / signal.sfreq
    oddness, doubt = _judge_seconds(amplitudes, kept_s, median, signal.calibrated and not signal.intracranial)
    worst_row, worst = np.unravel_index(oddness.argmax(), oddness.shape)
    rows = np.linspace(0, len(names) - 1, min(len(names), _MOST_TRACES)).round().astype(int)
    rows[np.abs(rows - worst_row).argmin()] = worst_row
    shown, scale = [names[row] for row in rows], _round_up(median)

    def draw_stretch(title: str, second: int) -> Row:
        first, stop = bounds[pieces[second] : pieces[second] + 2]
        length = round(_STRETCH_S * signal.sfreq)
        start = max(first, min(starts[second] - length // 2, stop - length))
        stop = min(stop, start + length)
        start_s = times_s[second] + (start - starts[second]) / signal.sfreq
        times = {"start_s": start_s, "stop_s": start_s + (stop - start) / signal.sfreq}
        return {"title": title} | times | _draw_before_and_after(signal, recorded, shown, start, stop, scale)

    stretches = [
        draw_stretch("Typical", _find_typical(oddness, kept_s)),
        draw_stretch(f"Worst kept, in {names[worst_row]}", int(worst)),
    ]
    rows_per_line = math.ceil(len(names) / _MOST_ROWS)
    pictures = {
        "doubt": doubt,
        "unit": "µV" if signal.calibrated else "units",
        "map": _draw_map(amplitudes / median, kept, rows_per_line),
        "map_channels": names[::rows_per_line],
        "map_range": [_PALEST * median, _DARKEST * median],
        "ticks": _choose_ticks(times_s, np.searchsorted(starts, bounds[:-1])),
        "stretches": stretches,
        "stretch_s": _STRETCH_S,
        "channels": shown,
        "scale": scale,
    }
    return {"pictures": stack([{"json": json.dumps(pictures)}])}


def _measure_seconds(signal: Signal, names: list[str], starts: Ints) -> tuple[Floats, Floats]:
    """Measure the peak-to-peak amplitude of what is kept of each channel's seconds, and the proportion that is kept."""
    amplitudes, kept = np.zeros((2, len(names), len(starts)))
    for name, samples, clean in signal.channels():
        row, is_clean = names.index(name), to_mask(clean, len(samples))
        samples[~is_clean] = np.nan
        amplitudes[row] = np.fmax.reduceat(samples, starts) - np.fmin.reduceat(samples, starts)
        kept[row] = np.add.reduceat(is_clean, starts, dtype=np.int32) / np.diff(starts, append=len(samples))
    return np.nan_to_num(amplitudes), kept


def _judge_seconds(amplitudes: Floats, kept_s: Floats, median: float, is_scalp_uv: bool) -> tuple[Floats, float]:
    """Compute each second's oddness, which is over 1 if it is outlying, and the outlying seconds' share of the power.

    A faint second weighs as a usual one. A channel that is unlike the others throughout is outlying throughout.
    """
    usual = np.array([[np.median(row[row > 0]) if row.any() else median] for row in amplitudes])
    usual = np.minimum(np.clip(usual, median / 2, 2 * median), _LARGE_UV / _LARGE if is_scalp_uv else np.inf)
    ratios = np.maximum(amplitudes / usual, 1e-3)
    # A scrap of a second is faint for being short.
    oddness = np.maximum(ratios / _LARGE, (kept_s > 0.5) / (_FAINT * ratios)) * (kept_s > 0)
    power = kept_s * np.maximum(amplitudes, usual) ** 2
    return oddness, float(power[oddness > 1].sum() / power.sum())


def _find_typical(oddness: Floats, kept_s: Floats) -> int:
    """Find the middle second of the stretch of median oddness, among those that are least masked."""
    in_stretch = np.ones(_STRETCH_S)
    centred = slice((_STRETCH_S - 1) // 2, (_STRETCH_S - 1) // 2 + kept_s.shape[1])
    clean_s = np.convolve(kept_s.mean(axis=0), in_stretch)[centred]
    candidates = np.flatnonzero(clean_s >= 0.95 * clean_s.max())
    ranked = candidates[np.convolve(oddness.max(axis=0), in_stretch)[centred][candidates].argsort(kind="stable")]
    return int(ranked[len(ranked) // 2])


def _draw_map(ratios: Floats, kept: Floats, rows_per_line: int) -> str:
    """Shade each cell by the largest amplitude that is kept in it, and tint it by how much of it is masked."""
    n_rows, n_seconds = kept.shape
    columns = np.linspace(0, n_seconds, min(n_seconds, _MOST_COLUMNS), endpoint=False).round().astype(int)

    def by_cell(combine: np.ufunc, values: Floats) -> Floats:
        return combine.reduceat(combine.reduceat(values, columns, axis=1), range(0, n_rows, rows_per_line))

    darkness = np.log(by_cell(np.maximum, ratios).clip(_PALEST, _DARKEST) / _PALEST) / np.log(_DARKEST / _PALEST)
    masked = by_cell(np.add, 1 - kept) / by_cell(np.add, np.ones_like(kept))
    # Any mask shows. The last tint hides the shade, so it is only for cells of which nothing is kept.
    tints = np.ceil(masked * (_N_TINTS - 2)) + (masked == 1)
    cells = tints * _N_SHADES + np.round(darkness * (_N_SHADES - 1))
    shades = np.linspace(_WHITE, _INK, _N_SHADES)
    return _encode(Image.fromarray(cells.astype(np.uint8)), np.linspace(shades, [_ORANGE] * _N_SHADES, _N_TINTS))


def _choose_ticks(times_s: Floats, piece_starts: Ints) -> list[tuple[float, float]]:
    """List places along the map, from 0 to 1, with their times. Where the clock jumps comes before round numbers."""
    n_seconds = len(times_s)
    ticks: list[int] = []
    for second in [*piece_starts.tolist(), *range(0, n_seconds, math.ceil(_round_up(n_seconds / _MOST_TICKS)))]:
        if all(abs(second - other) >= n_seconds / _MOST_TICKS for other in [*ticks, n_seconds]):
            ticks.append(second)
    return [(second / n_seconds, times_s[second]) for second in sorted(ticks)]


def _draw_before_and_after(
    signal: Signal, recorded: LoadedRecording, names: list[str], start: int, stop: int, scale: float
) -> Row:
    """Draw every sample, with `scale` between two channels. What is masked or dropped lies on orange."""
    size = (_STRETCH_S * _PIXELS_PER_S, (len(names) + 2) * _PIXELS_PER_TRACE)
    before, after = Image.new("P", size), Image.new("P", size)
    as_recorded = slice(*(round(sample * recorded.sfreq / signal.sfreq) for sample in (start, stop)))
    for row, name in enumerate(names):
        is_kept = to_mask((signal.masks.clean(name) - start).clip(0), stop - start) & (name in signal.names)
        for left, right in runs(~is_kept) * _PIXELS_PER_S / signal.sfreq:
            box = (left, (row + 1) * _PIXELS_PER_TRACE, right, (row + 2) * _PIXELS_PER_TRACE)
            ImageDraw.Draw(after).rectangle(box, fill=2)
    for row, name in enumerate(names):
        _draw_trace(before, row, recorded.eeg[name][as_recorded] / scale, recorded.sfreq)
        if name in signal.names:
            volts = signal.volts[signal.names.index(name), start:stop].astype(float)
            _draw_trace(after, row, 1e6 * volts / scale, signal.sfreq)
    palette = np.array([_WHITE, _INK, (_ORANGE + _WHITE) / 2])
    return {"before": _encode(before, palette), "after": _encode(after, palette)}


def _draw_trace(image: Image.Image, row: int, samples: Floats, sfreq: float) -> None:
    """Draw samples about their median, positive up, and leave a gap where they are missing."""
    is_known = np.isfinite(samples)
    for start, stop in runs(is_known):
        heights = (row + 1.5 - (samples[start:stop] - np.median(samples[is_known]))) * _PIXELS_PER_TRACE
        points = np.column_stack([np.arange(start, stop) * _PIXELS_PER_S / sfreq, heights.clip(-1, image.height)])
        ImageDraw.Draw(image).line(points.ravel().tolist(), fill=1)


def _encode(image: Image.Image, palette: Floats) -> str:
    # The fewer colours there are, the fewer bits a pixel takes.
    image.putpalette(palette.reshape(-1, 3)[: np.max(np.asarray(image)) + 1].astype(np.uint8).tobytes())
    png = io.BytesIO()
    image.save(png, "PNG")
    return base64.b64encode(png.getvalue()).decode()


def _round_up(value: float) -> float:
    """Round up to 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= value)
