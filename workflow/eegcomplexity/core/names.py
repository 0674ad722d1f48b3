"""Names that the whole workflow shares."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

# The labels that tell one recording from another.
IDENTITY = ("subject", "session", "condition", "run")
MISSING = "n/a"
# The series that every recording's windows have. A measure's correlation with a series is named MEASURE~SERIES.
TIME, WITH_SERIES = "time", "~"
# The channel of a pooled value, and the condition of a test that spans conditions.
ALL = "all"
# Sleep stages are conditions of these names.
STAGES = ("W", "N1", "N2", "N3", "REM")
ASLEEP = STAGES[1:]
# The stages of vertex waves, K-complexes and slow waves, in which the eyes are nearly still.
NON_REM = STAGES[1:4]


def column_key(name: object) -> str:
    """Fold a column's name to lower case, with _ for spaces."""
    return "_".join(str(name).casefold().split())


def loose_key(name: object) -> str:
    """Strip a name of its case and punctuation."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def pair_labels(
    labels: Iterable[str], names: Iterable[str], spellings: Iterable[Callable[[str], str]]
) -> dict[str, str]:
    """Pair labels with names by each of the `spellings` in turn, where nothing else on either side could be meant."""
    pairs: dict[str, str] = {}
    unpaired = set(labels), set(names)
    for spell in spellings:
        by_form: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for side, texts in enumerate(unpaired):
            for text in texts:
                by_form[spell(text)][side].append(text)
        pairs |= {left[0]: right[0] for left, right in by_form.values() if len(left) == len(right) == 1}
        unpaired = unpaired[0] - pairs.keys(), unpaired[1].difference(pairs.values())
        if not unpaired[0]:
            break
    return pairs


def describe_recording(identity: Mapping[str, str]) -> str:
    """Spell a recording's labels, as `duplicate_of` in quality.tsv does."""
    return ", ".join(f"{key} {identity[key]}" for key in IDENTITY if identity[key] != MISSING)


def as_labels(value: str | list[str]) -> list[str]:
    """Return a setting that is one label or a list of them as a list."""
    return [value] if isinstance(value, str) else list(value)
