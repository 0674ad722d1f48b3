"""Guessing a pattern from the names of a folder's recordings, and finding the files that do not fit it.

Paths are split into tokens and lined up by position, and each position is given a role. How it varies with the
participant decides most: a group never changes within one, and a condition does. Words decide what that leaves open,
such as whether A/01 and B/01 are one participant or two.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise
from pathlib import Path, PurePosixPath

from eegcomplexity.readers.annotations import eye_state
from eegcomplexity.readers.formats import recording_stem, recording_suffix
from eegcomplexity.readers.text import tidy
from eegcomplexity.study.entries import Entry, match_labels
from eegcomplexity.study.paths import DATE, match_pattern

_UNSPLIT = rf"(?:{DATE}|eyes?[-_ ](?:open(?:ed)?|closed?)|follow[-_ ]up)(?![^\W_])"
_TOKEN = re.compile(rf"{_UNSPLIT}|[^-_. ]+", re.IGNORECASE)
# This also splits where a letter follows a digit, as in S001R01.
_FINE_TOKEN = re.compile(r"[^-_. \d]*\d+|[^-_. \d]+")

_SUBJECT_KEY = "sub|subj|subject|participant|pt|id"
_SESSION_KEY = "ses|sess|session|visit|day|week|month|night|wave|time|tp"
_KEYS = {"subject": _SUBJECT_KEY, "session": _SESSION_KEY, "run": "run", "condition": "task|cond", "group": "group"}
_IDENTIFIER = re.compile(rf"(?i)({_SUBJECT_KEY}|p|s)[-_ ]?\d+|\d\d+")
_NUMBERED = re.compile(r".*\d.*")
_NUMBER = re.compile(r"\d+")
_DATE = re.compile(DATE)
_NUMBERED_SESSION = re.compile(rf"(?i)({_SESSION_KEY})[-_ ]?\d+")
_SESSION = re.compile(
    rf"(?i)(pre|post)\w*|before|after|base(line)?|bl|follow.?up\d*|fu\d*|(re)?test|({_SESSION_KEY}|[tvs])[-_ ]?\d+"
)
_RUN = re.compile(r"(?i)(run|block|rep|part)[-_ ]?\d+")
_CONDITION = re.compile(r"(?i)r?e[co]|eyes?.*|open|closed?|rest.*|task.*|sleep|a?wake|n?rem|on|off|placebo|sham")
_GROUP = re.compile(
    r"(?i)(patient|control|case|healthy|normal|group).*|.*(patient|control)s?|h|hc|nc|cn|ctr?l|pat|td|young|old(er)?|"
    r"mdd|adhd|asd|ad|mci|ftd|pd|sz|scz|ocd|ptsd|(fe)?males?"
)

# The roles of a position besides a pattern's fields.
_CONSTANT, _IGNORED = "constant", "*"
# The roles open to each kind of position that changes within a participant. The kinds choose in this order.
_ROLES_BY_KIND = {
    "condition": ("condition", "session", "run"),
    "word": ("condition", "session", "run"),
    "session": ("session", "run"),
    "run": ("run", "session"),
    "phase": ("condition", "session", "run"),
    "number": ("condition", "session", "run"),
    "serial": ("run", "session"),
    "date": ("session", "run"),
}
_MOST_GROUPS = 8
_MOST_CONDITIONS = 12
# With fewer participants than this, a label that only one has may be no stray.
_FEWEST_TO_JUDGE = 3


@dataclass(frozen=True)
class Guess:
    """`pattern` is None if each file is just a participant. `strays` says why each is one.

    `labels` gives each condition's spellings, if the study should list them.
    """

    pattern: str | None
    group_in_subject: bool = False
    labels: dict[str, list[str]] = field(default_factory=dict)
    strays: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


@dataclass(eq=False)
class _Position:
    """One place in the paths: the text that comes before it, and what each path has there.

    `key` is the role that the word before it names, as in ses-1. `role` is the one that it is given.
    """

    separator: str
    values: list[str]
    is_folder: bool
    key: str = ""
    role: str = ""

    @property
    def folded(self) -> list[str]:
        return [value.casefold() for value in self.values]

    @property
    def n_levels(self) -> int:
        return len(set(self.folded))

    @property
    def kind(self) -> str:
        """What it looks like. A phase, such as pre or post, is the condition if nothing else is."""
        if self.key in ("session", "run", "condition"):
            return self.key
        for kind, words in (("date", _DATE), ("session", _NUMBERED_SESSION), ("run", _RUN), ("phase", _SESSION)):
            if self.mostly(words):
                return kind
        if self.has(_CONDITION):
            return "condition"
        if self.mostly(_NUMBERED) and self.n_levels > min(_MOST_CONDITIONS, 0.9 * len(self.values)):
            return "serial"
        return "number" if self.mostly(_NUMBER) else "word"

    def mostly(self, expression: re.Pattern[str]) -> bool:
        """Tell whether most paths have such a value here. A few strays must not change the answer."""
        return sum(bool(expression.fullmatch(value)) for value in self.values) > 0.7 * len(self.values)

    def has(self, expression: re.Pattern[str]) -> bool:
        return any(expression.fullmatch(value) for value in set(self.values))

    def count_among(self, subjects: Collection[str]) -> int:
        return len(match_labels(subjects, self.values))

    def join(self, following: "_Position") -> "_Position":
        pairs = zip(self.values, following.values, strict=True)
        return replace(self, values=[left + following.separator + right for left, right in pairs])


@dataclass
class _Layout:
    """The positions of the paths, with their roles. `doubts` are for the user to settle."""

    positions: list[_Position]
    subject: _Position
    group_in_subject: bool = False
    doubts: list[str] = field(default_factory=list)

    def with_role(self, *roles: str) -> list[_Position]:
        return [position for position in self.positions if position.role in roles]


def guess_naming(names: Sequence[str], listed_subjects: Collection[str] = ()) -> Guess:
    """Guess how paths are named, and which do not fit. `listed_subjects` are those of a participants table."""
    layout = _find_layout(names, listed_subjects)
    suffixes = Counter(name[len(name) - len(recording_suffix(PurePosixPath(name))) :] for name in names)
    has_one_format = len({suffix.lower() for suffix in suffixes}) == 1
    suffix = suffixes.most_common(1)[0][0] if has_one_format else ".*"
    if _names_only_participants(layout, len(names)):
        folders = [_write_position(position) for position in layout.positions if position.is_folder]
        pattern = "/".join([*folders, "{subject}" + suffix])
        fits_all = has_one_format and len(_read_names(pattern, names)) == len(names)
        return Guess(pattern if fits_all else None, strays=_find_copies(names))

    pattern = _write_pattern(layout.positions) + suffix
    labels = _list_conditions(layout)
    entries = _read_names(pattern, names, [spelling for spellings in labels.values() for spelling in spellings])
    # Listed labels change how the rest of a name divides, which goes wrong if a subject has a separator in it.
    unlabelled = _read_names(pattern, names)
    subjects = set(layout.subject.values)
    if _count_with_subject(unlabelled, subjects) > _count_with_subject(entries, subjects):
        entries, labels = unlabelled, {}

    strays = _find_strays(names, entries, pattern, layout.group_in_subject, merges_case=bool(labels))
    usual_spellings = {spelling: usual for usual, spellings in labels.items() for spelling in spellings}
    used, problems = {}, list(layout.doubts)
    for name, entry in entries.items():
        if name not in strays and (usual := usual_spellings.get(entry.condition)):
            used[usual] = labels[usual]
            if entry.condition != usual:
                problems.append(f"{name} has '{entry.condition}' for '{usual}', and was taken for that.")
    return Guess(pattern, layout.group_in_subject, used, strays, problems)


def _find_layout(names: Sequence[str], listed_subjects: Collection[str]) -> _Layout:
    """Split names at their separators, or more finely if only that finds conditions that participants share."""
    layout = _assign_roles(_line_up(names, _TOKEN), listed_subjects)
    if layout.with_role("condition", "session", "run"):
        return layout
    finer = _assign_roles(_line_up(names, _FINE_TOKEN), listed_subjects)
    subjects = finer.subject.values
    is_whole = len(subjects) >= 0.8 * len(names) and not finer.with_role(_IGNORED, "session", "run")
    return finer if is_whole and finer.with_role("condition") and len(set(subjects)) <= 0.7 * len(subjects) else layout


def _line_up(names: Sequence[str], token: re.Pattern[str]) -> list[_Position]:
    """List the positions of the paths that have the usual form, which is their separators. Others are passed over."""
    paths = [_split_path(PurePosixPath(name), token) for name in names]
    counts = Counter(separators for separators, _ in paths)
    commonest = max(counts, key=lambda form: (counts[form], -len(form)))
    depth = commonest.count("/")

    # Endings may differ in length, as in P01_rest and P01_mental_sums. The last position then takes the rest.
    form = commonest
    for length in range(depth + 2, len(commonest)):
        beginnings = {tokens[: length - 1] for separators, tokens in paths if separators == commonest}
        n_shorter = sum(separators == commonest[:length] and tokens[:-1] in beginnings for separators, tokens in paths)
        if n_shorter > max(1, len(beginnings) / 2):
            form = commonest[:length]
            break
    rows, last = [], len(form) - 1
    for separators, tokens in paths:
        is_usual = separators == commonest or counts[separators] > 1
        if is_usual and separators[: len(form)] == form and separators.count("/") == depth:
            rest = "".join(separators[index] + tokens[index] for index in range(len(form), len(tokens)))
            rows.append((*tokens[:last], tokens[last] + rest))

    positions = [_Position(form[index], [row[index] for row in rows], index < depth) for index in range(len(form))]
    for before, position in pairwise(positions):
        if before.n_levels == 1 and not before.is_folder:
            position.key = next((role for role, keys in _KEYS.items() if re.fullmatch(keys, before.folded[0])), "")
    return positions


def _split_path(path: PurePosixPath, token: re.Pattern[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Split a path into the separator before each token, and the tokens. A folder's name is one token."""
    stem, folders = recording_stem(path), path.parent.parts
    separators = ("", *["/"] * len(folders))
    matches = list(token.finditer(stem))
    if not matches or matches[0].start() > 0:
        return separators, (*folders, stem)
    gaps = [re.sub(" +", " ", stem[before.end() : after.start()]) for before, after in pairwise(matches)]
    return (*separators, *gaps), (*folders, *(match[0] for match in matches))


def _assign_roles(positions: list[_Position], listed_subjects: Collection[str]) -> _Layout:
    layout = _widen_subject(positions, _choose_subject(positions, listed_subjects), listed_subjects)
    for position in layout.positions:
        if len(set(position.values)) == 1:
            position.role = _CONSTANT
    layout.subject.role = "subject"
    _find_restarting_group(layout, listed_subjects)
    _assign_fixed_roles(layout)
    _assign_changing_roles(layout)
    return layout


def _choose_subject(positions: list[_Position], listed_subjects: Collection[str]) -> _Position:
    """Choose the position with the most values, of those that look like nothing else."""
    has_identifier = any(position.n_levels > 1 and position.mostly(_IDENTIFIER) for position in positions)

    def rank(position: _Position) -> tuple[bool, bool, bool, bool, int, bool]:
        other_words = [_DATE, _NUMBERED_SESSION, _RUN, _CONDITION]
        if not position.mostly(_NUMBERED):
            other_words += [_SESSION, _GROUP]
        is_other = position.key not in ("", "subject") or any(map(position.mostly, other_words))
        is_identifier = position.mostly(_IDENTIFIER)
        varies = position.n_levels > 1 or is_identifier
        is_listed = position.count_among(listed_subjects) > max(position.n_levels, len(listed_subjects)) / 2
        is_named = is_listed or position.key == "subject"
        is_serial = has_identifier and not is_identifier and position.n_levels == len(position.values)
        is_leading_number = position is positions[0] and position.mostly(_NUMBER)
        weight = position.n_levels * (2 if is_identifier or is_leading_number else 1)
        return not is_other, varies, is_named, not is_serial, weight, position.is_folder == is_other

    return max(positions, key=rank)


def _widen_subject(positions: list[_Position], subject: _Position, listed_subjects: Collection[str]) -> _Layout:
    """Take neighbouring tokens into the subject if the table has them there, or if they are the rest of a name."""
    for index, (left, right) in enumerate(pairwise(positions)):
        if subject not in (left, right) or left.is_folder:
            continue
        joined = left.join(right)
        is_listed = joined.count_among(listed_subjects) > subject.count_among(listed_subjects)
        is_small_group = left.n_levels > 1 and left.mostly(_GROUP) and not _divides_participants(left, [right])
        are_words = not joined.has(_NUMBERED) and not joined.has(_CONDITION) and not right.has(_CONDITION)
        is_name = are_words and min(left.n_levels, right.n_levels) > max(1, 0.7 * joined.n_levels)
        if is_listed or is_name or (is_small_group and right is subject):
            return _widen_subject([*positions[:index], joined, *positions[index + 2 :]], joined, listed_subjects)
    return _Layout(positions, subject)


def _find_restarting_group(layout: _Layout, listed_subjects: Collection[str]) -> None:
    """Find a group in which the participants' numbers start again, so that it seems to change within one."""
    numbers = layout.subject
    if not numbers.mostly(_NUMBERED):
        return
    is_listed_once = numbers.count_among(listed_subjects) == len(listed_subjects) > 0
    changing = [position for position in layout.with_role("") if not _is_decided_by(position, [numbers])]
    for position in changing:
        if position.kind not in ("word", "number", "serial") or position.key == "subject":
            continue
        comes_first = layout.positions.index(position) < layout.positions.index(numbers)
        if position.key == "group" or position.mostly(_GROUP) or (comes_first and position.has(_GROUP)):
            position.role, layout.group_in_subject = "group", True
            return
        if is_listed_once or not comes_first or not _divides_participants(position, [numbers]):
            continue

        # No word settles it. It is the condition if nothing else can be, and most participants have every level.
        levels = ", ".join(sorted(set(position.values)))
        is_complete = _count_combinations([position, numbers]) > 0.8 * position.n_levels * numbers.n_levels
        if len(changing) == 1 and is_complete:
            layout.doubts.append(
                f"{levels} were taken for conditions. If they are groups of different participants, change "
                "{condition} in `pattern` to {group}, set `group_in_subject: true`, and remove `conditions`."
            )
        else:
            position.role, layout.group_in_subject = "group", True
            layout.doubts.append(
                f"{levels} were taken for groups. If the same participants are in each, change {{group}} in "
                "`pattern` to {session}, and remove `group_in_subject`."
            )
        return


def _assign_fixed_roles(layout: _Layout) -> None:
    """Of the positions that never change within a participant, one may be the group. The rest are ignored."""
    participant = layout.with_role("subject", "group")
    for position in layout.with_role(""):
        if _is_decided_by(position, participant) and not position.mostly(_CONDITION):
            is_free = not layout.with_role("group") and not position.mostly(_DATE)
            is_named_folder = position.is_folder and position.n_levels > 1 and position.has(_GROUP)
            is_group = is_free and (is_named_folder or _divides_participants(position, participant))
            position.role = "group" if is_group else _IGNORED


def _assign_changing_roles(layout: _Layout) -> None:
    """Share out condition, session and run. A position that tells no more files apart, such as a date, is ignored."""
    order = list(_ROLES_BY_KIND)
    for position in sorted(layout.with_role(""), key=lambda position: (order.index(position.kind), position.is_folder)):
        in_name = [pair for pair in pairwise(layout.positions) if not pair[0].is_folder]
        follows_condition = any(left.role == "condition" and right is position for left, right in in_name)
        precedes_condition = any(right.role == "condition" and left is position for left, right in in_name)
        kind = "run" if position.kind == "number" and follows_condition else position.kind
        is_first_condition = kind == "condition" and not layout.with_role("condition")
        known = layout.with_role("subject", "group", "condition", "session", "run")
        if kind in ("condition", "word") and (follows_condition or precedes_condition):
            position.role = "condition"
        elif _is_decided_by(position, known) and not is_first_condition:
            position.role = _IGNORED
        else:
            position.role = next((role for role in _ROLES_BY_KIND[kind] if not layout.with_role(role)), _IGNORED)


def _count_combinations(positions: Sequence[_Position]) -> int:
    return len(set(zip(*(position.folded for position in positions), strict=True)))


def _is_decided_by(position: _Position, others: Sequence[_Position]) -> bool:
    return _count_combinations([*others, position]) == _count_combinations(others)


def _divides_participants(position: _Position, participant: Sequence[_Position]) -> bool:
    """Tell whether a position has a few levels, of which at least two have several participants."""
    combinations = set(zip(position.folded, *(other.folded for other in participant), strict=True))
    sizes = Counter(combination[0] for combination in combinations)
    return len(sizes) <= _MOST_GROUPS and sum(size > 1 for size in sizes.values()) > 1


def _names_only_participants(layout: _Layout, n_files: int) -> bool:
    """Tell whether the whole of a file's name is best taken as its subject."""
    if layout.with_role("group", "session", "run") or layout.subject.is_folder:
        return False
    subjects = layout.subject.values
    if conditions := layout.with_role("condition"):
        return conditions[0].n_levels == len(subjects) and len(set(subjects)) > 1
    is_irregular = len(subjects) < 0.7 * n_files
    return is_irregular or sum(not position.is_folder for position in layout.positions) == 1


def _write_pattern(positions: list[_Position]) -> str:
    """Write the positions as a pattern. Neighbours that make up the condition are one field."""
    pattern = _write_position(positions[0])
    for before, position in pairwise(positions):
        if not before.role == position.role == "condition":
            pattern += position.separator + _find_shared_letters(positions, position) + _write_position(position)
    return pattern


def _write_position(position: _Position) -> str:
    if position.role == _CONSTANT:
        return re.sub(r"\{\w+\}", "*", position.values[0])
    if position.role == _IGNORED:
        # A date keeps its underscores, so that no field takes a part of it.
        n_underscores = 0 if position.is_folder else min(value.count("_") for value in position.values)
        return "_".join("*" * (n_underscores + 1))
    return f"{{{position.role}}}"


def _find_shared_letters(positions: list[_Position], position: _Position) -> str:
    """Find the letters that serve as a field's separator, as R does in S001R01 and S001R02."""
    if position is positions[0] or position.separator or position.role in (_CONSTANT, _IGNORED):
        return ""
    letters = {value.rstrip("0123456789") for value in position.values}
    return letters.pop() if len(letters) == 1 else ""


def _list_conditions(layout: _Layout) -> dict[str, list[str]]:
    """List the conditions that are no strays, each with its spellings."""
    parts = layout.with_role("condition")
    if not parts:
        return {}
    letters = _find_shared_letters(layout.positions, parts[0])
    values = [tidy(value.removeprefix(letters)) for value in reduce(_Position.join, parts).values]
    participants = list(zip(*(position.folded for position in layout.with_role("subject", "group")), strict=True))
    return _list_usual_labels(values, participants)


def _read_names(pattern: str, names: Sequence[str], labels: Sequence[str] = ()) -> dict[str, Entry]:
    return {entry.path.as_posix(): entry for entry in match_pattern(Path(), pattern, names, labels)}


def _count_with_subject(entries: dict[str, Entry], subjects: Collection[str]) -> int:
    return sum(entry.subject in subjects for entry in entries.values())


def _list_usual_labels(values: Sequence[str], participants: Sequence[Hashable]) -> dict[str, list[str]]:
    """List the spellings of each label that is no stray, under its commonest.

    A stray is a label that one participant alone has, or a rare one that adds to a common one, such as EO_redo.
    """
    holders = defaultdict(set)
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for value, participant in zip(values, participants, strict=True):
        holders[value.casefold()].add(participant)
        spellings[value.casefold()][value] += 1
    sizes = {label: len(holders[label]) for label in holders}
    largest = max(sizes.values(), default=0)
    states = Counter(map(eye_state, sizes))
    usual = {}
    for label, size in sizes.items():
        is_own_eye_state = eye_state(label) is not None and states[eye_state(label)] == 1
        is_alone = size == 1 and largest >= _FEWEST_TO_JUDGE and not is_own_eye_state
        original = _find_original(label, sizes)
        if not is_alone and not (original and size <= sizes[original] / 2):
            by_count = [spelling for spelling, _ in spellings[label].most_common()]
            usual[by_count[0]] = by_count
    return usual


def _find_strays(
    names: Sequence[str], entries: Mapping[str, Entry], pattern: str, group_in_subject: bool, merges_case: bool
) -> dict[str, str]:
    """Find the files that would each add a participant or a label, and say why. `entries` are those that fit."""
    strays = {name: f"it does not fit {pattern}" for name in names if name not in entries}
    subjects = {}
    for name, entry in entries.items():
        subjects[name] = f"{entry.fields['group']}/{entry.subject}" if group_in_subject else entry.subject
    strays |= _find_variant_subjects(subjects)
    entries = {name: entry for name, entry in entries.items() if name not in strays}

    roles = ["condition"]
    if not any(re.search(r"\d", entry.session) for entry in entries.values()):
        roles.append("session")
    if "{group}" in pattern.rpartition("/")[2]:
        roles.append("group")
    for role in roles:
        values = {name: {**entry.identity, **entry.fields}[role] for name, entry in entries.items()}
        usual = _list_usual_labels(list(values.values()), [subjects[name] for name in values])
        accepted = set(usual)
        if role == "group" or (role == "condition" and merges_case):
            accepted.update(*usual.values())
        for name, value in values.items():
            if value not in accepted:
                strays.setdefault(name, f"its {role} is none of {', '.join(sorted(usual))}")

    spelling_counts = Counter(entry.condition for entry in entries.values())
    identities = {}
    for name in sorted(entries.keys() - strays, key=lambda name: (-spelling_counts[entries[name].condition], name)):
        identities[name] = [subjects[name], entries[name].session, entries[name].condition, entries[name].run]
    return dict(sorted((strays | _find_repeats(identities)).items()))


def _find_copies(names: Sequence[str]) -> dict[str, str]:
    """Find the strays among files that are each one participant."""
    subjects = {name: recording_stem(PurePosixPath(name)) for name in names}
    strays = _find_variant_subjects(subjects)
    shallowest_first = sorted(subjects.keys() - strays, key=lambda name: (name.count("/"), name))
    strays |= _find_repeats({name: [subjects[name]] for name in shallowest_first})
    return dict(sorted(strays.items()))


def _find_repeats(identities: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Find the files whose labels are those of an earlier one, apart from their case."""
    first_with: dict[tuple[str, ...], str] = {}
    repeats = {}
    for name, labels in identities.items():
        first = first_with.setdefault(tuple(map(str.casefold, labels)), name)
        if first != name:
            repeats[name] = f"it names the same recording as {first}"
    return repeats


def _find_variant_subjects(subjects: Mapping[str, str]) -> dict[str, str]:
    """Find the files whose subject is another's, in another case or with something added."""
    usual_spellings: dict[str, str] = {}
    for subject, _ in Counter(subjects.values()).most_common():
        usual_spellings.setdefault(subject.casefold(), subject)
    originals = {subject: _find_original(subject, usual_spellings) or subject for subject in usual_spellings}
    n_variants = Counter(originals.values())
    strays = {}
    for name, subject in subjects.items():
        original = originals[subject.casefold()]
        # A word that many subjects start with, such as "patient", is no participant of whom they are copies.
        is_prefix = n_variants[original] > _FEWEST_TO_JUDGE and not re.search(r"\d", original)
        usual = usual_spellings[subject.casefold() if is_prefix else original]
        if subject != usual:
            strays[name] = f"it looks like a copy or a misnamed file of {usual}"
    return strays


def _find_original(label: str, labels: Collection[str]) -> str | None:
    """Find a label that this one adds a word to, as "p02 (1)" and "copy of p02" do to "p02"."""
    separators = re.finditer(r"[-_. (]+", label)
    parts = [part for separator in separators for part in (label[: separator.start()], label[separator.end() :])]
    return next((part for part in parts if part in labels), None)
