"""The samples of a recording that no analysis may use or reach across."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np

from eegcomplexity.numerics.arrays import Ints
from eegcomplexity.numerics.spans import as_spans, between


@dataclass
class Masks:
    """Spans by (kind, channel). A channel of "" is every channel, and an empty span is a join."""

    n_samples: int
    spans: dict[tuple[str, str], Ints] = field(default_factory=dict)

    def add(self, kind: str, spans: Ints, channel: str = "") -> None:
        if len(spans):
            self.spans[kind, channel] = np.vstack([self.spans.get((kind, channel), as_spans([])), spans])

    def of(self, channels: Collection[str]) -> Ints:
        """The masked spans of any of these channels."""
        own = [spans for (_, channel), spans in self.spans.items() if not channel or channel in channels]
        return np.vstack([as_spans([]), *own])

    def clean(self, channel: str) -> Ints:
        return between(self.of([channel]), self.n_samples)

    def mapped(self, move: Callable[[Ints], Ints]) -> "Masks":
        """The same masks on another grid of samples."""
        return Masks(int(move(np.array(self.n_samples))), {key: move(spans) for key, spans in self.spans.items()})

    def keep(self, channels: Collection[str]) -> None:
        """Forget other channels, and make shared what all of these have alike."""
        self.spans = {key: spans for key, spans in self.spans.items() if not key[1] or key[1] in channels}
        for kind in sorted({kind for kind, _ in self.spans}):
            own = [self.spans.get((kind, channel), as_spans([])) for channel in channels]
            if all(np.array_equal(spans, own[0]) for spans in own):
                self.spans = {key: spans for key, spans in self.spans.items() if key[0] != kind or not key[1]}
                self.add(kind, own[0])
