"""The simulated participants. They are no one: only a number, an age, a sex, a group and a score."""

import math
from dataclasses import dataclass
from pathlib import Path

PATTERN = "{subject}_{condition}.edf"
SIMULATED_TABLE = "participants.tsv"
YOUNGEST, OLDEST = 20, 80
_GOLDEN_FRACTION = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class SimulatedParticipant:
    number: int
    subject: str
    age: int
    sex: str
    group: str
    symptom_score: int


def simulated_participants(count: int) -> list[SimulatedParticipant]:
    """Make a cohort whose groups and sexes are balanced, with ages spread evenly. A larger one only adds to it."""
    return [_make_participant(number) for number in range(count)]


def write_participants(path: Path, count: int) -> None:
    """Write the participants table of a simulated cohort."""
    lines = ["subject\tage\tsex\tgroup\tsymptom_score\tdata\n"]
    for participant in simulated_participants(count):
        cells = [participant.subject, participant.age, participant.sex, participant.group, participant.symptom_score]
        lines.append("\t".join(map(str, cells)) + "\tsimulated\n")
    path.write_text("".join(lines), encoding="utf-8")


def _make_participant(number: int) -> SimulatedParticipant:
    is_patient = number % 2 == 1
    is_female = number % 4 < 2
    # Multiples of the golden ratio fill a range evenly, however many there are.
    age_proportion = number * _GOLDEN_FRACTION % 1
    return SimulatedParticipant(
        number=number,
        subject=f"sim{number + 1:02}",
        age=round(YOUNGEST + (OLDEST - YOUNGEST) * age_proportion),
        sex="F" if is_female else "M",
        group="patient" if is_patient else "control",
        symptom_score=number * 7 % 5 + (4 if is_patient else 0),
    )
