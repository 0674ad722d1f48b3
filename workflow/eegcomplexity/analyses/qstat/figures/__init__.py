"""The figures of q-statistics, in the report's order. Each has its caption in report.yaml."""

from eegcomplexity.analyses.qstat.figures import distributions, fits

FIGURES = {
    "qstat-distributions": distributions.plot_distributions,
    "qstat-reliability": fits.plot_reliability,
    "qstat-determination": fits.plot_profiles,
    "qstat-age": fits.plot_age,
    "qstat-ratios": fits.plot_band_ratios,
    "qstat-scalp": fits.plot_q_maps,
    "qstat-scalp_power": fits.plot_power_maps,
    "qstat-channels": fits.plot_channel_pairs,
    "cq-distributions": distributions.plot_group_distributions,
    "cq-map": fits.plot_plane,
    "cq-parameters": fits.plot_parameters,
    "cq-normalisation": fits.plot_normalisation,
    "cq-individuals": distributions.plot_individuals,
    "cq-scores": fits.plot_scores,
    "cq-scores_second_fit": fits.plot_second_fit_scores,
}
