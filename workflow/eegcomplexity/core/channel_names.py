"""One name per electrode site, and what a name says of where its electrode is."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.names import ALL

# The rows of the 10-05 system, from which a site's name is made by adding z or a number.
_ROWS = "Fp AF F FC FT C T CP TP P PO O I N AFp AFF FFC FFT FCC FTT CCP TTP CPP TPP PPO POO OI".split()
_ROW_SPELLING = {row.upper(): row for row in _ROWS}
_SITE = re.compile(f"({'|'.join(_ROWS)})(z|10|[1-9])(h?)", re.IGNORECASE)
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_PREFIX = re.compile(r"^(EEG|POL|SEEG|ECoG)[ _:.-]+(?=\S)", re.IGNORECASE)
_INTRACRANIAL_REFERENCE = re.compile(r"-ref$", re.IGNORECASE)
# The ways in which a label's suffix states each reference. A mastoid counts as an ear.
_REFERENCES = {
    "REF": r"ref\w*",
    "average": "ar|av|avg|aver|car",
    "linked ears": "le|cle|[am]1[+/]?[am]2|[am]12",
    "left ear": "[am]1",
    "right ear": "[am]2",
}
BIPOLAR = "bipolar"
# How the name of an average reference starts if the study made it.
OWN_AVERAGE = "average of"
_SCALP_REFERENCE = re.compile(
    rf"\s*[-_:]\s*(?:{'|'.join(f'({spellings})' for spellings in _REFERENCES.values())})$", re.IGNORECASE
)
_HEART = re.compile("E[CK]G", re.IGNORECASE)
_EAR = re.compile(r"[AM][12]", re.IGNORECASE)
# Beside the 10-05 system: the prefixed, postfixed and primed montages, and the nasal, cerebellar and sphenoidal sites.
_ANY_SITE = rf"(?:[ip]?{_SITE.pattern}(?:[ap]|'{{1,2}})?|NFp[z12]h?|Cb[z12]|Sp[12])"
# A site may be followed by its reference, as in C3M2, or by a remark in brackets.
_ON_SCALP = re.compile(
    rf"{_ANY_SITE}(?:\s*-.+|[ _:/]?(?:{_ANY_SITE}|{_EAR.pattern})|\s*[(\[].*)?|{_EAR.pattern}-{_ANY_SITE}",
    re.IGNORECASE,
)
# Two sites, or two numbered contacts.
_PAIR = re.compile(rf"(?:{_ANY_SITE}[-_:/ ]*|[a-z']+\d+-)(?P<second>{_ANY_SITE}|[a-z']+\d+)", re.IGNORECASE)
_USUAL_REFERENCE = re.compile(r"[A-Z]{1,2}z|TP9|TP10|[AM][12]|V?REF|Vertex Reference|E(33|65|129|257)", re.IGNORECASE)


def clean_name(label: str, intracranial: bool = False) -> str:
    """Standardise a label: `EEG FP1-REF` and `Fp1.` are Fp1, and T3 is T7. A bipolar pair keeps both sites."""
    name = _PREFIX.sub("", label.strip())
    if not intracranial:
        name = _SCALP_REFERENCE.sub("", name)
    name = name.strip(". ") or label
    if intracranial:
        return _INTRACRANIAL_REFERENCE.sub("", name)
    return _spell_electrodes(name)


def find_bipolar(names: Collection[str]) -> list[str]:
    """List the pairs of electrodes, but for those against one that most channels share: that is a reference."""
    seconds = {name: pair["second"].casefold() for name in names if (pair := _PAIR.match(name))}
    counts = Counter(seconds.values())
    return [name for name, second in seconds.items() if counts[second] <= max(1, len(names) / 2)]


def read_references(labels: Mapping[str, str]) -> dict[str, str]:
    """Read the reference that each label states, if any. `labels` and the result are by the channel's name."""
    references = {}
    for name, label in labels.items():
        if suffix := _SCALP_REFERENCE.search(label.strip()):
            references[name] = next(known for known, text in zip(_REFERENCES, suffix.groups(), strict=True) if text)
        elif pair := _PAIR.match(clean_name(label)):
            references[name] = _spell_electrodes(pair["second"])
    return references | dict.fromkeys(find_bipolar(labels), BIPOLAR)


def is_on_scalp(name: str) -> bool:
    """Tell whether a clean name is a site of a standard montage, or a derivation from one. It may be a repeat."""
    return bool(_ON_SCALP.fullmatch(name.partition("#")[0]))


def is_ear(name: str) -> bool:
    return bool(_EAR.fullmatch(name))


def is_usual_reference(name: str) -> bool:
    """Tell whether amplifiers commonly record against this electrode."""
    return bool(_USUAL_REFERENCE.fullmatch(name))


def unique_names(labels: Sequence[str], intracranial: bool) -> list[str]:
    """Clean each label, and number any name that is repeated."""
    cleaned = [clean_name(label, intracranial) for label in labels]
    if not intracranial:
        cleaned = _without_shared_reference(_with_chain_ends(cleaned, labels))
    # The name of pooled values counts as taken.
    counts = Counter([ALL])
    names = []
    for name in cleaned:
        counts[name] += 1
        names.append(name if counts[name] == 1 else f"{name}#{counts[name]}")
    return names


def is_heart(label: str) -> bool:
    return bool(_HEART.search(label))


def _with_chain_ends(names: list[str], labels: Sequence[str]) -> list[str]:
    """Restore the ear of a pair such as T4-A2 in a bipolar montage, where it is no reference."""
    on_scalp = [name for name in names if is_on_scalp(name)]
    if len(find_bipolar(on_scalp)) <= len(on_scalp) / 2:
        return names
    whole = [_spell_electrodes(clean_name(label, intracranial=True)) for label in labels]
    return [
        pair if name in on_scalp and _PAIR.fullmatch(pair) else name for name, pair in zip(names, whole, strict=True)
    ]


def _without_shared_reference(names: list[str]) -> list[str]:
    """Remove a suffix that every scalp channel has, as in Fp1-CPz and Fp2-CPz: it is the reference."""
    on_scalp = {name for name in names if is_on_scalp(name)}
    references = {name.partition("-")[2].strip().casefold() for name in on_scalp}
    if len(on_scalp) < 2 or len(references) > 1 or references == {""}:
        return names
    shortened = []
    for name in names:
        electrode, _, reference = name.partition("-")
        is_shared = electrode and reference.strip().casefold() in references
        shortened.append(clean_name(electrode) if is_shared else name)
    return shortened


def _spell_electrodes(name: str) -> str:
    """Write a site, or each of a pair, by its modern name in its usual case. Any other name stays as it is."""
    spelt = []
    for electrode in (part.strip(". ") for part in name.split("-")):
        if match := _SITE.fullmatch(electrode):
            row, position, halfway = match.groups()
            site = _ROW_SPELLING[row.upper()] + position.lower() + halfway.lower()
            spelt.append(_OLD_NAMES.get(site, site))
        elif is_ear(electrode):
            spelt.append(electrode)
        else:
            return name
    return "-".join(spelt)


@cache
def standard_montage() -> Any:
    # Planning a study reads channel names, and must not wait for MNE.
    import mne

    return mne.channels.make_standard_montage("spherical_1005")


def site_positions() -> dict[str, Floats]:
    return dict(standard_montage().get_positions()["ch_pos"])


def are_sites(names: Collection[str]) -> bool:
    """Tell whether most names are scalp sites. A few, such as C3 in a bank C1-C32, are so only by chance."""
    positions = site_positions()
    sites = [name for name in names if name in positions]
    return len(sites) > len(names) / 2
