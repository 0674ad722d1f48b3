"""A warning about a study, as the report and the terminal give it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from pydantic import model_validator


class Severity(IntEnum):
    """A `NOTE` costs data at most. A `CAUTION` may bias a measure, and what is `SERIOUS` may make a finding."""

    NOTE = 1
    CAUTION = 2
    SERIOUS = 3


@dataclass(frozen=True)
class StudyWarning:
    """`setting` fixes it, written as in a study file. It is "" if no setting would, or if that one is on already.

    `advice` says what else to do or read. A warning that can be without a setting must have some.
    """

    text: str
    setting: str = ""
    severity: Severity = Severity.CAUTION
    advice: str = ""

    @model_validator(mode="before")
    @classmethod
    def _read_plain_text(cls, stored: object) -> object:
        """Until its job has run again, a file in work/ may be of an earlier version, which kept the text alone."""
        return {"text": stored} if isinstance(stored, str) else stored

    def __str__(self) -> str:
        fix = f"To fix this, set `{self.setting}`." if self.setting else ""
        return " ".join(filter(None, [self.text, fix, self.advice]))


def worst_first(warnings: Iterable[StudyWarning]) -> list[StudyWarning]:
    return sorted(warnings, key=lambda warning: -warning.severity)
