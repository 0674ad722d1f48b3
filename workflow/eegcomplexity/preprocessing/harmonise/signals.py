"""Bringing one filtered signal to the cohort's band, rate and length, and its quality tables up to date."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import fft

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import listing
from eegcomplexity.core.memory import allocate_samples
from eegcomplexity.core.segments import as_segments, to_mask
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.preprocessing.filters import resample_to_volts
from eegcomplexity.preprocessing.harmonise.settings import STOP_BAND_RATIO
from eegcomplexity.preprocessing.harmonise.target import Extent, Target, is_well_inside
from eegcomplexity.preprocessing.quality import describe_masks, describe_signal, measure_channels
from eegcomplexity.tables.rows import Frames, Row, stack

# The high-pass rises from zero to one over this range, or over an octave if that is less.
_HIGHPASS_TRANSITION_HZ = 0.5
# Under these masks the signal goes on. Under any other there may be none, so no filter reaches across it.
_KINDS_WITH_SIGNAL = ("artifact", "blink")

_EMPTIED = "masked throughout the harmonised length"


def harmonise_recording(signal: Signal, tables: Frames, extent: Extent, target: Target) -> tuple[Signal, Frames]:
    """Harmonise a recording that can meet the target. Tables and columns that this does not affect are passed on."""
    harmonised = harmonise_signal(signal, target)
    emptied = [name for name in signal.names if name not in harmonised.names]
    earlier_notes = tables["quality"]["reason"].item()
    if earlier_notes and target.band_hz:
        # They may speak of frequencies that are no longer analysed.
        earlier_notes = f"before harmonising, {earlier_notes}"
    notes = []
    if target.band_hz and not is_well_inside(target.band_hz, extent):
        own_band = f"its own pass band, {extent.low_hz:g}-{extent.high_hz:g} Hz"
        notes.append(f"harmonise_to.band_hz is close to the edge of {own_band}, whose filter may still show")
    if emptied:
        notes.append(f"{_EMPTIED}, and dropped: {listing(emptied, len(emptied))}")

    measured = measure_channels(harmonised)
    quality = tables["quality"].assign(
        reason="; ".join(filter(None, [*notes, earlier_notes])),
        n_bad_channels=tables["quality"]["n_bad_channels"] + len(emptied),
        **describe_signal(harmonised, measured),
    )
    if target.band_hz:
        quality["lowpass_hz"] = target.band_hz[1]
    channels = _update_channels(tables["channels"], measured, emptied)
    changed = {"quality": quality, "channels": channels, "masks": stack(describe_masks(harmonised))}
    return harmonised, tables | changed | tabulate_extent(extent, kept=True)


def tabulate_extent(extent: Extent, *, kept: bool) -> Frames:
    """Build a recording's row of the table `harmonised`."""
    band_and_rate = {name: getattr(extent, name) for name in ("low_hz", "high_hz", "sfreq")}
    return {"harmonised": stack([{"kept": kept, **band_and_rate, "seconds_used": extent.clean_s}])}


def harmonise_signal(signal: Signal, target: Target) -> Signal:
    """Filter, resample and crop a signal that can meet the target."""
    if target.band_hz and target.sfreq:
        signal = _filter_and_resample(signal, target.band_hz, target.sfreq)
    if target.seconds:
        signal = _keep_first_clean(signal, target.seconds)
    return signal


def band_pass(samples: Floats, sfreq: float, band_hz: list[float]) -> Floats:
    """Filter one continuous segment with zero phase, a gain of exactly 1 in the band, and raised-cosine flanks.

    The gain is a function of Hz, so it is the same at every rate. The cosine transform mirrors the segment's ends.
    """
    low_hz, high_hz = band_hz
    freqs = np.arange(len(samples)) * sfreq / (2 * len(samples))
    corners_hz = [low_hz - min(_HIGHPASS_TRANSITION_HZ, low_hz / 2), low_hz, high_hz, STOP_BAND_RATIO * high_hz]
    gain = np.sin(np.pi / 2 * np.interp(freqs, corners_hz, [0, 1, 1, 0])) ** 2
    return np.asarray(fft.idct(fft.dct(samples) * gain))


def _filter_and_resample(signal: Signal, band_hz: list[float], new_sfreq: float) -> Signal:
    gaps = {key: segments for key, segments in signal.masks.segments.items() if key[0] not in _KINDS_WITH_SIGNAL}
    gap_masks = Masks(signal.masks.n_samples, gaps)
    # With no channel, this moves only the masks.
    _, masks, _ = resample_to_volts({}, {}, signal.masks, signal.sfreq, new_sfreq)
    volts = allocate_samples(len(signal.names), masks.n_samples, np.float32)
    for row, (name, samples, clean) in enumerate(signal.channels()):
        # A large artifact would ring through the high-pass into the clean signal beside it.
        clean_samples = samples[to_mask(clean, len(samples))]
        samples = np.clip(samples, clean_samples.min(), clean_samples.max())
        continuous = gap_masks.clean(name)
        for start, stop in continuous:
            samples[start:stop] = band_pass(samples[start:stop], signal.sfreq, band_hz)
        volts[row] = resample_to_volts({name: samples}, {name: continuous}, signal.masks, signal.sfreq, new_sfreq)[0]
    notches_hz = [notch for notch in signal.notches_hz if notch[0] < STOP_BAND_RATIO * band_hz[1]]
    # The rate reached is a simple fraction of the old one, and within 0.03% of the rate asked for.
    return replace(
        signal, volts=volts, sfreq=new_sfreq, masks=masks, band_hz=band_hz, notches_hz=notches_hz, cutoff_hz=None
    )


def _keep_first_clean(signal: Signal, seconds: float) -> Signal:
    cropped = signal.cut(as_segments([0, _find_end_of_clean(signal, seconds)]))
    if len(cropped.names) < len(signal.names):
        # Without the channels that are masked throughout, the mean reaches the length sooner.
        return _keep_first_clean(cropped, seconds)
    return cropped


def _find_end_of_clean(signal: Signal, seconds: float) -> int:
    """Count the samples from the start that hold this much clean signal, averaged over channels."""
    running_total = np.cumsum(signal.masks.count_clean(signal.names))
    # Resampling rounds the masks' ends, which can cost a recording that was just long enough a few samples.
    wanted = min(round(seconds * signal.sfreq) * len(signal.names), running_total[-1])
    return int(np.searchsorted(running_total, wanted)) + 1


def _update_channels(channels: pd.DataFrame, measured: list[Row], emptied: list[str]) -> pd.DataFrame:
    by_channel = stack(measured).set_index("channel")
    names = channels["channel"]
    is_emptied = names.isin(emptied)
    return channels.assign(
        status=np.where(is_emptied, "bad", channels["status"]),
        reason=np.where(is_emptied, _EMPTIED, channels["reason"].fillna("") if "reason" in channels else ""),
        seconds_used=names.map(by_channel["seconds_used"]),
        sd_uv=names.map(by_channel["sd_uv"]),
    )
