"""Neuroscan CNT files, whose header does not say if a sample has 16 or 32 bits."""

import struct
from dataclasses import dataclass, replace
from pathlib import Path

import mne
import numpy as np

from eegcomplexity.core.errors import DataError
from eegcomplexity.readers.mne_raw import source_from_raw
from eegcomplexity.readers.source import Source, check_size, parsing, start_segments_at

# The layout is described at https://paulbourke.net/dataformats/eeg/.
_SETUP_BYTES = 900
_CHANNEL_BYTES = 75
_TABLE_HEADER = struct.Struct("<BII")
_EVENT_BYTES = {1: 8, 2: 19, 3: 19}
# The upper four bits of an event's fourth byte, where the amplifier was reset or the recording was stopped.
_DISCONTINUITY_CODES = (0xB, 0xE)
# In a larger file, MNE takes the length from the header alone.
_MAX_MEASURED_BYTES = 2e9
_N_INSPECTED_SAMPLES = 4000


@dataclass(frozen=True)
class _Layout:
    """`block_bytes` is how much of one channel is stored before the next, or at most 1 if that is one sample."""

    n_channels: int
    n_claimed: int
    samples_offset: int
    events_offset: int
    block_bytes: int

    @property
    def bytes_per_channel(self) -> int:
        return (self.events_offset - self.samples_offset) // self.n_channels


def open_neuroscan(path: Path) -> Source:
    layout = _read_layout(path)
    check_size(layout.n_channels * layout.bytes_per_channel / 4)
    sample_bytes = _find_sample_bytes(path, layout)
    n_samples = layout.bytes_per_channel // sample_bytes
    check_size(layout.n_channels * n_samples)
    with parsing("Neuroscan CNT"):
        raw = mne.io.read_raw_cnt(
            path,
            data_format=f"int{8 * sample_bytes}",
            recompute_n_samples=path.stat().st_size < _MAX_MEASURED_BYTES,
            # MNE fails on a partial read across blocks.
            preload=layout.block_bytes > 1,
            verbose="error",
        )
    if raw.n_times != n_samples:
        raise DataError(f"its header claims {raw.n_times} samples, but it holds {n_samples}")
    source = source_from_raw(raw)

    cuts = {cut for cut in _find_discontinuities(path, layout, sample_bytes) if 0 < cut < n_samples}
    starts_s = [cut / raw.info["sfreq"] for cut in (0, *sorted(cuts))]
    # MNE gives the code 0 to the amplifier's own events.
    annotations = [annotation for annotation in source.annotations if annotation.label != "0"]
    return replace(source, annotations=annotations, segment_starts=start_segments_at(starts_s))


def _read_layout(path: Path) -> _Layout:
    with path.open("rb") as file:
        setup = file.read(_SETUP_BYTES)
    if len(setup) < _SETUP_BYTES:
        raise DataError("it is cut short within its header")
    (n_channels,) = struct.unpack_from("<H", setup, 370)
    (n_claimed,) = struct.unpack_from("<i", setup, 864)
    events_offset, _, block_bytes = struct.unpack_from("<Ifi", setup, 886)
    samples_offset = _SETUP_BYTES + _CHANNEL_BYTES * n_channels
    if not n_channels or events_offset < samples_offset + 8 * n_channels:
        raise DataError("its header describes no samples")
    if events_offset + _TABLE_HEADER.size > path.stat().st_size:
        raise DataError("it is cut short: the table at its end, which marks its pauses, is missing")
    return _Layout(n_channels, n_claimed, samples_offset, events_offset, block_bytes)


def _find_sample_bytes(path: Path, layout: _Layout) -> int:
    """Decide by the header's length, which is often blank or stale, or else by how the samples step.

    Read as 32 bits, a 16-bit file has one sample in the upper half of another, so most steps are huge.
    """
    for sample_bytes in (2, 4):
        if layout.n_claimed * sample_bytes == layout.bytes_per_channel:
            return sample_bytes
    if (layout.events_offset - layout.samples_offset) % (4 * layout.n_channels):
        return 2

    block_length = max(1, layout.block_bytes // 4)
    shape = (layout.bytes_per_channel // 4 // block_length, layout.n_channels, block_length)
    blocks = np.memmap(path, "<i4", "r", layout.samples_offset, shape)
    # Steps are taken all through the file, whose start may be flat.
    stride = 1 + len(blocks) * block_length // _N_INSPECTED_SAMPLES
    if block_length > 1:
        steps = np.diff(blocks[::stride].astype(np.int64))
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


def _find_discontinuities(path: Path, layout: _Layout, sample_bytes: int) -> list[int]:
    """Find the samples at which the recording was resumed, which MNE does not report."""
    with path.open("rb") as file:
        file.seek(layout.events_offset)
        table_kind, n_bytes, _ = _TABLE_HEADER.unpack(file.read(_TABLE_HEADER.size))
        table = file.read(n_bytes)
    samples = []
    for start in range(0, len(table), _EVENT_BYTES[table_kind]):
        flags, offset = struct.unpack_from("<BI", table, start + 3)
        if flags >> 4 in _DISCONTINUITY_CODES:
            # The third kind of table counts samples, and the others bytes.
            by_bytes = (offset - layout.samples_offset) // (sample_bytes * layout.n_channels)
            samples.append(offset if table_kind == 3 else by_bytes)
    return samples
