"""A recording's sliding spectral series, their attractors, and the coupling between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np

from eegcomplexity.attractors import coupling
from eegcomplexity.attractors.dynamics import largest_lyapunov, mean_frequency
from eegcomplexity.attractors.embedding import Attractor, embed
from eegcomplexity.attractors.series import bridge, cleanest_stretch, nearest_channels
from eegcomplexity.errors import DataError
from eegcomplexity.measure.fooof import fit_in_band, pass_band
from eegcomplexity.measure.reasons import note, reason_in
from eegcomplexity.numerics.arrays import Floats, Ints
from eegcomplexity.numerics.fourier import frequencies, window_spectra
from eegcomplexity.numerics.spans import inside
from eegcomplexity.recording.labels import clean_name
from eegcomplexity.recording.montage import are_sites, site_positions
from eegcomplexity.recording.signal import Signal
from eegcomplexity.spectra.bands import Band, PassBand, band_bins
from eegcomplexity.study.names import Settings
from eegcomplexity.tables.parts import Tables, stack

EXPONENT = "exponent"
Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class _Windows:
    starts: Ints
    length: int


def attractor_tables(
    signal: Signal,
    settings: Settings,
    common_channels: Sequence[str] | None,
    sfreq: float,
    n_windows: int,
) -> Tables:
    own, present = settings["attractors"], signal.pooled_names(common_channels)
    wanted = {band["name"]: band["channels"] for band in own["bands"]} | {
        EXPONENT: own["exponent_channels"]
    }
    rows: dict[str, dict[str, Any]] = {
        name: {"parameter": name, "n_windows": n_windows} for name in wanted
    }
    channels = {name: _channels(signal, present, wanted[name], rows[name]) for name in wanted}

    @cache
    def windows() -> _Windows:
        return _cleanest_windows(
            signal, sorted({c for chosen in channels.values() for c in chosen}), own, n_windows
        )

    @cache
    def parameters(channel: str) -> dict[str, Floats | DataError]:
        return _parameters(signal, channel, windows(), pass_band(signal, sfreq), settings)

    series, attractors, curves, components = {}, {}, [], []
    for name, row in rows.items():
        with reason_in(row):
            values = _channel_mean([parameters(channel)[name] for channel in channels[name]])
            row["fraction_bridged"] = np.isnan(values).mean()
            series[name] = bridge(values, own["max_bridged"])
            attractors[name] = attractor = embed(
                series[name], own["lags"], settings["seed"] if own["mixing"] else None
            )
            row |= {"dimension": attractor.dimension, "mean": np.nanmean(values)}
            times = (windows().starts + windows().length / 2) / signal.sfreq
            curves.append(
                {
                    "parameter": name,
                    "time_s": times,
                    "value": series[name],
                    "bridged": np.isnan(values),
                }
                | _first_three(attractor, n_windows)
            )
            components += [
                {"parameter": name} | component
                for component in _components(attractor, own["step_s"])
            ]
    pairs, by_component = _coupling(list(rows), attractors, series, own)
    tables = {
        "attractors": list(rows.values()),
        "attractor_components": components,
        "attractor_series": curves,
    }
    return {
        name: stack(found)
        for name, found in (
            tables | {"coupling": pairs, "coupling_components": by_component}
        ).items()
    }


def _channels(
    signal: Signal, present: list[str], wanted: Sequence[str], row: dict[str, Any]
) -> list[str]:
    sites = site_positions() if not signal.intracranial and are_sites(present) else {}
    chosen = nearest_channels(
        [clean_name(str(name), signal.intracranial) for name in wanted], present, sites
    )
    if wanted and not chosen:
        note(row, "its channels have no scalp positions, so all were averaged")
    row["channels"] = ",".join(chosen or present)
    return chosen or present


def _cleanest_windows(
    signal: Signal, channels: list[str], own: Settings, n_windows: int
) -> _Windows:
    length = round(own["window_s"] * signal.sfreq)
    steps = np.arange(
        1 + (signal.masks.n_samples - length) / (own["step_s"] * signal.sfreq) + 1e-9, dtype=float
    )
    starts = np.round(steps * own["step_s"] * signal.sfreq).astype(np.int64)
    starts = starts[starts + length <= signal.masks.n_samples]
    clean = np.any(
        [inside(signal.masks.clean(channel), starts, length) for channel in channels], axis=0
    )
    return _Windows(starts[cleanest_stretch(np.asarray(clean), n_windows)], length)


def _parameters(
    signal: Signal, channel: str, windows: _Windows, passed: PassBand, settings: Settings
) -> dict[str, Floats | DataError]:
    """Each parameter in each window of a channel, NaN where that is rejected; or why there is none."""
    samples, spans = signal.channel(channel)
    clean, freqs = (
        inside(spans, windows.starts, windows.length),
        frequencies(windows.length, signal.sfreq),
    )
    bands = [
        Band(band["name"], band["low_hz"], band["high_hz"])
        for band in settings["attractors"]["bands"]
    ]
    values = np.full((len(bands) + 1, len(clean)), np.nan)
    faults: dict[str, Floats | DataError] = {}
    pending = np.flatnonzero(clean)
    for power in window_spectra(samples, windows.starts[clean], windows.length, signal.sfreq):
        fits = fit_in_band(freqs, power, passed, settings["fooof"])
        places, pending = pending[: len(power)], pending[len(power) :]
        values[-1, places] = fits.exponent
        fitted = replace(passed, low_hz=fits.freqs[0], high_hz=fits.freqs[-1])
        for row, band in zip(values, bands, strict=False):
            try:
                row[places] = (fits.log_power - fits.aperiodic)[
                    :, band_bins(fits.freqs, band, bands, fitted)
                ].mean(axis=1)
            except DataError as error:
                faults[band.name] = error
    return dict(zip([*(band.name for band in bands), EXPONENT], values, strict=True)) | faults


def _channel_mean(found: list[Floats | DataError]) -> Floats:
    """A window that any channel lacks is missing: a mean over fewer would jump."""
    if not found:
        raise DataError("none of the cohort's common channels is usable")
    for values in found:
        if isinstance(values, DataError):
            raise values
    return np.asarray(np.mean(np.array(found), axis=0))


def _first_three(attractor: Attractor, n_windows: int) -> dict[str, Floats]:
    padding = (0, n_windows - len(attractor.points))
    return {
        f"pc{k + 1}": np.pad(axis, padding, constant_values=np.nan)
        for k, axis in enumerate(attractor.points.T[:3])
    }


def _components(attractor: Attractor, step_s: float) -> Rows:
    rows: Rows = []
    for k, axis in enumerate(attractor.points.T):
        share = attractor.eigenvalues[k] / attractor.eigenvalues.sum()
        rows.append(
            {
                "component": k + 1,
                "variance_explained": share,
                "mean_frequency_hz": mean_frequency(axis) / step_s,
            }
        )
        with reason_in(rows[-1], "no exponent"):
            rows[-1]["lyapunov_per_s"] = largest_lyapunov(axis) / step_s
    return rows


def _coupling(
    names: list[str], attractors: dict[str, Attractor], series: dict[str, Floats], own: Settings
) -> tuple[Rows, Rows]:
    @cache
    def near(source: str, exclusion: int) -> coupling.Neighbourhood:
        return coupling.neighbourhood(attractors[source], exclusion)

    pairs, by_component = [], []
    for source, target in permutations(names, 2):
        label = {"source": source, "target": target}
        row: dict[str, Any] = dict(label)
        pairs.append(row)
        with reason_in(row):
            if absent := [name for name in (source, target) if name not in attractors]:
                raise DataError(
                    f"there is no attractor of {absent[0]}: see its reason in the attractors table"
                )
            row["correlation"] = np.corrcoef(series[source], series[target])[0, 1]
            scores = coupling.component_scores(near(source, 0), attractors[target])
            by_component.append(
                label | {"component": np.arange(1, len(scores) + 1), "score": scores}
            )
            row["score"] = coupling.score(scores, attractors[target])
            test = coupling.shift_test(near(source, 0), attractors[target], own["n_shifts"])
            row |= {"score_null": row["score"] - test.excess, "p": test.p}
            distant = coupling.component_scores(
                near(source, own["exclusion_steps"]), attractors[target]
            )
            row["score_excluded"] = coupling.score(distant, attractors[target])
    return pairs, by_component
