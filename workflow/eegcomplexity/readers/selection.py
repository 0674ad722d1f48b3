"""Which channels and segments of which files make up one recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from eegcomplexity.readers.formats import files_of


@dataclass(frozen=True)
class SelectedFile:
    """A file. If only some of its channels are wanted, `channels` maps each one's label to the name to give it."""

    path: str
    channels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class AnnotatedCondition:
    """A condition whose segments are cut from a long file.

    A segment starts at an annotation with one of `labels`. It lasts `seconds`, or else that annotation's duration,
    or else until an annotation with one of `end_labels`. `has_until` tells whether the study gave it an end of its own.
    """

    name: str
    labels: tuple[str, ...]
    end_labels: tuple[str, ...]
    seconds: float | None = None
    has_until: bool = False


@dataclass(frozen=True)
class Hypnogram:
    """Where a recording's sleep stages are scored. With no `path`, they are among its own annotations."""

    path: str
    codes: Mapping[str, str]
    epoch_s: float


@dataclass(frozen=True)
class Selection:
    """All that decides which samples are read. Times are in seconds from the start of the file.

    Each of `bad_segments` is (start, stop, channel), with "" for every channel. Each of `component_choices`
    is an independent component's number, and whether the user wants it removed. It `shares_bad_segments` if one of
    them is also given for another part of the same file. With a `hypnogram`, it is one `stage` or else the whole night.
    """

    files: tuple[SelectedFile, ...]
    segments_s: tuple[tuple[float, float], ...] = ()
    annotated: AnnotatedCondition | None = None
    bad_segments: tuple[tuple[float, float, str], ...] = ()
    sidecars: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    intracranial: bool = False
    component_choices: tuple[tuple[int, bool], ...] = ()
    shares_bad_segments: bool = False
    hypnogram: Hypnogram | None = None
    stage: str = ""

    @property
    def whole(self) -> "Selection":
        """What is cleaned as one: for a stage, that is its night."""
        return replace(self, stage="")

    @property
    def hypnogram_files(self) -> list[str]:
        return [self.hypnogram.path] if self.hypnogram and Path(self.hypnogram.path).is_file() else []

    def paths_read(self) -> list[str]:
        """List every file that is read: the selected ones, their companions, their sidecars and their hypnogram."""
        paths: list[str] = []
        for file in self.files:
            main = Path(file.path)
            # A companion that is a broken link must exclude its recording, and not stop the study.
            present = [path for path in files_of(main) if path == main or path.is_file()]
            paths += [file.path if path == main else str(path) for path in present]
        sidecars = [path for of_kind in self.sidecars.values() for path in of_kind]
        return paths + sidecars + self.hypnogram_files


def group_stages(selections: Mapping[str, Selection]) -> list[list[str]]:
    """Group the names of the recordings that are cleaned as one: a night's stages, or any other by itself."""
    groups: dict[str, list[str]] = {}
    for name, selection in selections.items():
        groups.setdefault(repr(selection.whole) if selection.stage else name, []).append(name)
    return list(groups.values())
