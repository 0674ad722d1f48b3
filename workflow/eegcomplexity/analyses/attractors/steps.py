"""A recording's spectral attractors, and the coupling between them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd

from eegcomplexity.analyses.attractors.embedding import (
    Attractor,
    Neighbourhood,
    embed,
    find_neighbourhood,
    largest_lyapunov,
    mean_frequency,
    score_attractor,
    score_components,
    shift_test,
)
from eegcomplexity.analyses.attractors.series import (
    EXPONENT,
    SlidingFits,
    choose_windows,
    fit_windows,
    interpolate_rejected,
    make_surrogates,
    nearest_channels,
)
from eegcomplexity.analyses.attractors.settings import FEWEST_SURROGATES_FOR_P, AttractorStepSettings, EmbeddingSettings
from eegcomplexity.core.analysis import Analysis, Recording, RecordingStep
from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.channel_names import are_sites, clean_name, site_positions
from eegcomplexity.core.errors import DataError, add_reason, record_reason
from eegcomplexity.core.signal import Signal
from eegcomplexity.tables.rows import Frames, Row, stack

_STORED_COMPONENTS = ("pc1", "pc2", "pc3")


@dataclass(frozen=True)
class _Series:
    """A parameter's value in each window, the channels that it is averaged over, and its attractor."""

    channels: list[str]
    values: Floats
    is_interpolated: Bools
    attractor: Attractor


def embed_attractors(recording: Recording, settings: AttractorStepSettings) -> Frames:
    """Build the attractor of each spectral parameter, describe its components, and cross-map every pair."""
    signal = recording.signal
    rows, channels = _choose_channels(signal, settings)
    all_channels = sorted(set().union(*channels.values()))
    embedded: dict[str, _Series] = {}
    component_rows, series_rows, surrogates = [], [], None
    try:
        starts, window_samples = choose_windows(signal, all_channels, settings)
        fits = fit_windows(signal, all_channels, starts, window_samples, settings)
    except DataError as error:
        for row in rows.values():
            add_reason(row, str(error))
    else:
        for name, row in rows.items():
            with record_reason(row):
                embedded[name] = _embed_parameter(name, channels[name], fits, settings, row)
        for name, series in embedded.items():
            if recording.wanted.includes("attractor_components"):
                component_rows += _tabulate_components(name, series.attractor, settings.attractors.step_s)
            series_rows.append(_tabulate_series(name, series, (starts + window_samples / 2) / signal.sfreq))
        if len(embedded) > 1 and settings.attractors.n_surrogates:
            surrogates = _embed_surrogates(signal, embedded, starts, window_samples, settings)

    coupled = list(rows) if recording.wanted.includes("coupling") else []
    values = {name: series.values for name, series in embedded.items()}
    attractors = {name: series.attractor for name, series in embedded.items()}
    return {
        "attractors": stack(list(rows.values())),
        "attractor_components": pd.DataFrame(component_rows),
        "attractor_series": stack(series_rows),
        **cross_map_pairs(coupled, values, attractors, settings.attractors, surrogates),
    }


def _choose_channels(signal: Signal, settings: AttractorStepSettings) -> tuple[dict[str, Row], dict[str, list[str]]]:
    """Begin each parameter's row of the table `attractors`, and list the channels that it is averaged over."""
    wanted_channels = {band.name: band.channels for band in settings.attractors.bands}
    wanted_channels[EXPONENT] = settings.attractors.exponent_channels
    present = signal.pooled_names(settings.common_channels)
    is_scalp = not signal.intracranial and are_sites(present)
    positions = site_positions() if is_scalp else {}
    rows, channels = {}, {}
    for name, labels in wanted_channels.items():
        nearest = nearest_channels([clean_name(label, signal.intracranial) for label in labels], present, positions)
        channels[name] = nearest or present
        rows[name] = {"parameter": name, "n_windows": settings.n_windows, "channels": ",".join(channels[name])}
        if labels and not nearest:
            add_reason(rows[name], "its channels have no scalp positions, so all were averaged")
    return rows, channels


def _embed_parameter(
    name: str, channels: list[str], fits: SlidingFits, settings: AttractorStepSettings, row: Row
) -> _Series:
    """Embed one series, and fill in its row as far as the data allow."""
    measured = fits.average_channels(name, channels, settings.attractors.bands)
    is_rejected = np.isnan(measured)
    row["fraction_bridged"] = is_rejected.mean()
    values = interpolate_rejected(measured, settings.attractors.max_bridged)
    attractor = _embed_series(values, settings)
    row |= {"dimension": attractor.dimension, "mean": np.nanmean(measured)}
    return _Series(channels, values, is_rejected, attractor)


def _embed_surrogates(
    signal: Signal, embedded: Mapping[str, _Series], starts: Ints, window_samples: int, settings: AttractorStepSettings
) -> Iterator[dict[str, Attractor]]:
    """Build each surrogate's attractors, from the recording's own windows, interpolated where its series are."""
    channels = sorted({channel for series in embedded.values() for channel in series.channels})
    n_surrogates = settings.attractors.n_surrogates
    for surrogate in make_surrogates(signal, channels, starts, window_samples, n_surrogates, settings.seed):
        fits = fit_windows(surrogate, channels, starts, window_samples, settings)
        attractors = {}
        for name, series in embedded.items():
            measured = fits.average_channels(name, series.channels, settings.attractors.bands)
            measured[series.is_interpolated] = np.nan
            attractors[name] = _embed_series(interpolate_rejected(measured, max_proportion=1), settings)
        yield attractors


def _embed_series(values: Floats, settings: AttractorStepSettings) -> Attractor:
    return embed(values, settings.attractors.lags, mixing_seed=settings.seed if settings.attractors.mixing else None)


def _tabulate_series(parameter: str, series: _Series, times_s: Floats) -> Row:
    """Tabulate the series with its first components, which are missing in the windows where no delay vector starts."""
    columns = {"parameter": parameter, "time_s": times_s, "value": series.values, "bridged": series.is_interpolated}
    points = series.attractor.points
    for column, component in zip(_STORED_COMPONENTS, points.T, strict=False):
        columns[column] = np.pad(component, (0, len(times_s) - len(points)), constant_values=np.nan)
    return columns


def _tabulate_components(parameter: str, attractor: Attractor, step_s: float) -> list[Row]:
    rows = []
    for index, component in enumerate(attractor.points.T):
        row: Row = {
            "parameter": parameter,
            "component": index + 1,
            "variance_explained": attractor.eigenvalues[index] / attractor.eigenvalues.sum(),
            "mean_frequency_hz": mean_frequency(component) / step_s,
        }
        with record_reason(row, "no exponent"):
            row["lyapunov_per_s"] = largest_lyapunov(component) / step_s
        rows.append(row)
    return rows


def cross_map_pairs(
    parameters: Sequence[str],
    series: Mapping[str, Floats],
    attractors: Mapping[str, Attractor],
    settings: EmbeddingSettings,
    surrogates: Iterable[Mapping[str, Attractor]] | None = None,
) -> Frames:
    """Score each parameter as a predictor of each other one, with the controls. Some may have no attractor."""

    # The search for neighbours is the costly step, and serves all of a source's targets.
    @cache
    def neighbourhood_of(source: str, exclusion: int) -> Neighbourhood:
        return find_neighbourhood(attractors[source], exclusion)

    pair_rows, component_rows = [], []
    for source, target in permutations(parameters, 2):
        row: Row = {"source": source, "target": target}
        with record_reason(row):
            for parameter in (source, target):
                if parameter not in attractors:
                    raise DataError(f"there is no attractor of {parameter}: see its reason in the attractors table")
            row["correlation"] = np.corrcoef(series[source], series[target])[0, 1]
            nearest, predicted = neighbourhood_of(source, 0), attractors[target]
            scores = score_components(nearest, predicted)
            components = np.arange(1, len(scores) + 1)
            component_rows.append({"source": source, "target": target, "component": components, "score": scores})
            score = score_attractor(nearest, predicted)
            excess, p = shift_test(nearest, predicted, settings.n_shifts)
            row |= {"score": score, "score_null": score - excess, "p": p}
            row["score_excluded"] = score_attractor(neighbourhood_of(source, settings.exclusion_steps), predicted)
        pair_rows.append(row)
    if surrogates is not None:
        scored_rows = [row for row in pair_rows if pd.notna(row.get("score_null"))]
        _compare_with_surrogates(scored_rows, surrogates, settings.n_shifts)
    return {"coupling": pd.DataFrame(pair_rows), "coupling_components": stack(component_rows)}


def _compare_with_surrogates(rows: Sequence[Row], surrogates: Iterable[Mapping[str, Attractor]], n_shifts: int) -> None:
    """Add to each pair's row the columns that compare its score with its scores in the surrogates."""
    by_pair: list[list[tuple[float, float]]] = [[] for _ in rows]
    try:
        for attractors in surrogates:
            nearest = {source: find_neighbourhood(attractors[source], 0) for source in {row["source"] for row in rows}}
            for row, of_pair in zip(rows, by_pair, strict=True):
                source, target = nearest[row["source"]], attractors[row["target"]]
                excess, _ = shift_test(source, target, n_shifts)
                of_pair.append((score_attractor(source, target), excess))
    except DataError as error:
        for row in rows:
            add_reason(row, f"no surrogate: {error}")
        return
    for row, of_pair in zip(rows, by_pair, strict=True):
        scores, shift_excesses = np.transpose(of_pair)
        row["score_surrogate"] = scores.mean()
        row["excess"] = row["score"] - scores.mean()
        row["excess_aligned"] = row["score"] - row["score_null"] - shift_excesses.mean()
        if len(scores) >= FEWEST_SURROGATES_FOR_P:
            row["p_surrogate"] = (1 + np.count_nonzero(scores >= row["score"])) / (1 + len(scores))


EMBED_ATTRACTORS = RecordingStep("attractors", AttractorStepSettings, embed_attractors)
ANALYSIS = Analysis(steps=[EMBED_ATTRACTORS])
