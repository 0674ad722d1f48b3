"""A recording's spectral attractors, and the coupling between them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd

from eegcomplexity.analyses.attractors.coupling import (
    Neighbourhood,
    average_scores,
    find_neighbourhood,
    score_components,
    shift_test,
)
from eegcomplexity.analyses.attractors.embedding import Attractor, embed, largest_lyapunov, mean_frequency
from eegcomplexity.analyses.attractors.series import (
    EXPONENT,
    SlidingFits,
    fit_windows,
    fit_windows_at,
    interpolate_rejected,
    make_surrogates,
    nearest_channels,
)
from eegcomplexity.analyses.attractors.settings import FEWEST_SURROGATES_FOR_P, AttractorStepSettings, EmbeddingSettings
from eegcomplexity.analyses.spectra.bands import Band
from eegcomplexity.core.analysis import Analysis, Recording, RecordingStep
from eegcomplexity.core.arrays import Bools, Floats
from eegcomplexity.core.channel_names import are_sites, clean_name, site_positions
from eegcomplexity.core.errors import DataError, add_reason, record_reason
from eegcomplexity.core.signal import Signal
from eegcomplexity.tables.rows import Frames, Row, stack

_STORED_COMPONENTS = ("pc1", "pc2", "pc3")


@dataclass(frozen=True)
class _Parameter:
    """A band or the exponent, the channels that it is averaged over, and its row of the table `attractors`."""

    name: str
    channels: list[str]
    row: Row


@dataclass(frozen=True)
class _EmbeddedSeries:
    fits: SlidingFits
    values: Floats
    is_interpolated: Bools
    attractor: Attractor


def embed_attractors(recording: Recording, settings: AttractorStepSettings) -> Frames:
    """Build the attractor of each spectral parameter, describe its components, and cross-map every pair."""
    parameters = _list_parameters(recording.signal, settings)
    embedded = _embed_parameters(recording.signal, parameters, settings)
    component_rows, series_rows = [], []
    for name, series in embedded.items():
        component_rows += _tabulate_components(name, series.attractor, settings.attractors.step_s)
        series_rows.append(_tabulate_series(name, series))
    coupling_tables = cross_map_pairs(
        parameters=[parameter.name for parameter in parameters],
        series={name: series.values for name, series in embedded.items()},
        attractors={name: series.attractor for name, series in embedded.items()},
        settings=settings.attractors,
    )
    if len(embedded) > 1 and settings.attractors.n_surrogates:
        surrogates = _embed_surrogates(recording.signal, parameters, embedded, settings)
        coupling = compare_with_surrogates(coupling_tables["coupling"], surrogates, settings.attractors.n_shifts)
        coupling_tables["coupling"] = coupling
    return {
        "attractors": stack([parameter.row for parameter in parameters]),
        "attractor_components": pd.DataFrame(component_rows),
        "attractor_series": stack(series_rows),
        **coupling_tables,
    }


def _list_parameters(signal: Signal, settings: AttractorStepSettings) -> list[_Parameter]:
    wanted_channels = {band.name: band.channels for band in settings.attractors.bands}
    wanted_channels[EXPONENT] = settings.attractors.exponent_channels
    present = signal.pooled_names(settings.common_channels)
    is_scalp = not signal.intracranial and are_sites(present)
    positions = site_positions() if is_scalp else {}
    parameters = []
    for name, labels in wanted_channels.items():
        row: Row = {"parameter": name, "n_windows": settings.n_windows}
        wanted = [clean_name(label, signal.intracranial) for label in labels]
        channels = nearest_channels(wanted, present, positions)
        if not channels:
            channels = present
            if wanted:
                add_reason(row, "its channels have no scalp positions, so all were averaged")
        row["channels"] = ",".join(channels)
        parameters.append(_Parameter(name, channels, row))
    return parameters


def _embed_parameters(
    signal: Signal, parameters: Sequence[_Parameter], settings: AttractorStepSettings
) -> dict[str, _EmbeddedSeries]:
    """Embed each parameter's series. One that cannot be embedded is left out, with the reason in its row."""
    needed_channels: set[str] = set()
    for parameter in parameters:
        needed_channels.update(parameter.channels)
    try:
        fits = fit_windows(signal, sorted(needed_channels), settings)
    except DataError as error:
        for parameter in parameters:
            add_reason(parameter.row, str(error))
        return {}
    embedded = {}
    for parameter in parameters:
        with record_reason(parameter.row):
            embedded[parameter.name] = _embed_parameter(parameter, fits, settings)
    return embedded


def _embed_parameter(parameter: _Parameter, fits: SlidingFits, settings: AttractorStepSettings) -> _EmbeddedSeries:
    """Embed one series, and fill in its row as far as the data allow."""
    measured = _measure_series(parameter, fits, settings)
    is_rejected = np.isnan(measured)
    parameter.row["fraction_bridged"] = is_rejected.mean()
    values = interpolate_rejected(measured, settings.attractors.max_bridged)
    attractor = _embed_series(values, settings)
    parameter.row["dimension"] = attractor.dimension
    parameter.row["mean"] = np.nanmean(measured)
    return _EmbeddedSeries(fits, values, is_rejected, attractor)


def _embed_surrogates(
    signal: Signal,
    parameters: Sequence[_Parameter],
    embedded: Mapping[str, _EmbeddedSeries],
    settings: AttractorStepSettings,
) -> Iterator[dict[str, Attractor]]:
    """Give each surrogate's attractors, from the recording's own windows, interpolated where its series are."""
    parameters = [parameter for parameter in parameters if parameter.name in embedded]
    channels = sorted({channel for parameter in parameters for channel in parameter.channels})
    real_fits = embedded[parameters[0].name].fits
    starts, window_samples = real_fits.starts, real_fits.window_samples
    n_surrogates = settings.attractors.n_surrogates
    for surrogate in make_surrogates(signal, channels, starts, window_samples, n_surrogates, settings.seed):
        fits = fit_windows_at(surrogate, channels, starts, window_samples, settings)
        attractors = {}
        for parameter in parameters:
            measured = _measure_series(parameter, fits, settings)
            measured[embedded[parameter.name].is_interpolated] = np.nan
            attractors[parameter.name] = _embed_series(interpolate_rejected(measured, max_proportion=1), settings)
        yield attractors


def _measure_series(parameter: _Parameter, fits: SlidingFits, settings: AttractorStepSettings) -> Floats:
    bands = [Band(band.name, band.low_hz, band.high_hz) for band in settings.attractors.bands]
    return fits.average_channels(parameter.name, parameter.channels, bands)


def _embed_series(values: Floats, settings: AttractorStepSettings) -> Attractor:
    return embed(values, settings.attractors.lags, mixing_seed=settings.seed if settings.attractors.mixing else None)


def _tabulate_series(parameter: str, series: _EmbeddedSeries) -> Row:
    """Give the series with its first components, which are missing in the windows where no delay vector starts."""
    columns: Row = {
        "parameter": parameter,
        "time_s": series.fits.times_s,
        "value": series.values,
        "bridged": series.is_interpolated,
    }
    points = series.attractor.points
    n_missing = len(series.values) - len(points)
    for column, component in zip(_STORED_COMPONENTS, points.T, strict=False):
        columns[column] = np.pad(component, (0, n_missing), constant_values=np.nan)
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
            predicted = attractors[target]
            row["correlation"] = np.corrcoef(series[source], series[target])[0, 1]

            nearest = neighbourhood_of(source, 0)
            scores = score_components(nearest, predicted)
            components = np.arange(1, len(scores) + 1)
            component_rows.append({"source": source, "target": target, "component": components, "score": scores})
            row["score"] = average_scores(scores, predicted)

            test = shift_test(nearest, predicted, settings.n_shifts)
            row["score_null"] = row["score"] - test.excess
            row["p"] = test.p

            distant_in_time = neighbourhood_of(source, settings.exclusion_steps)
            row["score_excluded"] = average_scores(score_components(distant_in_time, predicted), predicted)
        pair_rows.append(row)
    return {"coupling": pd.DataFrame(pair_rows), "coupling_components": stack(component_rows)}


def compare_with_surrogates(
    coupling: pd.DataFrame, surrogates: Iterable[Mapping[str, Attractor]], n_shifts: int
) -> pd.DataFrame:
    """Add the columns that compare each pair's score with its scores in the surrogates' attractors."""
    rows: list[Row] = [{str(name): value for name, value in row.dropna().items()} for _, row in coupling.iterrows()]
    scored_rows = [row for row in rows if "score_null" in row]
    pairs = [(row["source"], row["target"]) for row in scored_rows]
    try:
        by_surrogate = [_score_pairs(pairs, attractors, n_shifts) for attractors in surrogates]
    except DataError as error:
        for row in scored_rows:
            add_reason(row, f"no surrogate: {error}")
        return pd.DataFrame(rows)
    for index, row in enumerate(scored_rows):
        scores, shift_excesses = np.transpose([by_pair[index] for by_pair in by_surrogate])
        row["score_surrogate"] = scores.mean()
        row["excess"] = row["score"] - scores.mean()
        row["excess_aligned"] = row["score"] - row["score_null"] - shift_excesses.mean()
        if len(scores) >= FEWEST_SURROGATES_FOR_P:
            row["p_surrogate"] = (1 + np.count_nonzero(scores >= row["score"])) / (1 + len(scores))
    return pd.DataFrame(rows)


def _score_pairs(
    pairs: Sequence[tuple[str, str]], attractors: Mapping[str, Attractor], n_shifts: int
) -> list[tuple[float, float]]:
    """Give each pair's score, and its excess over circular shifts."""
    sources = {source for source, _ in pairs}
    neighbourhoods = {source: find_neighbourhood(attractors[source], 0) for source in sources}
    scores = []
    for source, target in pairs:
        nearest, predicted = neighbourhoods[source], attractors[target]
        score = average_scores(score_components(nearest, predicted), predicted)
        scores.append((score, shift_test(nearest, predicted, n_shifts).excess))
    return scores


EMBED_ATTRACTORS = RecordingStep(AttractorStepSettings, embed_attractors)
ANALYSIS = Analysis(steps=[EMBED_ATTRACTORS])
