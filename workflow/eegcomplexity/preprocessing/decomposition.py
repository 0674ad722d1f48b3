"""A recording's independent components, as the fit stores them for the filtering job."""

from dataclasses import dataclass, field
from pathlib import Path

# ICLabel's classes, in its order.
CLASSES = ("brain", "muscle", "eye", "heart", "line_noise", "channel_noise", "other")


@dataclass(frozen=True)
class Component:
    """`unmixing` and `pattern` have a weight for each fitted channel, and `probabilities` a value for each class.

    The unmixing weights sum to 0, so they give the same source against any reference.
    """

    unmixing: list[float]
    pattern: list[float]
    probabilities: list[float]
    variance_explained: float
    carries_blinks: bool = False

    @property
    def probability(self) -> float:
        return max(self.probabilities)

    @property
    def label(self) -> str:
        return CLASSES[self.probabilities.index(self.probability)]


@dataclass(frozen=True)
class Decomposition:
    """`segments` are the fitted ones, in the recording's samples. Without components, `notes` say why."""

    notes: list[str]
    channels: list[str] = field(default_factory=list)
    segments: list[list[int]] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)


def decomposition_file(part: Path, recording: str) -> Path:
    return part / f"{recording}.json"
