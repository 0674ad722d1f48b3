"""A recording's spectral parameters in sliding windows, their attractors and coupling (Pourdavood and Jacob 2024).

The control is phase-randomised EEG (Prichard and Theiler 1994), which is passed through the same windows.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd

from eegcomplexity.analyses.attractors import embedding
from eegcomplexity.analyses.attractors.embedding import Attractor, Neighbourhood
from eegcomplexity.analyses.attractors.settings import FEWEST_SURROGATES_FOR_P, AttractorStepSettings, EmbeddingSettings
from eegcomplexity.analyses.spectra.bands import PassBand, find_pass_band, fit_in_pass_band, select_band_bins
from eegcomplexity.analyses.spectra.settings import BandSettings
from eegcomplexity.core.analysis import Analysis, Recording, RecordingStep
from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.core.channel_names import are_sites, clean_name, site_positions
from eegcomplexity.core.errors import NO_USABLE_CHANNEL, DataError, add_reason, record_reason
from eegcomplexity.core.segments import between, inside, lengths
from eegcomplexity.core.signal import Signal
from eegcomplexity.numerics.fourier import frequencies, randomise_phases, window_spectra
from eegcomplexity.tables.rows import Frames, Row, stack

EXPONENT = "exponent"
# A site about midway between two channels, as F1 is between Fz and F3, takes both.
_TIED_DISTANCE_RATIO = 1.05
_LEAST_CLEAN_PROPORTION = 0.1
_STORED_COMPONENTS = ("pc1", "pc2", "pc3")


@dataclass(frozen=True)
class SlidingFits:
    """Each channel's fits, with a row per window, which is NaN if the window is rejected.

    `periodic` is log power minus the aperiodic fit at `freqs`, and `fitted_band` is the range of those frequencies.
    """

    freqs: Floats
    fitted_band: PassBand
    exponents: Mapping[str, Floats]
    periodic: Mapping[str, Floats]

    def average_channels(self, parameter: str, channels: Sequence[str], bands: Sequence[BandSettings]) -> Floats:
        """Compute the series of the exponent, or of the periodic power in one of `bands`.

        A window that any of the channels lacks is missing, since a mean over fewer would jump.
        """
        if parameter == EXPONENT:
            by_channel = [self.exponents[channel] for channel in channels]
        else:
            band = next(band for band in bands if band.name == parameter)
            bins = select_band_bins(self.freqs, band, bands, self.fitted_band)
            by_channel = [self.periodic[channel][:, bins].mean(axis=1) for channel in channels]
        return np.asarray(np.mean(by_channel, axis=0))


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


def nearest_channels(wanted: Sequence[str], present: Sequence[str], positions: Mapping[str, Floats]) -> list[str]:
    """Choose each wanted channel if it is present, or else the channels nearest to it on the scalp."""
    candidates = [name for name in present if name in positions]
    chosen = set()
    for name in wanted:
        if name in present:
            chosen.add(name)
        elif name in positions and candidates:
            distances = {other: math.dist(positions[name], positions[other]) for other in candidates}
            farthest = _TIED_DISTANCE_RATIO * min(distances.values())
            chosen.update(other for other in candidates if distances[other] <= farthest)
    return sorted(chosen)


def choose_windows(signal: Signal, channels: Sequence[str], settings: AttractorStepSettings) -> tuple[Ints, int]:
    """Find the first samples of the cleanest `n_windows` consecutive windows, and a window's length in samples.

    Here a window is clean if it is so in any channel.
    """
    if not channels:
        raise DataError(NO_USABLE_CHANNEL)
    window_samples = round(settings.attractors.window_s * signal.sfreq)
    n_samples = signal.masks.n_samples
    starts = np.round(np.arange(0, n_samples, settings.attractors.step_s * signal.sfreq)).astype(np.int64)
    starts = starts[starts + window_samples <= n_samples]
    is_clean = np.any([inside(signal.masks.clean(channel), starts, window_samples) for channel in channels], axis=0)
    return starts[cleanest_segment(is_clean, settings.n_windows)], window_samples


def cleanest_segment(is_clean: Bools, n_windows: int) -> slice:
    """Find the earliest `n_windows` consecutive windows of which the fewest are rejected."""
    if len(is_clean) < n_windows:
        raise DataError(f"too short: {len(is_clean)} windows, {n_windows} needed")
    running_count = np.append(0, np.cumsum(is_clean))
    n_clean_by_start = running_count[n_windows:] - running_count[:-n_windows]
    first = int(np.argmax(n_clean_by_start))
    return slice(first, first + n_windows)


def fit_windows(
    signal: Signal, channels: Sequence[str], starts: Ints, window_samples: int, settings: AttractorStepSettings
) -> SlidingFits:
    """Fit FOOOF to each channel in those of the windows at `starts` that are clean."""
    freqs = frequencies(window_samples, signal.sfreq)
    pass_band = find_pass_band(signal, settings.common_sfreq)
    # Fitting no spectrum gives the range of the fit, or the reason that there is none.
    fitted_freqs = fit_in_pass_band(freqs, np.empty((0, len(freqs))), pass_band, settings.fooof).freqs

    exponents, periodic = {}, {}
    for channel in channels:
        exponents[channel] = np.full(len(starts), np.nan)
        periodic[channel] = np.full((len(starts), len(fitted_freqs)), np.nan)
        samples, segments = signal.channel(channel)
        clean_windows = np.flatnonzero(inside(segments, starts, window_samples))
        n_fitted = 0
        for batch in window_spectra(samples, starts[clean_windows], window_samples, signal.sfreq):
            fits = fit_in_pass_band(freqs, batch, pass_band, settings.fooof)
            windows = clean_windows[n_fitted : n_fitted + len(batch)]
            exponents[channel][windows] = fits.exponent
            periodic[channel][windows] = fits.log_power - fits.aperiodic
            n_fitted += len(batch)
    fitted_band = replace(pass_band, low_hz=fitted_freqs[0], high_hz=fitted_freqs[-1])
    return SlidingFits(fitted_freqs, fitted_band, exponents, periodic)


def interpolate_rejected(series: Floats, max_proportion: float) -> Floats:
    """Interpolate linearly over the missing windows, if they are at most `max_proportion` of the series."""
    known = np.isfinite(series)
    proportion = np.mean(~known)
    if proportion > max_proportion or not known.any():
        raise DataError(f"too many rejected windows: {proportion:.0%}, at most {max_proportion:.0%} allowed")
    steps = np.arange(len(series))
    return np.asarray(np.interp(steps, steps[known], series[known]))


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


def make_surrogates(
    signal: Signal, channels: Sequence[str], starts: Ints, window_samples: int, n_surrogates: int, seed: int
) -> Iterator[Signal]:
    """Randomise the phases of the samples that the windows at `starts` cover, alike in all of `channels`.

    A surrogate keeps the recording's time axis and masks. Its spectra and cross-spectra are those of the segments
    that are clean in every channel, so that no artifact's power is spread over it.
    """
    first, stop = starts[0], starts[-1] + window_samples
    segments = _find_shared_segments(signal, channels, first, stop, window_samples)
    rows = [signal.volts[signal.names.index(channel), first:stop] for channel in channels]
    tapered = [_taper_segments(row.astype(np.float64), segments, window_samples) for row in rows]
    for surrogate_seed in np.random.SeedSequence(seed).generate_state(n_surrogates):
        volts = np.zeros((len(channels), signal.masks.n_samples), dtype=np.float32)
        for row, samples in enumerate(tapered):
            volts[row, first:stop] = randomise_phases(samples, int(surrogate_seed))
        yield replace(signal, volts=volts, names=list(channels))


def _find_shared_segments(signal: Signal, channels: Sequence[str], first: int, stop: int, shortest: int) -> Ints:
    """Find the segments from `first` to `stop` that are clean in every channel, counting samples from `first`."""
    masked = []
    for channel in channels:
        # The gaps between clean segments include the empty ones, which are discontinuities.
        edges = np.concatenate([[0], signal.masks.clean(channel).ravel(), [signal.masks.n_samples]])
        masked.append(edges.reshape(-1, 2))
    segments = between(np.vstack(masked) - first, stop - first)
    segments = segments[lengths(segments) >= shortest]
    proportion = lengths(segments).sum() / (stop - first)
    if proportion < _LEAST_CLEAN_PROPORTION:
        raise DataError(
            f"{proportion:.0%} of the series is clean in all channels at once, {_LEAST_CLEAN_PROPORTION:.0%} needed"
        )
    return segments


def _taper_segments(samples: Floats, segments: Ints, window_samples: int) -> Floats:
    """Fade each segment in and out, with zeros between them.

    A step at a segment's end, or where the FFT wraps around, would add power at every frequency. Each fade is half
    a Hann window, so it leaks no more than the analysis's own windows do.
    """
    fade = np.hanning(window_samples)[: window_samples // 2]
    tapered = np.zeros(len(samples))
    for start, stop in segments:
        tapered[start:stop] = samples[start:stop] - samples[start:stop].mean()
        tapered[start : start + len(fade)] *= fade
        tapered[stop - len(fade) : stop] *= fade[::-1]
    return tapered


def _embed_series(values: Floats, settings: AttractorStepSettings) -> Attractor:
    return embedding.embed(values, settings.attractors.lags, settings.seed if settings.attractors.mixing else None)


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
            "mean_frequency_hz": embedding.mean_frequency(component) / step_s,
        }
        with record_reason(row, "no exponent"):
            row["lyapunov_per_s"] = embedding.largest_lyapunov(component) / step_s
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
        return embedding.find_neighbourhood(attractors[source], exclusion)

    pair_rows, component_rows = [], []
    for source, target in permutations(parameters, 2):
        row: Row = {"source": source, "target": target}
        with record_reason(row):
            for parameter in (source, target):
                if parameter not in attractors:
                    raise DataError(f"there is no attractor of {parameter}: see its reason in the attractors table")
            row["correlation"] = np.corrcoef(series[source], series[target])[0, 1]
            nearest, predicted = neighbourhood_of(source, 0), attractors[target]
            scores = embedding.score_components(nearest, predicted)
            components = np.arange(1, len(scores) + 1)
            component_rows.append({"source": source, "target": target, "component": components, "score": scores})
            score = embedding.score_attractor(nearest, predicted)
            excess, p = embedding.shift_test(nearest, predicted, settings.n_shifts)
            row |= {"score": score, "score_null": score - excess, "p": p}
            distant = neighbourhood_of(source, settings.exclusion_steps)
            row["score_excluded"] = embedding.score_attractor(distant, predicted)
        pair_rows.append(row)
    if surrogates is not None:
        scored_rows = [row for row in pair_rows if pd.notna(row.get("score_null"))]
        _compare_with_surrogates(scored_rows, surrogates, settings.n_shifts)
    return {"coupling": pd.DataFrame(pair_rows), "coupling_components": stack(component_rows)}


def _compare_with_surrogates(rows: Sequence[Row], surrogates: Iterable[Mapping[str, Attractor]], n_shifts: int) -> None:
    """Add to each pair's row the columns that compare its score with its scores in the surrogates."""
    by_pair: list[list[tuple[float, float]]] = [[] for _ in rows]
    sources = {row["source"] for row in rows}
    try:
        for attractors in surrogates:
            nearest = {source: embedding.find_neighbourhood(attractors[source], 0) for source in sources}
            for row, of_pair in zip(rows, by_pair, strict=True):
                source, target = nearest[row["source"]], attractors[row["target"]]
                excess, _ = embedding.shift_test(source, target, n_shifts)
                of_pair.append((embedding.score_attractor(source, target), excess))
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
