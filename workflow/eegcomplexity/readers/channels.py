"""Which of a file's channels are EEG, by the settings, the header and the samples, and why the others are not."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import multimode

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.channel_names import clean_name, is_ear, is_heart, is_on_scalp, unique_names
from eegcomplexity.core.errors import DataError, listing, suggest
from eegcomplexity.readers.settings import ChannelSettings
from eegcomplexity.readers.source import BRAIN_KINDS, INTRACRANIAL_KINDS, Channel
from eegcomplexity.readers.units import is_other_quantity

_EYE = re.compile(r"EOG|^([hv]eo[lrud]?|[lr]oc)(?![a-z']|[ _-]?\d)|^(left|right)[ _]?eye$", re.IGNORECASE)
# The AASM's and others' electrodes around the eyes. Elsewhere these are the names of EGI's sensors, or of contacts.
_EYE_BESIDE_SCALP = re.compile(r"(E[12]|[LSI]O[12]|IO)([-:].+)?", re.IGNORECASE)

# These lists only overrule a type or a prefix that a writer gave to everything, and serve where no name is known.
_USUAL_SIGNAL = re.compile(
    r"EOG|EMG|status|trig|^sti\b|^stim|photic|^phot|^ips$|marker|event|annot|resp|airflow|thor|abdo|chin|snor"
    r"|s[ap]o2|co2|pleth|^pulse|^temp\b|temperature|gsr|aux|^misc|^dc ?\d*$|^\$|^exg(?![ _]channel)|gyro|battery"
    r"|counter",
    re.IGNORECASE,
)
_OTHER_SIGNAL = re.compile(
    r"^([hv]eo[lrud]?|[lr]at|[lr]oc|mic|erg|mcg|ppg|eda|sync|abd|pos|h\.r)(?![a-z']|[ _-]?\d)"
    r"|(?<![a-z])(legs?|cq|eq|eye|air|ox)(?![a-z])|^[lr]leg|^acc[ _]?[xyz]|accel|tibial|microphone|sound|light|position"
    r"|flow|chest|nasal|cannula|therm|pressure|cpap|heart|interpolated|time_?stamp|packet|sample[ _]?index|impedance"
    r"|^(analog|digital)|^not used",
    re.IGNORECASE,
)
# Beside scalp sites these are not EEG, but elsewhere they may be contacts of a depth electrode.
_BESIDE_SCALP = re.compile(
    r"[lr]pa|e[12]?|x\d+|pg[12]|h[lr]|v[ab]|[ls]o[12]|io[12]?|reref|ref|gnd|([lr]|left|right)[ _]?ear|ear.*"
    r"|[lr]m|hr|ibi|bursts|suppr|erg\d|acc.*",
    re.IGNORECASE,
)
_DC_OR_CONTACT = re.compile(r"DC[1-9]\d?", re.IGNORECASE)
_EEG_PREFIX = re.compile(r"\s*EEG", re.IGNORECASE)
# OpenBCI's inputs, and EGI's reference.
_MAKERS_NAME = re.compile(r"EXG[ _]Channel[ _]\d+|VREF|Vertex Reference", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D*?)[ _]?(\d+|z)", re.IGNORECASE)
# BioSemi's banks, and EGI's E.
_BANKS = set("ABCDEFGH")
_CAP_STEMS = {"", "CH", "CHAN", "CHANNEL"}
_MIN_SERIES = 3
_MIN_CAP = 16

# A counter or a clock is known by up to this many of its steps.
_MAX_STEPS = 2000
_MIN_STEPS = 32
_MIN_MOVING_PROPORTION = 0.1
# The other steps are where it wraps round or packets were lost.
_MIN_EQUAL_PROPORTION = 0.75
# A format of integers rounds the steps.
_STEP_TOLERANCE = 0.05


@dataclass(frozen=True)
class LeftOut:
    """Why a channel is not analysed. It is `expected` if no user needs to be told, as with an ECG."""

    reason: str
    expected: bool = False


@dataclass(frozen=True)
class ChannelChoice:
    """`rows` maps every channel's name to its row in the file, and `eeg` does so for those that are analysed.

    `not_analysed` has the others. `sfreq` is the sampling rate of the EEG. `by_user` tells whether the user named the
    channels to analyse. `find_name` finds the channel that a user's label means.
    """

    eeg: dict[str, int]
    not_analysed: dict[str, LeftOut]
    rows: dict[str, int]
    sfreq: float
    ecg_row: int | None
    eog_rows: dict[str, int]
    intracranial: bool
    by_user: bool
    notes: list[str]
    find_name: Callable[[str], str | None]


def choose_channels(
    channels: Sequence[Channel], wanted: Mapping[str, str], settings: ChannelSettings, intracranial: bool
) -> ChannelChoice:
    """Choose the EEG channels. If a sheet asks for some, `wanted` maps their labels to the names to give them."""
    by_user = bool(wanted or settings.include)
    intracranial = intracranial or settings.intracranial or _are_intracranial(channels, by_user)
    labels = [wanted.get(channel.label, channel.label) for channel in channels]
    names = unique_names(labels, intracranial)
    rows = {name: row for row, name in enumerate(names)}
    find_name = _index_names(labels, names, intracranial)
    for label in wanted.values():
        if find_name(label) is None:
            raise DataError(f"it has no channel '{label}'. {suggest(label, names)}")
    requested = set(map(find_name, wanted.values()))
    included, excluded = set(map(find_name, settings.include)), set(map(find_name, settings.exclude))

    notes = []
    # A channel that the user names is EEG, whatever it seems to be.
    other_signals: dict[str, LeftOut] = {}
    if not by_user:
        other_signals, has_evidence = _find_other_signals(dict(zip(names, channels, strict=True)), intracranial)
        if not has_evidence:
            notes.append("no channel is named or typed as EEG, so all that could be were taken for it")
    if unknown := dict.fromkeys(label for label in [*settings.include, *settings.exclude] if find_name(label) is None):
        notes.append(f"it has no {listing(unknown)}, which the setting 'channels' names")

    candidates = {}
    not_analysed = {}
    for name, row in rows.items():
        if requested and name not in requested:
            continue
        if name in excluded or (settings.include and name not in included):
            not_analysed[name] = LeftOut("left out by the settings", expected=True)
        elif name in other_signals:
            not_analysed[name] = other_signals[name]
        else:
            candidates[name] = row
    if not candidates:
        raise no_eeg_error(not_analysed)

    # Of the commonest rates, the highest is taken.
    sfreq = max(multimode(channels[row].sfreq for row in candidates.values()))
    eeg = {name: row for name, row in candidates.items() if channels[row].sfreq == sfreq}
    for name, row in candidates.items():
        if name not in eeg:
            not_analysed[name] = LeftOut(f"sampled at {channels[row].sfreq:g} Hz, the others at {sfreq:g} Hz")
    ecg_rows = [row for row, channel in enumerate(channels) if channel.kind == "ecg" or is_heart(channel.label)]
    ecg_row = min(ecg_rows, default=None)
    eog_rows = _find_eog_rows(channels, rows, eeg)
    return ChannelChoice(eeg, not_analysed, rows, sfreq, ecg_row, eog_rows, intracranial, by_user, notes, find_name)


def no_eeg_error(not_analysed: Mapping[str, LeftOut]) -> DataError:
    others = [f"{name} ({left_out.reason})" for name, left_out in not_analysed.items()]
    return DataError(f"it has no EEG channel to analyse, only {listing(others)}")


def is_counter(samples: Floats) -> bool:
    """Tell whether a channel never falls, or moves by one fixed step as a sawtooth does."""
    n_steps = len(samples) - 1
    positions = np.arange(min(n_steps, _MAX_STEPS))
    if n_steps > _MAX_STEPS:
        # Evenly spaced steps could keep time with a rhythm, or with the counter's wrapping.
        positions = np.random.default_rng(0).integers(n_steps, size=_MAX_STEPS)
    with np.errstate(invalid="ignore"):
        steps = samples[positions + 1] - samples[positions]
    steps = steps[np.isfinite(steps) & (steps != 0)]
    if len(steps) < max(_MIN_STEPS, _MIN_MOVING_PROPORTION * len(positions)):
        return False
    is_usual_step = np.isclose(steps, np.median(steps), rtol=_STEP_TOLERANCE, atol=0)
    return bool(np.all(steps > 0) or is_usual_step.mean() >= _MIN_EQUAL_PROPORTION)


def _are_intracranial(channels: Sequence[Channel], by_user: bool) -> bool:
    """Go by the commoner type. Where the user names the channels, they may be the few on the scalp."""
    n_contacts = sum(channel.kind in INTRACRANIAL_KINDS for channel in channels)
    n_scalp = sum(channel.kind == "eeg" for channel in channels)
    return n_contacts > 0 and n_scalp <= (0 if by_user else n_contacts)


def _index_names(labels: Sequence[str], names: Sequence[str], intracranial: bool) -> Callable[[str], str | None]:
    """Let a channel be found by its name, Fp1, or by its label, Fp1-CPz."""
    names_by_key: dict[str, str] = {}
    for name in names:
        names_by_key.setdefault(name.casefold(), name)
    for label, name in zip(labels, names, strict=True):
        names_by_key.setdefault(clean_name(label, intracranial).casefold(), name)
    return lambda label: names_by_key.get(clean_name(label, intracranial).casefold())


def _find_eog_rows(channels: Sequence[Channel], rows: Mapping[str, int], eeg: Mapping[str, int]) -> dict[str, int]:
    """Find the EOG channels that are neither marked as bad nor analysed as EEG."""
    is_beside_scalp = "E3" not in rows and any(is_on_scalp(name) for name in eeg)
    eog_rows = {}
    for name, row in rows.items():
        channel = channels[row]
        is_named = _EYE.search(name) or (is_beside_scalp and _EYE_BESIDE_SCALP.fullmatch(name))
        if (channel.kind == "eog" or is_named) and name not in eeg and not channel.fault:
            eog_rows[name] = row
    return eog_rows


def _find_other_signals(channels: Mapping[str, Channel], intracranial: bool) -> tuple[dict[str, LeftOut], bool]:
    """Find the channels that are not EEG, and tell whether the rest are EEG on evidence and not just by default."""
    series = _find_series(channels)
    banks = {name for stem in _BANKS for name in series.get(stem, [])}
    sites = {name for name in channels if is_on_scalp(name)}
    if intracranial or _are_contacts(series, sites, len(channels)):
        sites, banks = set(), set()

    left_out = {}
    # A writer that calls an ECG `eeg` calls everything so.
    types_are_default = False
    for name, channel in channels.items():
        by_name = _rule_out_by_name(name, channel, beside_sites=bool(sites) and name not in banks)
        if by_name and channel.kind == "eeg" and channel.kind_is_stated:
            types_are_default = True
        if not intracranial and is_ear(name) and f"{name[0].upper()}3" not in channels:
            by_name = LeftOut("an ear or mastoid channel", expected=True)
        by_unit = LeftOut(f"not EEG: its unit is {channel.unit}") if is_other_quantity(channel.unit) else None
        if verdict := _rule_out_by_type(channel, name in sites or name in banks) or by_name or by_unit:
            left_out[name] = verdict

    remaining = {name: channel for name, channel in channels.items() if name not in left_out}
    contacts = {name for name, channel in remaining.items() if channel.kind in INTRACRANIAL_KINDS}
    if intracranial:
        known, reason = contacts, "not an intracranial contact, by its type"
    else:
        left_out |= dict.fromkeys(contacts, LeftOut("an intracranial contact among scalp channels"))
        known = sites | banks | _find_numbered_cap(series, sites) | _find_named_by_maker(remaining, sites)
        if not types_are_default:
            known |= {name for name, channel in remaining.items() if channel.kind_is_stated}
        known -= left_out.keys()
        reason = "not known to be EEG: its name is no site, and its type is not stated"

    if known:
        for name in remaining.keys() - known:
            left_out.setdefault(name, LeftOut(reason))
    return left_out, bool(known) or intracranial


def _rule_out_by_type(channel: Channel, is_known_site: bool) -> LeftOut | None:
    if channel.kind in BRAIN_KINDS or (is_known_site and not channel.kind_is_stated):
        return None
    is_doubtful = channel.kind == "misc" and (is_known_site or not channel.kind_is_stated)
    return LeftOut(f"not EEG: its type is {channel.kind}", expected=not is_doubtful)


def _rule_out_by_name(name: str, channel: Channel, beside_sites: bool) -> LeftOut | None:
    reason = "not EEG, by its name"
    if channel.kind in INTRACRANIAL_KINDS and _DC_OR_CONTACT.fullmatch(name):
        return None
    if is_heart(channel.label) or _USUAL_SIGNAL.search(channel.label) or _USUAL_SIGNAL.search(name):
        return LeftOut(reason, expected=True)
    if channel.kind in INTRACRANIAL_KINDS:
        return None
    is_polygraphy = channel.label.upper().startswith("POL ") and not is_on_scalp(name)
    if _OTHER_SIGNAL.search(name) or (beside_sites and (is_polygraphy or _BESIDE_SCALP.fullmatch(name))):
        return LeftOut(reason)
    return None


def _find_series(channels: Mapping[str, Channel]) -> dict[str, list[str]]:
    """Group names such as B1, B2 and B3 by their stem."""
    by_stem = defaultdict(list)
    for name, channel in channels.items():
        # The label comes first, as a contact T5 has been renamed P7.
        match = _NUMBERED.fullmatch(clean_name(channel.label, intracranial=True)) or _NUMBERED.fullmatch(name)
        if match and not _USUAL_SIGNAL.search(name):
            by_stem[match[1].upper()].append(name)
    return {stem: members for stem, members in by_stem.items() if len(members) >= _MIN_SERIES}


def _are_contacts(series: Mapping[str, list[str]], sites: set[str], n_channels: int) -> bool:
    """Tell whether the names are those of depth electrodes, of which a shaft such as T1-T8 spells sites by chance."""
    numbered = {name for members in series.values() for name in members}
    if not sites <= numbered or any(name.endswith("z") for name in sites):
        return False
    others = [name for stem in series.keys() - _BANKS for name in series[stem] if name not in sites]
    return len(others) > max(len(sites), n_channels / 4)


def _find_numbered_cap(series: Mapping[str, list[str]], sites: set[str]) -> set[str]:
    """Find the numbered electrodes of a cap of which only a few, such as Cz, have names."""
    numbered = {name for stem in _CAP_STEMS for name in series.get(stem, [])}
    return numbered if sites and len(numbered) >= max(_MIN_CAP, 4 * len(sites)) else set()


def _find_named_by_maker(channels: Mapping[str, Channel], sites: set[str]) -> set[str]:
    named = {name for name in channels if _MAKERS_NAME.fullmatch(name)}
    prefixed = {name for name, channel in channels.items() if _EEG_PREFIX.match(channel.label)}
    # Where most of these are sites, the rest are the amplifier's spare inputs, as is `EEG 23A-23R`.
    return named if len(prefixed & sites) > len(prefixed) / 2 else named | prefixed
