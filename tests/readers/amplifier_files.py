"""Small files in the amplifiers' own formats. Samples are channels by times, in µV."""

import struct
from datetime import UTC, datetime

import mffpy
import numpy as np
from antio.libeep import pyeep
from mffpy.bin_writer import BinWriter

from ..recordings import NAMES, SFREQ


def write_neuroscan(path, samples, *, bits, step_uv=0.1, n_claimed=0, events=(), block_length=1, names=NAMES):
    """Each event is a sample, a code, and the byte of flags."""
    n_channels, sample_bytes = len(samples), bits // 8
    blocks = np.round(samples / step_uv).astype(f"<i{sample_bytes}").reshape(n_channels, -1, block_length)
    body = blocks.transpose(1, 0, 2).tobytes()
    header = bytearray(900 + 75 * n_channels)
    header[:11] = b"Version 3.0"
    struct.pack_into("<H4xH", header, 370, n_channels, SFREQ)
    struct.pack_into("<i", header, 864, n_claimed)
    block_bytes = block_length * sample_bytes if block_length > 1 else 1
    struct.pack_into("<ifi", header, 886, len(header) + len(body), 0, block_bytes)
    for row, name in enumerate(names[:n_channels]):
        start = 900 + 75 * row
        struct.pack_into("<10s", header, start, name.encode())
        struct.pack_into("<2f", header, start + 19, np.cos(row) * (row + 1), np.sin(row))
        struct.pack_into("<f8xf", header, start + 59, 204.8, step_uv)
    table = b""
    for sample, code, flags in events:
        table += struct.pack("<HBBi", code, 0, flags, len(header) + sample * n_channels * sample_bytes)
    path.write_bytes(header + body + struct.pack("<Bii", 1, len(table), 0) + table)
    return path


def write_ant(path, samples, names=NAMES, references=None):
    channels = pyeep.create_channel_info()
    for name, reference in zip(names, references or ["CPz"] * len(names), strict=True):
        pyeep.add_channel(channels, name, reference, "uV")
    handle = pyeep.write_cnt(str(path), SFREQ, channels, 0)
    pyeep.add_samples(handle, samples.T.ravel().tolist(), len(names))
    pyeep.close(handle)
    return path


def write_egi_raw(path, samples, *, version=4, codes=None):
    """Version 2 holds integers in steps of 0.125 µV, and 4 holds µV. `codes` gives each event's samples."""
    codes = codes or {}
    n_bits, range_uv = (15, 4096) if version == 2 else (0, 0)
    events = np.zeros((len(codes), samples.shape[1]))
    for row, held in enumerate(codes.values()):
        events[row, held] = 1
    values = np.vstack([np.round(samples * 8) if version == 2 else samples, events])
    header = struct.pack(">I6HI", version, 2020, 1, 2, 3, 4, 5, 0)
    header += struct.pack(">5hIH", SFREQ, len(samples), 1, n_bits, range_uv, samples.shape[1], len(codes))
    path.write_bytes(header + "".join(codes).encode() + values.T.astype(">i2" if version == 2 else ">f4").tobytes())
    return path


def write_mff(path, epochs, pauses_us):
    """Each epoch has the 33 channels of a 32-channel net, and follows its pause."""
    writer = mffpy.Writer(str(path))
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 2, 3, 4, 5, 6000, UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    signal = BinWriter(sampling_rate=SFREQ)
    for epoch, pause_us in zip(epochs, pauses_us, strict=True):
        signal.add_block(epoch.astype(np.float32), offset_us=pause_us)
    writer.addbin(signal)
    writer.write()
    return path


def write_curry(path, samples, *, version, order="SAMP", unit="uV", n_epochs=1, names=NAMES, positions=None):
    stored = samples.T if order == "SAMP" else np.stack(np.hsplit(samples, n_epochs))
    path.write_bytes(stored.astype("<f4").tobytes())
    keys = "NumSamples NumChannels NumTrials SampleFreqHz DataSampOrder"
    if version == 6:
        keys = "NUM_SAMPLES NUM_CHANNELS NUM_TRIALS SAMPLE_FREQ_HZ DATA_SAMP_ORDER"
    values = (samples.shape[1] // n_epochs, len(samples), n_epochs, SFREQ, order)
    fields = [f"   {key} = {value}" for key, value in zip(keys.split(), values, strict=True)]
    parameters = ["DATA_PARAMETERS START", *fields, "DATA_PARAMETERS END"]
    parameters += ["DEVICE_PARAMETERS START", f"   DataUnit = {unit}", "DEVICE_PARAMETERS END"]
    if positions:
        parameters += ["CHAN_IN_FILE START_LIST", *map(str, positions), "CHAN_IN_FILE END_LIST"]
    labels = ["", "LABELS START", "LABELS END", "LABELS START_LIST\t# Do not edit!", *names, "LABELS END_LIST"]
    files = {".cdt.dpa": parameters + labels} if version == 8 else {".dap": parameters, ".rs3": labels}
    for suffix, lines in files.items():
        path.with_suffix(suffix).write_text("\n".join(lines) + "\n")
    return path


def xdf_stream(name, kind, values, stamps_s, *, sfreq=SFREQ, labels=NAMES):
    """A stream of signals, or of markers if `sfreq` is 0, as its header's text and its samples' bytes."""
    described = "".join(f"<channel><label>{label}</label><unit>microvolts</unit></channel>" for label in labels)
    header = (
        f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{sfreq}</nominal_srate>"
        f"<channel_count>{len(values) if sfreq else 1}</channel_count>"
        f"<channel_format>{'float32' if sfreq else 'string'}</channel_format>"
        f"<desc><channels>{described if sfreq else ''}</channels></desc></info>"
    )
    samples = []
    for stamp_s, value in zip(stamps_s, values.T if sfreq else values, strict=True):
        content = value.astype("<f4").tobytes() if sfreq else bytes([1, len(value)]) + value.encode()
        samples.append(struct.pack("<Bd", 8, stamp_s) + content)
    return header, samples


def write_xdf(path, *streams):
    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (header, _) in enumerate(streams, start=1):
        content += chunk(2, struct.pack("<I", number) + header.encode())
    for number, (_, samples) in enumerate(streams, start=1):
        for start in range(0, len(samples), SFREQ):
            batch = samples[start : start + SFREQ]
            content += chunk(3, struct.pack("<IBI", number, 4, len(batch)) + b"".join(batch))
    path.write_bytes(content)
    return path
