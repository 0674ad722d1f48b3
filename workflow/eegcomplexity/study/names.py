"""Names that the whole workflow shares."""

import re
from collections.abc import Mapping
from typing import Any

Settings = Mapping[str, Any]

IDENTITY = ("subject", "session", "condition", "run")
MISSING = "n/a"
# The channel of a pooled value, and the condition of a test that spans conditions.
ALL = "all"


def column_key(name: object) -> str:
    """A column's name without its case, and with _ for spaces."""
    return "_".join(str(name).casefold().split())


def loose_key(name: object) -> str:
    """A name without its case or punctuation."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def as_labels(value: object) -> list[str]:
    """A setting that is one label or a list of them, as a list of text."""
    return [str(item) for item in (value if isinstance(value, list | tuple) else [value])]
