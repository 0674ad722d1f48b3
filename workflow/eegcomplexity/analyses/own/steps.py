"""A study's own measures: its functions on a recording's clean epochs, and the values that its tables give."""

import math
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from numbers import Real
from pathlib import Path
from reprlib import repr as shorten
from types import ModuleType

import numpy as np
import pandas as pd

from eegcomplexity.analyses.own.settings import OwnStepSettings
from eegcomplexity.analyses.standard.epochs import average_epochs, cut_epochs, tabulate_channels
from eegcomplexity.core.analysis import Analysis, Recording, RecordingStep
from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.errors import DataError, StudyError, suggest
from eegcomplexity.core.names import ALL, IDENTITY, describe_recording
from eegcomplexity.numerics.fourier import rate_ratio, resample_segments
from eegcomplexity.study.settings import OwnMeasure
from eegcomplexity.tables.rows import Frames, Row, stack

Function = Callable[[Floats, float], object]


def measure_own(recording: Recording, settings: OwnStepSettings) -> Frames:
    """Apply each function to the epochs that the standard measures take, and average as they do."""
    rows = []
    for own in settings.own_measures:
        if own.function and recording.wanted.includes("own", measure=own.name):
            rows += [{"measure": own.name} | row for row in _measure_channels(own, recording, settings)]
    return {"own": stack(rows)}


def _measure_channels(own: OwnMeasure, recording: Recording, settings: OwnStepSettings) -> list[Row]:
    signal, function = recording.signal, _load_function(own)
    sfreq = float(min(settings.common_sfreq, settings.standard.max_sfreq or math.inf))
    ratio = rate_ratio(signal.sfreq, sfreq)
    by_channel: dict[str, Row] = {}
    for channel, samples, clean in signal.channels():
        try:
            epochs = cut_epochs(*resample_segments(samples, clean, ratio), sfreq, settings.standard.epoch_s)
        except DataError as error:
            by_channel[channel] = {"n_epochs": 0, "reason": str(error)}
            continue
        place = f"in channel {channel} of {describe_recording(recording.identity) or 'the recording'}"
        with _running_code_of(own, place):
            results = [function(epoch, sfreq) for epoch in epochs]
        by_channel[channel] = average_epochs({"value": np.array([_as_number(each, own, place) for each in results])})
    rows = tabulate_channels(by_channel, signal.pooled_names(settings.common_channels), ["value"])
    return [row | {"sfreq": sfreq} for row in rows]


def _as_number(result: object, own: OwnMeasure, place: str) -> float:
    """Refuse all but one real number. An infinite one is undefined, as NaN is."""
    number = result[()] if isinstance(result, np.ndarray) else result
    if isinstance(number, bool) or not isinstance(number, Real):
        raise StudyError(f"The own measure '{own.name}' must return one number, but gave {shorten(result)} {place}.")
    return float(number) if math.isfinite(number) else math.nan


@contextmanager
def _running_code_of(own: OwnMeasure, place: str) -> Iterator[None]:
    """Show the user's part of a traceback as text, since a worker cannot send back an exception of the user's class."""
    try:
        yield
    except (Exception, SystemExit) as error:
        failure = f"The own measure '{own.name}' failed {place}."
        if callable(own.function):
            error.add_note(failure)
            raise
        summary = traceback.TracebackException.from_exception(error)
        summary.stack[:] = [frame for frame in summary.stack if frame.filename != __file__]
        raise StudyError(f"In {own.function}:\n{''.join(summary.format())}{failure}") from error


def _load_function(own: OwnMeasure) -> Function:
    if callable(own.function):
        return own.function
    file, name = own.file_and_function
    with _running_code_of(own, f"as {file} was loaded"):
        defined = _run_file(file.absolute(), file.read_bytes())
    functions = {key: value for key, value in defined.items() if callable(value)}
    if name not in functions:
        raise StudyError(f"{file} has no function '{name}'. {suggest(name, functions)}")
    return functions[name]


@cache
def _run_file(file: Path, source: bytes) -> dict[str, object]:
    """Run the file as a module. An import would overlook an edit that is made within one session of Python."""
    module = ModuleType(f"own_measures_{file.stem}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    sys.path.append(str(file.parent))
    exec(compile(source, file, "exec"), vars(module))
    return vars(module)


def tabulate_given(given: Mapping[str, list[Row]], channels: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Make the usable recordings' rows of the measures that tables give. `channels` is the study's table of those."""
    recordings = channels.loc[channels["status"] == "ok", list(IDENTITY)].drop_duplicates()
    recorded = {name.casefold(): name for name in channels["channel"].unique()}
    for name, values in given.items():
        rows = pd.DataFrame(values).merge(recordings)
        rows["channel"] = [
            recorded.get(label.casefold()) or recorded.get(clean_name(label).casefold(), label)
            for label in rows["channel"]
        ]
        by_channel = rows[rows["channel"] != ALL]
        means = by_channel.groupby(list(IDENTITY), as_index=False).agg(value=("value", "mean"), n=("value", "size"))
        is_partial = means.pop("n") < by_channel["channel"].nunique()
        means["reason"] = np.where(is_partial, "it is the mean of fewer channels than the table has", "")
        absent = recordings.assign(reason="the table gives no value")
        # A pooled value of the table's own comes before the mean of its channels.
        pooled = pd.concat([rows[rows["channel"] == ALL], means, absent]).drop_duplicates(list(IDENTITY))
        yield pd.concat([by_channel, pooled.assign(channel=ALL)]).assign(measure=name)


MEASURE_OWN = RecordingStep("own", OwnStepSettings, measure_own)
ANALYSIS = Analysis(steps=[MEASURE_OWN])
