"""How the statistics treat a participant's sessions, and the order in time that their names imply."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from eegcomplexity.core.errors import StudyError, listing, suggest
from eegcomplexity.core.names import ALL, MISSING
from eegcomplexity.study.entries import Entry, match_label
from eegcomplexity.study.participants import Participants
from eegcomplexity.study.settings import DesignSettings

AVERAGE, COMPARE = "average", "compare"

_DATE_FORMATS = ("%Y%m%d", "%d%m%Y", "%m%d%Y", "%d%b%Y", "%Y%b%d")
_DATE = re.compile(r"(\d{8}|\d\d[a-z]{3}\d{4}|\d{4}[a-z]{3}\d\d)(t?\d{4,6})?")
# From first to last. The empty pattern is the place of every other name, such as `week4`.
_STAGES = (
    r"screen.*",
    r"pre.*|base.*|bl|bsl|before.*|initial|start|intake",
    "",
    r"post.*|after.*|end.*|final|last|retest",
    r"follow.*|fu|fup",
)
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "one": 1, "two": 2, "three": 3, "four": 4}
_DAYS_PER_UNIT = {
    r"min(ute)?s?": 1 / 1440,
    r"h|hrs?|hours?": 1 / 24,
    r"d|days?": 1.0,
    r"w|wks?|weeks?": 7.0,
    r"m|mos?|months?": 30.4,
    r"y|yrs?|years?": 365.25,
}


@dataclass(frozen=True)
class SessionPlan:
    """`use` is `AVERAGE`, `COMPARE` or one session's name. `order` lists the sessions from first to last.

    The rest is for `COMPARE`. `counted_as` gives, by subject, the session in `order` that another label stands for.
    `baselines` lists the conditions whose baseline is not the first session. It is `ALL` if nobody repeats one.
    The order `is_alphabetical` if neither the user nor the names told it.
    """

    use: str = AVERAGE
    order: Sequence[str] = field(default_factory=list)
    counted_as: dict[str, dict[str, str]] = field(default_factory=dict)
    baselines: dict[str, str] = field(default_factory=dict)
    are_visits: bool = False
    is_alphabetical: bool = False

    @property
    def compares(self) -> bool:
        """Tell whether sessions are to be compared, and there are some to compare."""
        return self.use == COMPARE and len(self.order) > 1

    def name_session(self, subject: str, label: str) -> str:
        return self.counted_as.get(subject, {}).get(label, label)

    def is_in_use(self, subject: str, label: str, condition: str) -> bool:
        """Tell whether a recording enters the statistics that take one value per participant and condition."""
        if self.compares:
            return self.baselines.get(condition, self.order[0]) in (ALL, self.name_session(subject, label))
        return self.use in (AVERAGE, COMPARE, label)


def plan_sessions(entries: Sequence[Entry], participants: Participants, settings: DesignSettings) -> SessionPlan:
    """Check the sessions that the settings name, and put those that will be compared in order."""
    labels = {label for _, label in participants.keys}
    listed = [_find_session(name, labels, "statistics.session_order") for name in settings.session_order or []]
    if len(set(listed)) < len(listed):
        raise StudyError("statistics.session_order names a session twice.")
    if settings.sessions == AVERAGE:
        return SessionPlan(AVERAGE, listed)
    if settings.sessions != COMPARE:
        return SessionPlan(_find_session(settings.sessions, labels, "statistics.sessions", [COMPARE, AVERAGE]), listed)

    plan = line_up_sessions(participants.keys, listed)
    baselines = _find_baselines(entries, plan)
    if set(baselines.values()) == {ALL}:
        return SessionPlan(COMPARE)
    return replace(plan, baselines={name: first for name, first in baselines.items() if first != plan.order[0]})


def line_up_sessions(keys: Sequence[tuple[str, str]], listed: Sequence[str] = ()) -> SessionPlan:
    """Decide which (subject, session) of different participants are the same session. `listed` is the user's order."""
    labels_by_subject: dict[str, set[str]] = defaultdict(set)
    for subject, label in keys:
        labels_by_subject[subject].add(label)
    followed = [labels for labels in labels_by_subject.values() if len(labels) > 1]
    if not followed:
        return SessionPlan(COMPARE)
    repeated = set().union(*followed)
    if listed and (unlisted := repeated.difference(listed, [MISSING])):
        raise StudyError(f"statistics.session_order must list every session. It lacks {listing(sorted(unlisted))}.")
    order = list(listed) or order_by_meaning(repeated - {MISSING})
    if MISSING in repeated and MISSING not in order:
        # A first recording is often named before anyone knows that there will be a second.
        order.insert(0, MISSING)

    most_sessions = max(map(len, followed))
    # Labels such as dates, which participants do not share, are numbered.
    are_visits = len(repeated) > (most_sessions if _read_dates(repeated - {MISSING}) else 3 * most_sessions)
    if are_visits:
        shared: set[str] = set()
        sessions = [f"visit {number + 1}" for number in range(most_sessions)]
    else:
        shared = set(order) if listed else _find_linked_labels(followed)
        sessions = [label for label in order if label in shared]

    # Sessions with names of their own, such as those of controls who were recorded once, count by their place.
    counted_as = {}
    for subject, labels in labels_by_subject.items():
        if labels.isdisjoint(shared):
            in_order = sorted(labels, key=order.index) if len(labels) > 1 else labels
            counted_as[subject] = dict(zip(in_order, sessions, strict=False))
    is_alphabetical = not listed and not all(map(_tells_order, followed))
    return SessionPlan(COMPARE, sessions, counted_as, are_visits=are_visits, is_alphabetical=is_alphabetical)


def order_by_meaning(labels: Collection[str]) -> list[str]:
    """Sort dates by time, `pre` before `post` before `followup`, `2weeks` before `1month`, and `2` before `10`."""
    if dates := _read_dates(labels):
        return sorted(labels, key=lambda label: (dates[label], label))
    return sorted(labels, key=lambda label: (_place_in_time(label), label.casefold(), label))


def _find_session(name: str, labels: Collection[str], setting: str, keywords: Sequence[str] = ()) -> str:
    if label := match_label(name, labels):
        return label
    choices = [*keywords, *order_by_meaning(set(labels) - {MISSING})]
    raise StudyError(f"{setting} names '{name}', which is not a session of any recording. {suggest(name, choices)}")


def _find_linked_labels(followed: Sequence[set[str]]) -> set[str]:
    """Start from the most complete participant, and add the labels of all who share one."""
    linked = set(min(followed, key=lambda labels: (-len(labels), -followed.count(labels), sorted(labels))))
    while further := [labels for labels in followed if labels & linked and labels - linked]:
        linked.update(*further)
    return linked


def _find_baselines(entries: Sequence[Entry], plan: SessionPlan) -> dict[str, str]:
    """Find each condition's first session, or `ALL` if no participant has that condition in two."""
    baselines = {}
    for condition in sorted({entry.condition for entry in entries}):
        recorded = {(entry.subject, entry.session) for entry in entries if entry.condition == condition}
        if max(Counter(subject for subject, _ in recorded).values()) == 1:
            baselines[condition] = ALL
        else:
            sessions = {plan.name_session(subject, label) for subject, label in recorded}
            baselines[condition] = min(sessions, key=plan.order.index)
    return baselines


def _tells_order(labels: Collection[str]) -> bool:
    """Tell whether the labels' meanings order them all, with no help from the alphabet."""
    return bool(_read_dates(labels)) or len(set(map(_place_in_time, labels))) == len(labels)


def _read_dates(labels: Collection[str]) -> dict[str, tuple[datetime, str]]:
    """Read each label as a day and a time of day, in the first format that fits them all. Return {} if none does."""
    matches = {}
    for label in labels:
        padded = re.sub(r"(?<!\d)(\d)(?!\d)", r"0\1", label.casefold())
        if not (match := _DATE.fullmatch(re.sub(r"[\W_]", "", padded))):
            return {}
        matches[label] = match
    for form in _DATE_FORMATS:
        try:
            dates = {label: (datetime.strptime(match[1], form), match[2] or "") for label, match in matches.items()}
        except ValueError:
            continue
        if all(1900 <= day.year < 2200 for day, _ in dates.values()):
            return dates
    return {}


def _place_in_time(label: str) -> tuple[float, ...]:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).casefold())
    stage = _STAGES.index("")
    for number, pattern in enumerate(_STAGES):
        if any(re.fullmatch(pattern, word) for word in words):
            stage = number
    numbers = [float(digits) for digits in re.findall(r"\d+", label)]
    numbers += [_ORDINALS[word] for word in words if word in _ORDINALS]
    for unit, days in _DAYS_PER_UNIT.items():
        if len(numbers) == 1 and any(re.fullmatch(unit, word) for word in words):
            numbers = [numbers[0] * days]
    return stage, *numbers
