"""The whole calibration, as the table of docs/validation.md#calibration."""

from concurrent.futures import ProcessPoolExecutor

from eegcomplexity.stats.kinds import AS_PUBLISHED, KINDS

from .checks import LEAST_COVERAGE, MOST_FALSE_POSITIVES, all_checks
from .simulation import LAYOUTS


def calibration_table(names=()):
    """Return the lines of the table, for the tests with these names or for all. A rate beyond its limit is in bold."""
    numbers = [number for number, check in enumerate(all_checks()) if not names or check.test in names]
    yield f"| Test | {' | '.join(layout.name for layout in LAYOUTS)} |"
    yield "|---" * (len(LAYOUTS) + 1) + "|"
    with ProcessPoolExecutor() as pool:
        yield from pool.map(_measure_row, numbers)


def _measure_row(number):
    check = all_checks()[number]
    title = f"`{check.test}`" if check.test in KINDS else check.test
    if check.case:
        title += f", {check.case}"
    if check.test in KINDS and KINDS[check.test].role == AS_PUBLISHED:
        title += " (as published)"
    cells = [_write_cell(check.measure(layout, check.repeats)) for layout in LAYOUTS]
    return f"| {title} | {' | '.join(cells)} |"


def _write_cell(trials):
    """Write false positives, the lowest coverage of any of the test's intervals, and power."""
    if trials is None:
        return ""
    false_positives, power = _rate(trials.false_positives), _rate(trials.detections)
    coverages = [_rate(flags) for flags in trials.covers.values() if len(flags)]
    coverage = min(coverages, default=None)
    parts = [
        _percent(false_positives, 1, is_bad=(false_positives or 0) > MOST_FALSE_POSITIVES),
        _percent(coverage, 1, is_bad=coverage is not None and coverage < LEAST_COVERAGE),
        _percent(power, 0, is_bad=False),
    ]
    return "/".join(parts)


def _rate(flags):
    return None if flags is None or not len(flags) else float(flags.mean())


def _percent(rate, decimals, is_bad):
    if rate is None:
        return "-"
    text = f"{100 * rate:.{decimals}f}"
    return f"**{text}**" if is_bad else text
