"""One name per electrode site, and what a name says of where its electrode is."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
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
_SCALP_REFERENCE = re.compile(
    r"\s*[-_:]\s*(ref\w*|le|ar|av|avg|aver|car|cle|[am][12]|[am]1[+/]?[am]2|[am]12)$", re.IGNORECASE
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
_USUAL_REFERENCE = re.compile(r"[A-Z]{1,2}z|TP9|TP10|[AM][12]|V?REF|Vertex Reference|E(33|65|129|257)", re.IGNORECASE)


def clean_name(label: str, intracranial: bool = False) -> str:
    """Standardise a label: `EEG FP1-REF` and `Fp1.` are Fp1, and T3 is T7. A bipolar pair keeps both sites."""
    name = _PREFIX.sub("", label.strip())
    if not intracranial:
        name = _SCALP_REFERENCE.sub("", name)
    name = name.strip(". ") or label
    if intracranial:
        return _INTRACRANIAL_REFERENCE.sub("", name)

    sites = []
    for electrode in name.split("-"):
        site = _spell_site(electrode.strip(". "))
        if site is None:
            return name
        sites.append(site)
    return "-".join(sites)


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
        cleaned = _without_shared_reference(cleaned)
    # The name of pooled values counts as taken.
    counts = Counter([ALL])
    names = []
    for name in cleaned:
        counts[name] += 1
        names.append(name if counts[name] == 1 else f"{name}#{counts[name]}")
    return names


def is_heart(label: str) -> bool:
    return bool(_HEART.search(label))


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


def _spell_site(name: str) -> str | None:
    """Return a site's modern name in its usual case, or None if `name` is no site."""
    match = _SITE.fullmatch(name)
    if not match:
        return None
    row, position, halfway = match.groups()
    site = _ROW_SPELLING[row.upper()] + position.lower() + halfway.lower()
    return _OLD_NAMES.get(site, site)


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
