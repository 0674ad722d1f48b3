"""Splitting the paths of recordings into tokens, and lining those up by position."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise
from pathlib import Path, PurePosixPath

from eegcomplexity.readers.annotations import eye_state
from eegcomplexity.readers.formats import recording_stem, recording_suffix
from eegcomplexity.readers.text import tidy
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.labels import match_labels
from eegcomplexity.study.paths import DATE, match_pattern

_UNSPLIT = rf"(?:{DATE}|eyes?[-_ ](?:open(?:ed)?|closed?)|follow[-_ ]up)(?![^\W_])"
_TOKEN = re.compile(rf"{_UNSPLIT}|[^-_. ]+", re.IGNORECASE)
# This also splits where a letter follows a digit, as in S001R01.
_FINE_TOKEN = re.compile(r"[^-_. \d]*\d+|[^-_. \d]+")


@dataclass(frozen=True)
class Position:
    """One place in the paths: the text that comes before it, and what each path has there."""

    separator: str
    values: list[str]
    is_folder: bool

    @property
    def folded(self) -> list[str]:
        return [value.casefold() for value in self.values]

    @property
    def n_levels(self) -> int:
        return len(set(self.folded))

    def mostly(self, expression: re.Pattern[str]) -> bool:
        """Tell whether most paths have such a value here. A few strays must not change the answer."""
        return sum(bool(expression.fullmatch(value)) for value in self.values) > 0.7 * len(self.values)

    def has(self, expression: re.Pattern[str]) -> bool:
        return any(expression.fullmatch(value) for value in set(self.values))

    def join(self, following: "Position") -> "Position":
        pairs = zip(self.values, following.values, strict=True)
        return Position(self.separator, [left + following.separator + right for left, right in pairs], self.is_folder)


@dataclass(frozen=True)
class _SplitPath:
    """Each token has the separator that comes before it. A folder's name is one token."""

    separators: tuple[str, ...]
    tokens: tuple[str, ...]

    def shorten(self, length: int) -> tuple[str, ...]:
        """Give `length` tokens, of which the last takes the rest of the name."""
        rest = zip(self.separators[length:], self.tokens[length:], strict=True)
        last = self.tokens[length - 1] + "".join(separator + token for separator, token in rest)
        return (*self.tokens[: length - 1], last)


def line_up(names: Sequence[str], finely: bool = False) -> list[Position]:
    """Give the positions of the paths that have the usual form. Paths of another form are passed over."""
    paths = [_split_path(PurePosixPath(name), _FINE_TOKEN if finely else _TOKEN) for name in names]
    counts = Counter(path.separators for path in paths)
    commonest = max(counts, key=lambda form: (counts[form], -len(form)))
    form = _shorten_form(commonest, paths)
    depth = form.count("/")
    rows = []
    for path in paths:
        is_usual = path.separators == commonest or counts[path.separators] > 1
        if is_usual and path.separators[: len(form)] == form and path.separators.count("/") == depth:
            rows.append(path.shorten(len(form)))
    return [Position(form[index], [row[index] for row in rows], index < depth) for index in range(len(form))]


def _shorten_form(commonest: tuple[str, ...], paths: Sequence[_SplitPath]) -> tuple[str, ...]:
    """Allow for endings of different lengths, as in P01_rest and P01_mental_sums."""
    depth = commonest.count("/")
    usual = [path for path in paths if path.separators == commonest]
    for length in range(depth + 2, len(commonest)):
        beginnings = {path.tokens[: length - 1] for path in usual}
        shorter = [path for path in paths if path.separators == commonest[:length] and path.tokens[:-1] in beginnings]
        if len(shorter) > max(1, len(beginnings) / 2):
            return commonest[:length]
    return commonest


def _split_path(path: PurePosixPath, token: re.Pattern[str]) -> _SplitPath:
    stem = recording_stem(path)
    tokens = list(path.parent.parts)
    separators = ["", *["/"] * len(tokens)]
    matches = list(token.finditer(stem))
    if not matches or matches[0].start() > 0:
        return _SplitPath(tuple(separators), (*tokens, stem))
    for before, after in pairwise(matches):
        separators.append(re.sub(" +", " ", stem[before.end() : after.start()]))
    return _SplitPath(tuple(separators), (*tokens, *(match[0] for match in matches)))


CONSTANT = "constant"
IGNORED = "*"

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
_MOST_GROUPS = 8
_MOST_CONDITIONS = 12


@dataclass
class Roles:
    """The role of each position: a pattern's field, `CONSTANT` or `IGNORED`. `doubts` are for the user to settle."""

    positions: list[Position]
    roles: dict[int, str] = field(default_factory=dict)
    group_in_subject: bool = False
    doubts: list[str] = field(default_factory=list)

    def with_role(self, *roles: str) -> list[Position]:
        return [self.positions[index] for index, role in sorted(self.roles.items()) if role in roles]

    def unjudged(self) -> list[int]:
        return [index for index in range(len(self.positions)) if index not in self.roles]


def judge_positions(positions: list[Position], listed_subjects: Collection[str]) -> Roles:
    """Give each position a role. `listed_subjects` are those of the participants table, if there is one."""
    positions, subject = _widen_subject(positions, _choose_subject(positions, listed_subjects), listed_subjects)
    judged = Roles(positions, {subject: "subject"})
    for index in judged.unjudged():
        if len(set(positions[index].values)) == 1:
            judged.roles[index] = CONSTANT
    _find_restarting_group(judged, subject, listed_subjects)
    _judge_fixed_within_participant(judged)
    _judge_changing_within_participant(judged)
    return judged


def _choose_subject(positions: list[Position], listed_subjects: Collection[str]) -> int:
    """Choose the position with the most values, of those that look like nothing else."""
    has_identifier = any(position.n_levels > 1 and position.mostly(_IDENTIFIER) for position in positions)

    def rank(index: int) -> tuple[bool, bool, bool, bool, float, bool]:
        position = positions[index]
        is_identifier = position.mostly(_IDENTIFIER)
        is_other = any(position.mostly(words) for words in (_DATE, _NUMBERED_SESSION, _RUN, _CONDITION))
        is_other |= _role_by_key(positions, index) not in (None, "subject")
        if not position.mostly(_NUMBERED):
            is_other |= position.mostly(_SESSION) or position.mostly(_GROUP)
        is_serial = has_identifier and not is_identifier and position.n_levels == len(position.values)
        is_listed = _count_listed(position, listed_subjects) > max(position.n_levels, len(listed_subjects)) / 2
        is_leading_number = index == 0 and position.mostly(_NUMBER)
        weight = position.n_levels * (2 if is_identifier or is_leading_number else 1)
        varies = position.n_levels > 1 or is_identifier
        is_named = is_listed or _role_by_key(positions, index) == "subject"
        return not is_other, varies, is_named, not is_serial, weight, position.is_folder == is_other

    return max(range(len(positions)), key=rank)


def _count_listed(position: Position, listed_subjects: Collection[str]) -> int:
    return len(match_labels(listed_subjects, position.values)) if listed_subjects else 0


def _role_by_key(positions: list[Position], index: int) -> str | None:
    """Read the role from a word that every name has before the position, as in ses-1."""
    if index == 0 or positions[index - 1].n_levels > 1 or positions[index].separator == "/":
        return None
    word = positions[index - 1].folded[0]
    return next((role for role, keys in _KEYS.items() if re.fullmatch(keys, word)), None)


def _widen_subject(
    positions: list[Position], subject: int, listed_subjects: Collection[str]
) -> tuple[list[Position], int]:
    """Take neighbouring tokens into the subject if the table has them there, or if they are the rest of a name."""
    for first in (subject - 1, subject):
        if first < 0 or first + 1 == len(positions) or positions[first].is_folder:
            continue
        left, right = positions[first : first + 2]
        joined = left.join(right)
        is_listed = _count_listed(joined, listed_subjects) > _count_listed(positions[subject], listed_subjects)
        are_words = not left.has(_NUMBERED) and not right.has(_NUMBERED)
        is_name = are_words and min(left.n_levels, right.n_levels) > max(1, 0.7 * joined.n_levels)
        is_small_group = left.n_levels > 1 and left.mostly(_GROUP) and not _divides_participants(left, [right])
        if (
            is_listed
            or (is_small_group and first < subject)
            or (is_name and not joined.has(_CONDITION) and not right.has(_CONDITION))
        ):
            widened = [*positions[:first], joined, *positions[first + 2 :]]
            return _widen_subject(widened, first, listed_subjects)
    return positions, subject


def _count_combinations(positions: Sequence[Position]) -> int:
    return len(set(zip(*(position.folded for position in positions), strict=True)))


def _is_decided_by(position: Position, others: Sequence[Position]) -> bool:
    return _count_combinations([*others, position]) == _count_combinations(others)


def _divides_participants(position: Position, participant: Sequence[Position]) -> bool:
    """Tell whether a position has a few levels, of which at least two have several participants."""
    combinations = set(zip(position.folded, *(other.folded for other in participant), strict=True))
    sizes = Counter(combination[0] for combination in combinations)
    return len(sizes) <= _MOST_GROUPS and sum(size > 1 for size in sizes.values()) > 1


def _find_restarting_group(judged: Roles, subject: int, listed_subjects: Collection[str]) -> None:
    """Find a group in which the participants' numbers start again, so that it seems to change within one."""
    numbers = judged.positions[subject]
    changing = [index for index in judged.unjudged() if not _is_decided_by(judged.positions[index], [numbers])]
    for index in changing:
        position = judged.positions[index]
        is_other = position.has(_CONDITION) or any(position.mostly(words) for words in (_SESSION, _RUN, _DATE))
        key = _role_by_key(judged.positions, index)
        if is_other or key not in (None, "group") or not numbers.mostly(_NUMBERED):
            continue
        is_named = key == "group" or position.mostly(_GROUP) or (index < subject and position.has(_GROUP))
        if not is_named and (index > subject or not _divides_participants(position, [numbers])):
            continue
        is_listed_once = _count_listed(numbers, listed_subjects) == len(listed_subjects) > 0
        is_complete = _count_combinations([position, numbers]) > 0.8 * position.n_levels * numbers.n_levels
        is_group = is_named or (not is_listed_once and (len(changing) > 1 or not is_complete))
        levels = ", ".join(sorted(set(position.values)))
        if is_group:
            judged.roles[index] = "group"
            judged.group_in_subject = True
            if not is_named:
                judged.doubts.append(
                    f"{levels} were taken for groups. If the same participants are in each, change {{group}} in "
                    "`pattern` to {session}, and remove `group_in_subject`."
                )
            return
        if not is_listed_once:
            judged.doubts.append(
                f"{levels} were taken for conditions. If they are groups of different participants, change "
                "{condition} in `pattern` to {group}, set `group_in_subject: true`, and remove `conditions`."
            )


def _judge_fixed_within_participant(judged: Roles) -> None:
    participant = judged.with_role("subject", "group")
    for index in judged.unjudged():
        position = judged.positions[index]
        if not _is_decided_by(position, participant) or position.mostly(_CONDITION):
            continue
        is_free = not judged.with_role("group") and not position.mostly(_DATE)
        is_named_folder = position.is_folder and position.n_levels > 1 and position.has(_GROUP)
        is_group = is_free and (is_named_folder or _divides_participants(position, participant))
        judged.roles[index] = "group" if is_group else IGNORED


def _judge_changing_within_participant(judged: Roles) -> None:
    """Share out condition, session and run. A position that tells no more files apart, such as a date, is ignored."""
    wishes = {index: _wished_role(judged.positions, index) for index in judged.unjudged()}
    order = ["condition", "word", "session", "run", "phase", "number", "serial", "date"]
    for index in sorted(wishes, key=lambda index: (order.index(wishes[index]), judged.positions[index].is_folder)):
        position, wish = judged.positions[index], wishes[index]
        follows_condition = judged.roles.get(index - 1) == "condition" and position.separator != "/"
        precedes_condition = judged.roles.get(index + 1) == "condition" and not position.is_folder
        if wish in ("condition", "word") and (follows_condition or precedes_condition):
            judged.roles[index] = "condition"
            continue
        is_first_condition = wish == "condition" and not judged.with_role("condition")
        known = judged.with_role("subject", "group", "condition", "session", "run")
        if _is_decided_by(position, known) and not is_first_condition:
            judged.roles[index] = IGNORED
            continue
        if wish in ("session", "date"):
            choices = ["session", "run"]
        elif wish in ("run", "serial") or (wish == "number" and follows_condition):
            choices = ["run", "session"]
        else:
            choices = ["condition", "session", "run"]
        judged.roles[index] = next((role for role in choices if not judged.with_role(role)), IGNORED)


def _wished_role(positions: list[Position], index: int) -> str:
    """Say what a position looks like. A phase, such as pre or post, is the condition if nothing else is."""
    position = positions[index]
    key = _role_by_key(positions, index)
    if key in ("session", "run", "condition"):
        return key
    for role, words in (("date", _DATE), ("session", _NUMBERED_SESSION), ("run", _RUN), ("phase", _SESSION)):
        if position.mostly(words):
            return role
    if position.has(_CONDITION):
        return "condition"
    if position.mostly(_NUMBERED) and position.n_levels > min(_MOST_CONDITIONS, 0.9 * len(position.values)):
        return "serial"
    return "number" if position.mostly(_NUMBER) else "word"


# With fewer participants than this, a label that only one has may be no stray.
_FEWEST_TO_JUDGE = 3


def list_usual_labels(values: Sequence[str], participants: Sequence[Hashable]) -> dict[str, list[str]]:
    """Give each label that is no stray, in its commonest spelling, with all its spellings.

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


def find_strays(
    names: Sequence[str], entries: Mapping[str, Entry], pattern: str, group_in_subject: bool, merges_case: bool
) -> dict[str, str]:
    """Say why each stray is one. `entries` are the names that fit the pattern, as it reads them."""
    strays = {name: f"it does not fit {pattern}" for name in names if name not in entries}
    subjects = {}
    for name, entry in entries.items():
        subjects[name] = f"{entry.fields['group']}/{entry.subject}" if group_in_subject else entry.subject

    variants = _find_variant_subjects(subjects)
    strays |= variants
    subjects = {name: subject for name, subject in subjects.items() if name not in variants}
    entries = {name: entries[name] for name in subjects}

    values_by_role = {"condition": {name: entry.condition for name, entry in entries.items()}}
    if not any(re.search(r"\d", entry.session) for entry in entries.values()):
        values_by_role["session"] = {name: entry.session for name, entry in entries.items()}
    if "{group}" in pattern.rpartition("/")[2]:
        values_by_role["group"] = {name: entry.fields["group"] for name, entry in entries.items()}
    for role, values in values_by_role.items():
        usual = list_usual_labels(list(values.values()), list(subjects.values()))
        accepted = set(usual)
        if role == "group" or (role == "condition" and merges_case):
            accepted.update(*usual.values())
        for name, value in values.items():
            if value not in accepted:
                strays.setdefault(name, f"its {role} is none of {', '.join(sorted(usual))}")

    first_with: dict[tuple[str, ...], str] = {}
    spelling_counts = Counter(entry.condition for entry in entries.values())
    for name in sorted(subjects.keys() - strays, key=lambda name: (-spelling_counts[entries[name].condition], name)):
        entry = entries[name]
        identity = tuple(label.casefold() for label in (subjects[name], entry.session, entry.condition, entry.run))
        if first_with.setdefault(identity, name) != name:
            strays[name] = f"it names the same recording as {first_with[identity]}"
    return dict(sorted(strays.items()))


def find_copies(subjects: Mapping[str, str]) -> dict[str, str]:
    """Find the strays among files that are each one participant. `subjects` gives each file's."""
    strays = _find_variant_subjects(subjects)
    first_with: dict[str, str] = {}
    for name in sorted(subjects.keys() - strays, key=lambda name: (name.count("/"), name)):
        first = first_with.setdefault(subjects[name].casefold(), name)
        if first != name:
            strays[name] = f"it names the same recording as {first}"
    return dict(sorted(strays.items()))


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
    for separator in re.finditer(r"[-_. (]+", label):
        for part in (label[: separator.start()], label[separator.end() :]):
            if part in labels:
                return part
    return None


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


def guess_naming(names: Sequence[str], listed_subjects: Collection[str] = ()) -> Guess:
    """Guess how paths are named, and which do not fit. `listed_subjects` are those of a participants table."""
    judged = _judge_names(names, listed_subjects)
    suffixes = Counter(name[len(name) - len(recording_suffix(PurePosixPath(name))) :] for name in names)
    has_one_format = len({suffix.lower() for suffix in suffixes}) == 1
    suffix = suffixes.most_common(1)[0][0] if has_one_format else ".*"
    if _names_only_participants(judged, names):
        depths = {name.count("/") for name in names}
        pattern = _write_folders(judged) + "{subject}" + suffix if has_one_format and len(depths) == 1 else None
        if pattern and len(match_pattern(Path(), pattern, names, [])) < len(names):
            pattern = None
        return Guess(pattern, strays=find_copies({name: recording_stem(PurePosixPath(name)) for name in names}))

    pattern = _write_pattern(judged) + suffix
    labels = _list_labels(judged)
    spellings = [spelling for label in labels.values() for spelling in label]
    entries = _read_names(pattern, names, spellings)
    # Listed labels change how the rest of a name divides, which goes wrong if a subject has a separator in it.
    unlabelled = _read_names(pattern, names, [])
    subjects = set(judged.with_role("subject")[0].values)
    if _count_with_subject(unlabelled, subjects) > _count_with_subject(entries, subjects):
        entries, labels = unlabelled, {}

    strays = find_strays(names, entries, pattern, judged.group_in_subject, merges_case=bool(labels))
    problems = list(judged.doubts)
    conditions = {spelling: name for name, label in labels.items() for spelling in label}
    used = {}
    for name, entry in entries.items():
        if name not in strays and entry.condition in conditions:
            usual = conditions[entry.condition]
            used[usual] = labels[usual]
            if entry.condition != usual:
                problems.append(f"{name} has '{entry.condition}' for '{usual}', and was taken for that.")
    return Guess(pattern, judged.group_in_subject, used, strays, problems)


def _judge_names(names: Sequence[str], listed_subjects: Collection[str]) -> Roles:
    judged = judge_positions(line_up(names), listed_subjects)
    if judged.with_role("condition", "session", "run"):
        return judged
    finer = judge_positions(line_up(names, finely=True), listed_subjects)
    subjects = finer.with_role("subject")[0].values
    is_whole = len(subjects) >= 0.8 * len(names) and not finer.with_role(IGNORED, "session", "run")
    return finer if is_whole and finer.with_role("condition") and len(set(subjects)) <= 0.7 * len(subjects) else judged


def _names_only_participants(judged: Roles, names: Sequence[str]) -> bool:
    """Tell whether the whole of a file's name is best taken as its subject."""
    if judged.with_role("group", "session", "run") or judged.with_role("subject")[0].is_folder:
        return False
    subjects = judged.with_role("subject")[0].values
    is_irregular = len(subjects) < 0.7 * len(names)
    if conditions := judged.with_role("condition"):
        sizes = Counter(conditions[0].folded)
        return max(sizes.values()) == 1 and len(set(subjects)) > 1
    return is_irregular or sum(not position.is_folder for position in judged.positions) == 1


def _write_folders(judged: Roles) -> str:
    folders = [index for index, position in enumerate(judged.positions) if position.is_folder]
    return "".join(_write_position(judged, index) + "/" for index in folders)


def _write_pattern(judged: Roles) -> str:
    pattern = ""
    for index, position in enumerate(judged.positions):
        if judged.roles[index] == judged.roles.get(index - 1) == "condition":
            continue
        pattern += position.separator + _write_position(judged, index)
    return pattern


def _write_position(judged: Roles, index: int) -> str:
    position, role = judged.positions[index], judged.roles[index]
    if role == CONSTANT:
        return re.sub(r"\{\w+\}", "*", position.values[0])
    if role == IGNORED:
        # A date keeps its underscores, so that no field takes a part of it.
        n_underscores = 0 if position.is_folder else min(value.count("_") for value in position.values)
        return "_".join("*" * (n_underscores + 1))
    return f"{_find_shared_letters(judged, index)}{{{role}}}"


def _find_shared_letters(judged: Roles, index: int) -> str:
    """Find the letters that serve as a separator, as R does in S001R01 and S001R02."""
    position = judged.positions[index]
    letters = {value.rstrip("0123456789") for value in position.values}
    return letters.pop() if index > 0 and not position.separator and len(letters) == 1 else ""


def _list_labels(judged: Roles) -> dict[str, list[str]]:
    """List the conditions that are no strays, each with its spellings."""
    indices = sorted(index for index, role in judged.roles.items() if role == "condition")
    if not indices:
        return {}
    letters = _find_shared_letters(judged, indices[0])
    values = [
        tidy(value.removeprefix(letters)) for value in reduce(Position.join, judged.with_role("condition")).values
    ]
    participants = list(zip(*(position.folded for position in judged.with_role("subject", "group")), strict=True))
    return list_usual_labels(values, participants)


def _read_names(pattern: str, names: Sequence[str], labels: Sequence[str]) -> dict[str, Entry]:
    entries = match_pattern(Path(), pattern, names, labels)
    return {Path(entry.selection.files[0].path).as_posix(): entry for entry in entries}


def _count_with_subject(entries: dict[str, Entry], subjects: Collection[str]) -> int:
    return sum(entry.subject in subjects for entry in entries.values())
