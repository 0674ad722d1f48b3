"""The pass band that a file states in free text: in an EDF signal's header, or in a BIDS sidecar.

BIDS leaves the names of a filter and of its parameters free, so they are read by the words in them.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from eegcomplexity.core.names import loose_key
from eegcomplexity.readers.source import UNFILTERED, Band, Channel, Source, intersect_bands
from eegcomplexity.readers.text import is_missing, to_number

_EDF_NUMBER = r"(\d+[.,]?\d*(?:e[+-]?\d+)?|[.,]\d+)"
_EDF_UNIT = r"\s*(?:([km]?hz|m?s(?:ec(?:ond)?s?)?)(?![a-z]))?"
_EDF_HIGHPASS = r"hpf?|high[ -]?pass|low[ -]?cut|lff?|tc"
_EDF_LOWPASS = r"lpf?|low[ -]?pass|high[ -]?cut|hff?"
_EDF_CUTOFF = re.compile(rf"(?:({_EDF_HIGHPASS})|{_EDF_LOWPASS})\s*[:=]?\s*{_EDF_NUMBER}{_EDF_UNIT}")
_EDF_RANGE = re.compile(rf"(?:dc|{_EDF_NUMBER})\s*(?:hz)?\s*(?:-|to)\s*{_EDF_NUMBER}\s*(k?hz)")
_EDF_NOTCH = re.compile(r"\b(n|nf|notch|bs|band[ -]?stop)\s*[:=]?\s*[\d.,/-]+\s*(hz)?|[\d.]+\s*hz\s*notch(?!\s*[:=\d])")
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "mhz": 1e-3}

# These match a sidecar's names without their case and punctuation.
_HIGH_PASS = re.compile(r"highpass|hipass|^hpf?(hz|filter|cut.*|freq.*)?$|^low(er)?(cut|freq|edge)|^lfreq")
_LOW_PASS = re.compile(
    r"lowpass|lopass|^lpf?(hz|filter|cut.*|freq.*)?$|^(high|upper)(cut|freq|edge)|^hfreq|alias|decim"
)
_LEAVES_BAND = re.compile(r"notch|bandstop|bandreject|linenoise|powerline|spatialcompensation")
_FREQUENCY = re.compile(r"cut|freq|hz|corner|band|range|value|descr")
_NOT_A_CUTOFF = re.compile(r"order|roll|slope|sampl|transition|width|ripple|atten|length|type|design|method|stopband")
_NUMBER = r"(\d*[.,]?\d+)"
_RANGE = re.compile(rf"(?:band.?pass\D*)?{_NUMBER} ?(?:hz)? ?(?:-|–|to) ?{_NUMBER} ?(?:hz)?", re.IGNORECASE)
_NO_FILTER = ("none", "off", "no", "false", "dc", "inf")


def parse_prefilter(text: str) -> Band | None:
    """Read the pass band in Hz from text such as "HP:0.1Hz LP:75Hz". Return None if it is not understood."""
    # Fields may follow a unit with no space between.
    text = _EDF_NOTCH.sub(" ", text.casefold().replace("hz", "hz "))
    bands = []
    for highpass_name, number, unit in _EDF_CUTOFF.findall(text):
        cutoff_hz = _to_hertz(number, unit or ("s" if highpass_name == "tc" else ""))
        bands.append((cutoff_hz, math.inf) if highpass_name else (0.0, cutoff_hz or math.inf))
    if not bands and (edges := _EDF_RANGE.search(text)):
        bands.append((_to_hertz(edges[1] or "0", "hz"), _to_hertz(edges[2], edges[3]) or math.inf))
    if not bands and re.search(r"[1-9][\d.,]*\s*[km]?hz", text):
        return None
    low_hz, high_hz = intersect_bands(*bands)
    return (low_hz, high_hz) if low_hz < high_hz else None


def _to_hertz(number: str, unit: str) -> float:
    """Convert a frequency, or a time constant τ, whose cut-off is 1 / (2πτ). Zero stands for no filter."""
    value = float(number.replace(",", "."))
    if unit in _HERTZ:
        return value * _HERTZ[unit]
    time_constant_s = value / 1000 if unit.startswith("m") else value
    return 1 / (2 * math.pi * time_constant_s) if time_constant_s else 0.0


def apply_filters(source: Source, description: Mapping[str, Any]) -> Source:
    """Narrow every channel's pass band by the filters that are understood, and note any other."""
    channels = list(source.channels)
    notes = []
    for key in ("HardwareFilters", "SoftwareFilters"):
        filters = description.get(key)
        if not isinstance(filters, dict):
            filters = {"": filters}
        for name, parameters in filters.items():
            band_hz = _read_filter(loose_key(name), parameters)
            if band_hz is None or band_hz[0] >= band_hz[1]:
                notes.append(
                    f"a filter in its sidecar's {key} is not understood: "
                    "if it narrows the pass band, set preprocess.recorded_band_hz"
                )
                continue
            narrowed = [narrow_band(channel, band_hz) for channel in channels]
            channels = [new or old for new, old in zip(narrowed, channels, strict=True)]
            if None in narrowed:
                notes.append(f"a filter in its sidecar's {key} leaves a channel no pass band, and was not used for it")
    return replace(source, channels=channels).with_notes(*dict.fromkeys(notes))


def narrow_band(channel: Channel, band_hz: Band) -> Channel | None:
    """Limit a channel's pass band to `band_hz`. Return None if nothing is left of it."""
    low_hz, high_hz = intersect_bands(channel.band_hz, band_hz)
    return replace(channel, band_hz=(low_hz, high_hz)) if low_hz < high_hz else None


def read_cutoff_hz(value: object) -> float | None:
    """Read a cut-off such as 0.5 or "30 Hz". No filter gives 0, and what is not understood gives None."""
    text = str(value).strip().casefold()
    if is_missing(text) or text in _NO_FILTER:
        return 0.0
    cutoff_hz = to_number(text.removesuffix("hz").strip())
    return cutoff_hz if cutoff_hz is not None and cutoff_hz >= 0 else None


def _read_filter(name: str, parameters: object) -> Band | None:
    """Read the band that one filter passes, or None if it is not understood."""
    if _LEAVES_BAND.search(name):
        return UNFILTERED
    if not isinstance(parameters, dict):
        return _read_value(name, parameters)
    kinds = [loose_key(value) for key, value in parameters.items() if "type" in loose_key(key)]
    if all(read_cutoff_hz(value) == 0 for value in parameters.values()) or any(map(_LEAVES_BAND.search, kinds)):
        return UNFILTERED
    name = next(filter(_names_a_side, [name, *kinds]), name)

    bands = []
    for label, value in parameters.items():
        key = loose_key(label)
        if _NOT_A_CUTOFF.search(key):
            continue
        if _names_a_side(key) or _LEAVES_BAND.search(key):
            band_hz = _read_filter(key, value)
            if band_hz is None:
                return None
            bands.append(band_hz)
        elif "timeconstant" in key and _HIGH_PASS.search(name) and (seconds := read_cutoff_hz(value)):
            bands.append((1 / (2 * math.pi * seconds), math.inf))
        elif _FREQUENCY.search(key) and (band_hz := _read_value(name, value)) and band_hz != UNFILTERED:
            bands.append(band_hz)
    return intersect_bands(*bands) if bands else None


def _read_value(name: str, value: object) -> Band | None:
    """Read two cut-offs, or one whose side the name gives."""
    if isinstance(value, list):
        value = "-".join(map(str, value))
    if edges := _RANGE.fullmatch(str(value).strip()):
        # Beside a high-pass or a low-pass, a range is its transition band.
        return None if _names_a_side(name) else (to_number(edges[1]) or 0.0, to_number(edges[2]) or math.inf)
    cutoff_hz = read_cutoff_hz(value)
    if cutoff_hz == 0:
        return UNFILTERED
    if cutoff_hz is None or not _names_a_side(name):
        return None
    return (cutoff_hz, math.inf) if _HIGH_PASS.search(name) else (0.0, cutoff_hz)


def _names_a_side(name: str) -> bool:
    return bool(_HIGH_PASS.search(name)) != bool(_LOW_PASS.search(name))
