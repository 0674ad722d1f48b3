"""Names that the whole workflow shares."""

import re
from collections.abc import Mapping

# The labels that tell one recording from another.
IDENTITY = ("subject", "session", "condition", "run")
MISSING = "n/a"
# The channel of a pooled value, and the condition of a test that spans conditions.
ALL = "all"


def column_key(name: object) -> str:
    """Fold a column's name to lower case, with _ for spaces."""
    return "_".join(str(name).casefold().split())


def loose_key(name: object) -> str:
    """Strip a name of its case and punctuation."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def describe_recording(identity: Mapping[str, str]) -> str:
    """Spell a recording's labels, as `duplicate_of` in quality.tsv does."""
    return ", ".join(f"{key} {identity[key]}" for key in IDENTITY if identity[key] != MISSING)


def as_labels(value: str | list[str]) -> list[str]:
    """Return a setting that is one label or a list of them as a list."""
    return [value] if isinstance(value, str) else list(value)
