"""Neuroscan CNT files, whose header does not say if a sample has 16 or 32 bits.

MNE's reader fails on a rejection that is never closed and on a partial read across blocks, and drops the pauses.
The layout is described at https://paulbourke.net/dataformats/eeg/.
"""

import math
import struct
from pathlib import Path

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.errors import DataError
from eegcomplexity.readers.source import Annotation, Channel, Source, StoredArray, check_size

_SETUP_BYTES = 900
# A channel's label, whether it is bad, its baseline, its sensitivity and its calibration.
_CHANNEL = struct.Struct("<10s4x?32xh10xf8xf")
_VOLTS_PER_STEP = 1e-6 / 204.8
_TABLE_HEADER = struct.Struct("<BII")
_EVENT_BYTES = {1: 8, 2: 19, 3: 19}
# The upper four bits of an event's fourth byte: the amplifier was reset or stopped, or a rejection starts or ends.
_DISCONTINUITY_CODES, _REJECT, _ACCEPT = (0xB, 0xE), 0xC, 0xD
_N_INSPECTED_SAMPLES = 4000


def open_neuroscan(path: Path) -> Source:
    content = np.memmap(path, np.uint8, "r")
    setup = content[:_SETUP_BYTES].tobytes()
    if len(setup) < _SETUP_BYTES:
        raise DataError("it is cut short within its header")
    n_channels, sfreq = struct.unpack_from("<H4xH", setup, 370)
    has_low_pass, has_high_pass = struct.unpack_from("<??", setup, 438)
    # `block_bytes` is how much of one channel is stored before the next, or at most 1 if that is one sample.
    n_claimed, low_hz, high_hz, events_offset, block_bytes = struct.unpack_from("<ixf2xf7xI4xi", setup, 864)
    samples_offset = _SETUP_BYTES + _CHANNEL.size * n_channels
    if not n_channels or not sfreq or events_offset < samples_offset + 8 * n_channels:
        raise DataError("its header describes no samples")
    if events_offset + _TABLE_HEADER.size > len(content):
        raise DataError("it is cut short: the table at its end, which marks its pauses, is missing")

    stored = content[samples_offset:events_offset]
    sample_bytes = _find_sample_bytes(stored, n_channels, n_claimed, block_bytes)
    blocks = _as_blocks(stored, n_channels, sample_bytes, block_bytes)
    n_blocks, _, block_length = blocks.shape
    duration_s = n_blocks * block_length / sfreq
    check_size(blocks.size, duration_s)

    band_hz = (low_hz if has_high_pass and low_hz > 0 else 0.0, high_hz if has_low_pass and high_hz > 0 else math.inf)
    channels, baselines, gains = [], [], []
    descriptions = content[_SETUP_BYTES:samples_offset].tobytes()
    for label, is_bad, baseline, sensitivity, calibration in _CHANNEL.iter_unpack(descriptions):
        name, fault = label.partition(b"\0")[0].decode("latin-1"), "marked bad in the file" if is_bad else ""
        channels.append(Channel(name, float(sfreq), "V", fault=fault, band_hz=band_hz))
        baselines.append([float(baseline)])
        gains.append([calibration * sensitivity * _VOLTS_PER_STEP])

    def read(rows: list[int], start: int, stop: int) -> Floats:
        first, n_skipped = divmod(start, block_length)
        steps = blocks[first : math.ceil(stop / block_length), rows].swapaxes(0, 1).reshape(len(rows), -1)
        steps = steps[:, n_skipped : n_skipped + stop - start]
        return np.ascontiguousarray((steps - np.array(baselines)[rows]) * np.array(gains)[rows])

    table = content[events_offset:].tobytes()
    annotations, cuts_s = _read_events(table, samples_offset, sample_bytes * n_channels, sfreq, duration_s)
    return Source(channels, duration_s, read, annotations).cut_at(cuts_s)


def _as_blocks(stored: StoredArray, n_channels: int, sample_bytes: int, block_bytes: int) -> StoredArray:
    """View the whole blocks of samples as blocks x channels x time."""
    block_length = max(1, block_bytes // sample_bytes)
    n_bytes = len(stored) - len(stored) % (n_channels * block_length * sample_bytes)
    return stored[:n_bytes].view(f"<i{sample_bytes}").reshape(-1, n_channels, block_length)


def _find_sample_bytes(stored: StoredArray, n_channels: int, n_claimed: int, block_bytes: int) -> int:
    """Decide by the header's length, which is often blank or stale, or else by how the samples step.

    Read as 32 bits, a 16-bit file has one sample in the upper half of another, so most steps are huge.
    """
    for sample_bytes in (2, 4):
        if n_claimed * sample_bytes == len(stored) // n_channels:
            return sample_bytes
    if len(stored) % (4 * n_channels):
        return 2

    blocks = _as_blocks(stored, n_channels, 4, block_bytes)
    # Steps are taken all through the file, whose start may be flat.
    stride = 1 + blocks.size // n_channels // _N_INSPECTED_SAMPLES
    if blocks.shape[2] > 1:
        steps: StoredArray = np.diff(blocks[::stride].astype(np.int64))
    else:
        steps = blocks[1::stride].astype(np.int64) - blocks[:-1:stride]
    steps = steps[steps != 0]
    if steps.size:
        proportion_huge = np.mean(np.abs(steps) >= 2**15)
        # Finely scaled 32-bit samples take huge steps too, but their lower halves are then uniform noise.
        lower_half_is_noise = np.median(np.abs(steps.astype(np.int16).astype(int))) > 2**13
        if proportion_huge < 0.1 or lower_half_is_noise:
            return 4
        if proportion_huge > 0.3:
            return 2
    raise DataError("neither its header nor its samples show whether they have 16 or 32 bits. Export it as EDF")


def _read_events(
    table: bytes, samples_offset: int, frame_bytes: int, sfreq: float, duration_s: float
) -> tuple[list[Annotation], list[float]]:
    """Read the annotations as MNE names them, and the times at which the recording was resumed."""
    kind, n_bytes, _ = _TABLE_HEADER.unpack_from(table)
    if kind not in _EVENT_BYTES or n_bytes % _EVENT_BYTES[kind] or _TABLE_HEADER.size + n_bytes > len(table):
        raise DataError("the table at its end, which marks its pauses, is damaged or cut short")
    annotations, cuts_s, rejects, accepts_s = [], [], [], [duration_s]
    for start in range(_TABLE_HEADER.size, _TABLE_HEADER.size + n_bytes, _EVENT_BYTES[kind]):
        code, key, flags, offset = struct.unpack_from("<HBBI", table, start)
        # The third kind of table counts samples, and the others bytes.
        sample = offset if kind == 3 else (offset - samples_offset) // frame_bytes
        onset_s = max(sample - 1, 0) / sfreq
        action, button = divmod(flags, 16)
        label = f"KeyPad Response {button}" if button else f"Keyboard Response {key}" if key else str(code)
        if action in _DISCONTINUITY_CODES and 0 < sample / sfreq < duration_s:
            cuts_s.append(sample / sfreq)
        if action == _REJECT:
            rejects.append((onset_s, f"BAD_{label}"))
        elif action == _ACCEPT:
            accepts_s.append(onset_s)
        # The amplifier's own events have the code 0.
        elif label != "0" and onset_s <= duration_s:
            annotations.append(Annotation(onset_s, 0.0, label))
    for onset_s, label in rejects:
        if later_s := [accept_s for accept_s in accepts_s if accept_s >= onset_s]:
            annotations.append(Annotation(onset_s, min(later_s) - onset_s, label))
    return sorted(annotations), cuts_s
