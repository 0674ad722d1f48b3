"""A filtered signal on disk: FIF for the samples, and JSON for what FIF cannot hold exactly."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eegcomplexity.numerics.spans import as_spans
from eegcomplexity.recording.masks import Masks
from eegcomplexity.recording.signal import Signal

_PLAIN_FIELDS = ("names", "sfreq", "calibrated", "intracranial", "band_hz", "notches_hz")
_SAMPLES_PER_READ = 2**22


def describe(signal: Signal) -> dict[str, Any]:
    spans = [
        [kind, channel, spans.tolist()] for (kind, channel), spans in signal.masks.spans.items()
    ]
    return {name: getattr(signal, name) for name in _PLAIN_FIELDS} | {
        "n_samples": signal.masks.n_samples,
        "masks": spans,
    }


def write_fif(signal: Signal, path: Path, description: str) -> None:
    """The header is made anew, so no name or date in the original's can reach it."""
    info = mne.create_info(
        list(signal.names), signal.sfreq, "seeg" if signal.intracranial else "eeg"
    )
    info["description"] = description
    with info._unlock():
        info["highpass"], info["lowpass"] = map(float, signal.band_hz)
    raw = mne.io.RawArray(signal.volts, info, verbose="error")
    marks = [
        (
            start / signal.sfreq,
            (stop - start) / signal.sfreq,
            f"BAD_{kind}",
            [channel] if channel else [],
        )
        for (kind, channel), spans in signal.masks.spans.items()
        for start, stop in spans.tolist()
    ]
    if marks:
        onsets, durations, labels, channels = map(list, zip(*marks, strict=True))
        raw.set_annotations(
            mne.Annotations(onsets, durations, labels, ch_names=channels), verbose="error"
        )
    # A large recording becomes several files. The first, which names the rest, is moved in last.
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".partial-") as folder:
        for file in reversed(raw.save(Path(folder, path.name), verbose="error")):
            Path(file).replace(path.with_name(Path(file).name))


def read_signal(fif: Path, facts: Mapping[str, Any]) -> Signal:
    raw = mne.io.read_raw_fif(fif, verbose="error")
    volts = np.empty((len(raw.ch_names), raw.n_times), dtype=np.float32)
    step = _SAMPLES_PER_READ // len(volts)
    for start in range(0, raw.n_times, step):
        volts[:, start : start + step] = raw.get_data(
            start=start, stop=start + step, verbose="error"
        )
    masks = Masks(
        facts["n_samples"],
        {(kind, channel): as_spans(spans) for kind, channel, spans in facts["masks"]},
    )
    return Signal(volts=volts, masks=masks, **{name: facts[name] for name in _PLAIN_FIELDS})
