"""The primary measures in consecutive windows, by the analyses' own steps, and their correlations with series."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, product
from pathlib import Path

import numpy as np
import pandas as pd

from eegcomplexity.core.analysis import RecordingStep
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError, StudyError, listing, record_reason, suggest
from eegcomplexity.core.measure import Measure, Wanted
from eegcomplexity.core.memory import allocate_samples
from eegcomplexity.core.names import ALL, IDENTITY, TIME, column_key
from eegcomplexity.core.segments import as_segments, lengths
from eegcomplexity.core.signal import Masks, Signal
from eegcomplexity.numerics.fourier import rate_ratio
from eegcomplexity.pipeline.analysis_steps import load_analysis
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.features import collect_values, describe_columns
from eegcomplexity.pipeline.measures import list_analyses, load_measures, match_channels
from eegcomplexity.pipeline.window_plan import WindowPlan, require_length
from eegcomplexity.preprocessing.harmonise.signals import harmonise_signal
from eegcomplexity.preprocessing.harmonise.target import Target
from eegcomplexity.readers.annotations import is_masking, is_safe_to_show
from eegcomplexity.readers.source import Annotation
from eegcomplexity.readers.spreadsheet import read_spreadsheet
from eegcomplexity.readers.text import to_number
from eegcomplexity.settings import WindowSettings
from eegcomplexity.tables.files import conform, with_columns
from eegcomplexity.tables.rows import Frames, Row
from eegcomplexity.tables.schema import Column, Table, common_tables

_TIME_COLUMNS = ("time_s", "time", "time_sec", "seconds", "sec", "onset", "onset_s", "start_s", "t")
_FEWEST_WINDOWS = 5
# A label that occurs more often is a trigger or a score.
_MOST_REPEATS = 3


@dataclass(frozen=True)
class _Window:
    """A `Recording` of one window."""

    number: int
    identity: Mapping[str, str]
    signal: Signal
    wanted: Wanted
    made: Frames = field(default_factory=dict)

    def rows(self, name: str) -> pd.DataFrame:
        return self.made[name]

    cohort_table = rows


def harmonise_band(signal: Signal, target: Target) -> Signal:
    """Harmonise all but the length. The rate is the one reached, as the one asked for would drift from the clock."""
    harmonised = harmonise_signal(signal, replace(target, seconds=None))
    return replace(harmonised, sfreq=signal.sfreq * rate_ratio(signal.sfreq, harmonised.sfreq))


def measure_windows(parts: Mapping[str, Signal], identity: Mapping[str, str], plan: WindowPlan) -> pd.DataFrame:
    """Measure a recording, or a night from the `parts` that are its stages. `part` names each window's main one."""
    require_length(plan.measures, plan.seconds, plan.sfreq)
    signal, least_s = _place_on_clock(list(parts.values())), plan.seconds / 2
    starts_s = plan.seconds * np.arange((signal.masks.n_samples + 0.5) / signal.sfreq // plan.seconds)
    ranges_s = starts_s[:, None] + [0, plan.seconds]
    segments, held = signal.locate(ranges_s), np.array([lengths(part.locate(ranges_s)) for part in parts.values()])
    used_s = pd.DataFrame({name: _count_shared(segments, signal.masks.clean(name)) for name in signal.names})
    used_s[ALL] = used_s[signal.pooled_names(plan.settings.get("common_channels"))].mean(axis=1).fillna(0)
    used_s = used_s.iloc[np.flatnonzero(held.any(axis=0))] / signal.sfreq
    conditions = np.array(list(parts))[held.argmax(axis=0)]

    def cut_windows() -> Iterator[_Window]:
        for number, is_used in zip(used_s.index, used_s[signal.names].to_numpy() >= least_s, strict=True):
            if names := list(compress(signal.names, is_used)):
                cut = signal.cut(segments[number : number + 1])
                cut = replace(cut, names=names, volts=cut.volts[np.isin(cut.names, names)])
                yield _Window(number, {**identity, "condition": conditions[number]}, cut, wanted)

    wanted, names = Wanted([each.source for each in plan.measures]), [each.name for each in plan.measures]
    windows = used_s.reset_index(names="run").melt("run", var_name="channel", value_name="seconds_used")
    index = pd.MultiIndex.from_frame(windows[["run", "channel"]])
    values = _run_steps(cut_windows(), plan).reindex(index, columns=names)
    windows[names] = values.reset_index(drop=True).where(windows["seconds_used"] >= least_s, axis=0)
    numbers = windows.pop("run").to_numpy(int)
    return windows.assign(start_s=starts_s[numbers], part=conditions[numbers])


def _run_steps(windows: Iterable[_Window], plan: WindowPlan) -> pd.DataFrame:
    """Tabulate the measures by window and channel. Each window counts as a run, so that all are collected at once."""
    steps = [
        (step, step.settings.select(plan.settings))
        for name in list_analyses(plan.measures)
        for step in load_analysis(name).steps
        if isinstance(step, RecordingStep) and step.name in load_measures(name).steps
    ]
    made: dict[str, dict[str, pd.DataFrame]] = defaultdict(dict)
    for window in windows:
        for step, settings in steps:
            window.made.update(step.run(window, settings))
        for name in window.made.keys() & plan.tables:
            made[name][str(window.number)] = window.made[name]
    if not made:
        return pd.DataFrame(dtype=float)
    tables = {}
    for name, frames in made.items():
        rows = pd.concat(frames, names=["run"]).reset_index("run")
        tables[name] = conform(all_tables()[name], rows.assign(subject=ALL, session=ALL, condition=ALL))
    values = collect_values(plan.measures, tables).astype({"run": int})
    return values.pivot(index=["run", "channel"], columns="measure", values="value")


def _place_on_clock(parts: Sequence[Signal]) -> Signal:
    """Lay the clean segments of one file's signals at their times in that file, and mask all else."""
    sfreq, names = parts[0].sfreq, list(dict.fromkeys(name for part in parts for name in part.names))
    pieces = [(segments, np.rint(starts_s * sfreq).astype(int)) for segments, starts_s in map(Signal.pieces, parts)]
    masks = Masks(max(int(starts[-1] + lengths(segments)[-1]) for segments, starts in pieces))
    volts = allocate_samples(len(names), masks.n_samples, np.float32)
    for row, name in enumerate(names):
        ends = [0, masks.n_samples]
        for part, (segments, starts) in zip(parts, pieces, strict=True):
            for start, stop in part.masks.clean(name) if name in part.names else ():
                piece = np.searchsorted(segments[:, 0], start, side="right") - 1
                at = start + starts[piece] - segments[piece, 0]
                volts[row, at : at + stop - start] = part.volts[part.names.index(name), start:stop]
                ends += [at, at + stop - start]
        masks.add("unused", as_segments(sorted(ends)), name)
    return replace(parts[0], volts=volts, names=names, masks=masks, clock=[(0, 0)])


def _count_shared(segments: Ints, others: Ints) -> Ints:
    return np.array([lengths(others.clip(start, stop)).sum() for start, stop in segments], int)


def list_marks(annotations: Sequence[Annotation]) -> pd.DataFrame:
    """Tabulate the marks of rare events, such as an injection. A text that occurs once may hold a name."""
    counts = Counter(mark.label for mark in annotations)
    marks = {
        (onset_s, label if counts[label] > 1 or is_safe_to_show(label) else "mark")
        for onset_s, _, label in annotations
        if counts[label] <= _MOST_REPEATS and not is_masking(label)
    }
    return pd.DataFrame(sorted(marks), columns=["start_s", "label"])


def read_series(path: Path) -> tuple[pd.DataFrame, str]:
    """Read a table's columns of numbers, indexed by its times in seconds, and any warnings of its reader."""
    sheet = read_spreadsheet(path, _TIME_COLUMNS)
    numeric = [name for name in sheet.columns if any(to_number(row[name]) is not None for row in sheet.rows.values())]
    names = [name for name in numeric if name not in (sheet.key_column, TIME)]
    if not names:
        raise StudyError(f"{path} needs a column of numbers beside its times, which are in '{sheet.key_column}'.")
    numbers = [[sheet.number(row, name) for name in (sheet.key_column, *names)] for row in sheet.rows]
    series = pd.DataFrame(numbers, list(sheet.rows), [TIME, *names], dtype=float).dropna(how="all")
    unread = [f"{path.name}: the column '{name}' has no numbers." for name in sheet.columns if name not in numeric]
    if untimed := listing(series.index[series[TIME].isna()]):
        unread.append(f"{path.name}: rows with no time were not used: {untimed}.")
    return series.dropna(subset=TIME).set_index(TIME), " ".join(sheet.warnings + unread)


def tabulate_windows(
    recordings: Sequence[tuple[Mapping[str, str], pd.DataFrame, str | None]],
    measures: Sequence[Measure],
    regions: pd.DataFrame,
    settings: WindowSettings,
) -> Iterator[tuple[Table, pd.DataFrame]]:
    """Make the tables of windows and of correlations, from each recording's identity, windows and file of series."""
    seconds = settings.seconds
    assert seconds
    recordings = [each for each in recordings if len(each[1])]
    if not recordings:
        raise StudyError(f"No recording lasts for one window of {seconds:g} s. Lower windows.seconds.")
    measured = {*regions["region"], *(channel for _, rows, _ in recordings for channel in rows["channel"].unique())}
    channels = match_channels({measure.name: measure.channels for measure in measures}, measured)
    frames, rows, columns = [], [], describe_columns(measures)
    for identity, of_channels, path in recordings:
        windows = of_channels.assign(**identity).assign(condition=of_channels["part"]).drop(columns="part")
        windows = _add_regions(windows, regions[regions["region"].isin(list(chain(*channels.values())))])
        series, note = read_series(Path(path)) if path else (pd.DataFrame(index=np.empty(0)), "")
        numbers = (windows["start_s"] / seconds).round()
        means = series.groupby(series.index // seconds).mean().reindex(numbers).reset_index(drop=True)
        frames.append(windows.join(means.add_prefix("series_")))
        columns |= {f"series_{name}": Column(f"The mean of the series '{name}' in the window") for name in series}
        for measure in measures:
            for channel, name in product(channels[measure.name], [TIME, *series]):
                row: Row = {**identity, "measure": measure.name, "channel": channel, "series": name}
                row |= {"title": measure.title, "unit": measure.unit, "reason": "" if name == TIME else note}
                values = windows[measure.name].where(windows["channel"] == channel)
                pairs = pd.concat([values, means.get(name, windows["start_s"])], axis=1).dropna().to_numpy()
                with record_reason(row):
                    if name != TIME:
                        _require_same_span(series.index.to_numpy(), windows["start_s"].to_numpy())
                    row["r"] = _correlate(pairs)
                rows.append(row | {"n_windows": len(pairs)})
    correlations = pd.DataFrame(rows)
    # In a night, time mostly says which stages came when.
    correlations["is_finding"] = (correlations["series"] != TIME) | (correlations["condition"] != ALL)
    if settings.findings is not None:
        names, known = list(map(column_key, settings.findings)), correlations["series"].unique()
        if unknown := [name for name in names if name not in known]:
            advice = suggest(unknown[0], known)
            raise StudyError(f"windows.findings names '{unknown[0]}', which no series has. {advice}")
        correlations["is_finding"] = correlations["series"].isin(names)
    yield with_columns(common_tables()["windows"], columns), pd.concat(frames, ignore_index=True)
    yield common_tables()["window_correlations"], correlations


def _add_regions(windows: pd.DataFrame, regions: pd.DataFrame) -> pd.DataFrame:
    members = windows.merge(regions[~regions["region"].isin(windows["channel"])]).drop(columns="channel")
    means = members.groupby([*IDENTITY, "start_s", "region"]).mean().reset_index()
    return pd.concat([windows, means.rename(columns={"region": "channel"})], ignore_index=True)


def _require_same_span(times_s: Floats, starts_s: Floats) -> None:
    """Refuse times that are probably in minutes or ms, or are those of the day."""
    first_s, last_s = times_s.min(), times_s.max()
    if np.mean((starts_s >= first_s) & (starts_s <= last_s)) < 0.25 or last_s > 100 * starts_s.max():
        raise DataError(
            f"the series runs from {first_s:g} to {last_s:g}, and the windows from {starts_s.min():g} to "
            f"{starts_s.max():g} s: its times must be seconds from the start of the file"
        )


def _correlate(pairs: Floats) -> float:
    if len(pairs) < _FEWEST_WINDOWS:
        raise DataError(f"too few windows have both values: {len(pairs)}, {_FEWEST_WINDOWS} needed")
    if np.isclose(pairs, pairs[0], rtol=1e-12, atol=0).all(axis=0).any():
        raise DataError("the measure or the series is constant")
    return float(np.asarray(np.corrcoef(pairs.T))[0, 1])
