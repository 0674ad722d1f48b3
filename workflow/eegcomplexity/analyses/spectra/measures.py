"""The spectral measures that statistics are run on."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from eegcomplexity.analyses.spectra.settings import Settings, SpectraStepSettings
from eegcomplexity.core.measure import SHARED_FAMILY, AnalysisMeasures, Measure, Source

_spectral = partial(Measure, family=SHARED_FAMILY, spectral=True)


def declare_measures(settings: Settings) -> list[Measure]:
    measures = [
        *_declare_band_powers(settings),
        *_declare_ratios(settings),
        _spectral("exponent", "aperiodic exponent", Source("aperiodic", "exponent"), primary=True),
        _spectral("offset", "aperiodic offset", Source("aperiodic", "offset")),
        _spectral("power_law_k", "power-law exponent k", Source("aperiodic", "power_law_k")),
        Measure("alpha_peak_hz", "alpha peak frequency", Source("alpha_peak", "alpha_peak_hz"), spectral=True),
    ]
    if settings.fooof.mode == "knee":
        measures.append(_spectral("knee", "aperiodic knee", Source("aperiodic", "knee")))
    return [replace(measure, min_seconds=settings.spectra.epoch_s) for measure in measures]


def _declare_band_powers(settings: Settings) -> Iterator[Measure]:
    bands = sorted(band.name for band in settings.spectra.bands)
    for band, kind in product(bands, ("absolute", "relative", "periodic")):
        is_relative_alpha = (kind, band.casefold()) == ("relative", "alpha")
        source = Source("bandpower", kind, {"band": band})
        power = _spectral(f"{kind}_{band}", f"{kind} {band} power", source, detail=band, primary=is_relative_alpha)
        power = replace(power, of_own_bands=kind == "absolute")
        yield replace(power, skewed=kind == "absolute", proportion=kind == "relative")
        # Periodic power is a difference of logarithms already.
        if kind != "periodic":
            yield power.as_logarithm()


def _declare_ratios(settings: Settings) -> Iterator[Measure]:
    spectra = settings.spectra
    slow_bands = sorted(band.name for band in spectra.bands if band.high_hz <= spectra.slow_below_hz)
    fast_bands = sorted(band.name for band in spectra.bands if band.low_hz >= spectra.slow_below_hz)
    for slow, fast in product(slow_bands, fast_bands):
        source = Source("ratios", "ratio", {"slow": slow, "fast": fast})
        ratio = _spectral(f"{slow}_over_{fast}", f"{slow}/{fast} power ratio", source, detail=f"{slow} over {fast}")
        ratio = replace(ratio, skewed=True, of_own_bands=True)
        yield from (ratio, ratio.as_logarithm())


MEASURES = AnalysisMeasures(declare_measures, steps={"spectra": [SpectraStepSettings]})
