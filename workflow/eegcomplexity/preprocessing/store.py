"""A filtered signal on disk: FIF for the samples, and JSON for what FIF cannot hold exactly."""

import tempfile
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eegcomplexity.core.files import from_plain
from eegcomplexity.core.memory import allocate_samples, log_memory_needed
from eegcomplexity.core.segments import lengths
from eegcomplexity.core.signal import Signal
from eegcomplexity.preprocessing.cohort import SignalHeader

_SAMPLES_PER_READ = 2**20
# With MNE's buffers of 1 s, most of the time goes into handling each.
_SAMPLES_PER_BUFFER = 2**16


def signal_header(signal: Signal) -> SignalHeader:
    masks = [(kind, channel, segments.tolist()) for (kind, channel), segments in signal.masks.segments.items()]
    return from_plain(vars(signal) | {"n_samples": signal.masks.n_samples, "masks": masks}, SignalHeader)


def signal_as_raw(signal: Signal, description: str) -> Any:
    """Make an MNE `Raw`. The header is made anew, so no name or date in the original's can reach it."""
    info = mne.create_info(list(signal.names), signal.sfreq, "seeg" if signal.intracranial else "eeg")
    # An existing Info lets only MNE's own filters set the pass band.
    low_hz, high_hz = map(float, signal.band_hz)
    info = mne.Info(info, description=description, highpass=low_hz, lowpass=high_hz)
    # MNE would make its own copy in double precision, in memory.
    volts = allocate_samples(len(signal.names), signal.masks.n_samples, np.float64)
    volts[:] = signal.volts
    raw = mne.io.RawArray(volts, info, verbose="error")
    annotations = mne.Annotations([], [], [])
    for (kind, channel), segments in signal.masks.segments.items():
        onsets_s, durations_s = segments[:, 0] / signal.sfreq, lengths(segments) / signal.sfreq
        channels = [channel] if channel else []
        annotations.append(onsets_s, durations_s, [f"BAD_{kind}"] * len(segments), [channels] * len(segments))
    raw.set_annotations(annotations, verbose="error")
    return raw


def write_fif(signal: Signal, path: Path, description: str) -> None:
    raw = signal_as_raw(signal, description)
    buffer_s = _SAMPLES_PER_BUFFER / len(signal.names) / signal.sfreq
    path.parent.mkdir(parents=True, exist_ok=True)
    # A large recording becomes several files. The first, which names the rest, is moved in last.
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".partial-") as folder:
        for file in reversed(raw.save(Path(folder, path.name), buffer_size_sec=buffer_s, verbose="error")):
            Path(file).replace(path.with_name(Path(file).name))


def read_signal(fif: Path, header: SignalHeader) -> Signal:
    raw = mne.io.read_raw_fif(fif, verbose="error")
    log_memory_needed(len(header.names), header.n_samples)
    volts = allocate_samples(len(header.names), header.n_samples, np.float32)
    # MNE returns double precision, so a long recording is read a piece at a time.
    piece_length = max(1, _SAMPLES_PER_READ // len(volts))
    for start in range(0, header.n_samples, piece_length):
        stop = min(start + piece_length, header.n_samples)
        volts[:, start:stop] = raw.get_data(start=start, stop=stop, verbose="error")
    alike = {name: value for name, value in vars(header).items() if name not in ("n_samples", "masks")}
    return Signal(volts, masks=header.read_masks(), **alike)
