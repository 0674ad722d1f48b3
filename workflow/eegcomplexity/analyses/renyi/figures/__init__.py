"""The figures of the Rényi analysis. report.yaml has their captions."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from eegcomplexity.analyses.renyi.figures import cohort, regions
from eegcomplexity.analyses.renyi.figures.plane import SYSTEM_FIGURES
from eegcomplexity.analyses.renyi.settings import CHARACTERISTIC, FIXED
from eegcomplexity.stats.results import Results

FIGURES: dict[str, Callable[[Results], Figure]] = {
    "renyi-curves": cohort.draw_mean_curves,
    "renyi-groups": cohort.draw_curves_by_group,
    "renyi-planes": cohort.draw_participant_planes,
    "renyi-space": cohort.draw_group_curves,
    "renyi-delay": cohort.draw_delay_scan,
    "renyi-autocorrelation": cohort.draw_autocorrelations,
    "renyi-exponent": cohort.draw_exponents,
    "renyi-regions": cohort.draw_region_differences,
    "renyi-regional": partial(regions.draw_against_order, delay_kind=FIXED),
    "renyi-characteristic": partial(regions.draw_against_order, delay_kind=CHARACTERISTIC),
    "renyi-dimensions": regions.draw_one_region,
    "renyi-powerlaw": regions.draw_power_laws,
    "renyi-spectra": regions.draw_median_spectra,
    **SYSTEM_FIGURES,
}
