"""What a calibration measures, and the limits that it must keep."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np

from eegcomplexity.stats.comparisons import Comparison
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.log import StatisticsLog, labelled

from .simulation import LAYOUTS

MOST_FALSE_POSITIVES, LEAST_COVERAGE = 0.07, 0.92


@dataclass(frozen=True)
class Trials:
    """Each array has a flag for each simulated cohort in which the test ran. One that does not apply is None.

    `false_positives` are from pure noise, and `detections` from a planted effect. `covers` tells, by the name of each
    confidence interval and with the planted effect, whether it held the truth.
    """

    false_positives: np.ndarray | None
    detections: np.ndarray | None
    covers: dict[str, np.ndarray]


@dataclass(frozen=True)
class Check:
    """`run(layout, rng, repeats)` gives `Trials`, or None if the test is not made for that layout.

    `test` is its name in tests.tsv, or a description if it has no rows there. `case` tells two checks of it apart.
    `quick_repeats` is for `make test`.
    """

    test: str
    run: Callable[..., Trials | None]
    case: str = ""
    repeats: int = 4000
    quick_repeats: int = 300
    quick_layouts: tuple[str, ...] = tuple(layout.name for layout in LAYOUTS)

    @property
    def name(self):
        return f"{self.test}, {self.case}" if self.case else self.test

    def measure(self, layout, repeats):
        rng = np.random.default_rng(zlib.crc32(f"{self.name} {layout.name}".encode()))
        return self.run(layout, rng, repeats)


def all_checks():
    """Collect `CHECKS` from each module of this folder that is named of_*.py."""
    names = sorted(path.stem for path in Path(__file__).parent.glob("of_*.py"))
    return [check for name in names for check in import_module(f"{__package__}.{name}").CHECKS]


def logged(kind, test, values, *variables):
    """Run a test on each repeat, the last axis, as a study would. Give its rows of tests.tsv, with `repeat`."""
    log = StatisticsLog()
    columns = labelled("simulated", [str(repeat) for repeat in range(values.shape[-1])])
    log.run(Comparison("calibration", kind, "term"), test, columns, values, *variables)
    rows = log.tests()
    return rows if rows.empty else rows.assign(repeat=rows["measure"].astype(int))


def rejects(rows, p="p"):
    return (rows[p] < ALPHA).to_numpy()


def covers(rows, interval, truth):
    """Tell whether the `effect` or `difference` interval of each row holds the truth."""
    return ((rows[f"{interval}_low"] <= truth) & (truth <= rows[f"{interval}_high"])).to_numpy()
