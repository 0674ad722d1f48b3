"""The figures of the Rényi analysis. report.yaml has their captions."""

from functools import partial

from eegcomplexity.analyses.renyi.figures import cohort, plane, regions
from eegcomplexity.analyses.renyi.settings import CHARACTERISTIC, FIXED

FIGURES = {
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
    **plane.SYSTEM_FIGURES,
}
