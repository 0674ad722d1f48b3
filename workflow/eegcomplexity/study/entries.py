"""A recording as the study lists it: whose it is, which parts of which files, and how its labels may be typed."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from eegcomplexity.core.names import IDENTITY, MISSING, pair_labels
from eegcomplexity.readers.selection import Selection


@dataclass(frozen=True)
class Entry:
    """One recording of a study.

    `fields` are participant columns that come from its path or its row in a sheet. `regions` are the sets of channels
    that its dataset defines.
    """

    selection: Selection
    subject: str
    session: str = MISSING
    condition: str = MISSING
    run: str = MISSING
    fields: Mapping[str, str] = field(default_factory=dict)
    regions: Mapping[str, list[str]] = field(default_factory=dict)

    @classmethod
    def from_cells(cls, selection: Selection, cells: Mapping[str, str]) -> "Entry":
        """Make an entry from named values. Any that is not part of its identity is a participant column."""
        subject, session, condition, run = (cells.get(key) or MISSING for key in IDENTITY)
        fields = {column: cell for column, cell in cells.items() if column not in IDENTITY}
        return cls(selection, subject, session, condition, run, fields)

    @property
    def path(self) -> Path:
        """Its file, or the first of several."""
        return Path(self.selection.files[0].path)

    @property
    def identity(self) -> dict[str, str]:
        return {key: getattr(self, key) for key in IDENTITY}

    @property
    def name(self) -> str:
        """A file name that no other identity shares, and that cannot lead out of its folder."""
        name = f"sub-{_make_safe(self.subject)}"
        for prefix, label in (("ses", self.session), ("cond", self.condition), ("run", self.run)):
            if label != MISSING:
                name += f"_{prefix}-{_make_safe(label)}"
        return name


def _make_safe(label: str) -> str:
    """Spell a label for a file name. One that loses characters gains a digest, to keep it distinct."""
    if re.fullmatch(r"[A-Za-z0-9_]{1,40}", label):
        return label.replace("_", "-")
    readable = re.sub("[^A-Za-z0-9]+", "-", label)[:30]
    digest = hashlib.sha256(label.encode(errors="surrogateescape")).hexdigest()[:8]
    return f"{readable}+{digest}"


def match_labels(labels: Iterable[str], candidates: Iterable[str]) -> dict[str, str]:
    """Pair labels with candidates: exactly, then without case, then as `sub-01`, `01` and `1` agree."""
    return pair_labels(labels, candidates, (str, str.casefold, _strip_identifier))


def match_label(label: str, candidates: Iterable[str]) -> str | None:
    """Find the one candidate that a label can mean."""
    return match_labels([label], candidates).get(label)


def _strip_identifier(label: str) -> str:
    """Remove a prefix such as `sub-`, the `.0` that a spreadsheet adds, and leading zeros."""
    without_prefix = re.sub(r"^(subject|subj|sub|session|ses|visit|run)[-_ ]?|^s(?=\d)", "", label.casefold())
    without_decimal = re.sub(r"(?<=\d)\.0$", "", without_prefix)
    return re.sub(r"(?<!\d)0+(?=\d)", "", without_decimal)
