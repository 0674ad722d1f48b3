# The names of the second release. `other_files` are outputs of study.yaml that results/ leaves out. Never edit this file.
targets: [all, filtered, intervals, qstat, channel_fits, renyi, renyi_systems, spectra, attractors, standard,
  tables, statistics, sensitivity, figures, report, verify]
rules: [all, assess_cohort, attractors, channel_fits, choose_harmonisation, collect_features, compare_q_groups,
  count_patterns, count_patterns_at_measured_delay, default, determine_q, download, download_checksums,
  draw_channel_fits, draw_figures, draw_systems, embed_attractors, exclude_fits, figures, filter_recording,
  filtered, filtered_signal, find_intervals, fit_components, fit_intervals, fit_spectra, fit_tails, gather_attractors,
  gather_intervals, gather_qstat, gather_renyi, gather_spectra, gather_standard, gather_tails, gather_timescales,
  harmonise_recording, intervals, join_participants, judge_findings, list_regions, map_systems, measure_standard,
  qstat, record_provenance, renyi, renyi_systems, report, run_tests, sensitivity, simulate_participants,
  simulate_recording, spectra, standard, statistics, summarise_q, tables, verify, write_report, variant_with_ica__filter_recording]
exported: [DataError, QExponential, SNAKEFILE, StudyError, __version__, analyze, clean, cross_map, dfa,
  embed, find_intervals, fit_intervals, fit_spectra, higuchi, lempel_ziv, load_study, multiscale_entropy,
  renyi_curve, sample_entropy, tail_exponent]
arguments:
  QExponential:
    positional: [b, c, h, q]
    required: [b, c, h, q]
  analyze:
    positional: [source]
    keyword: [raw]
    required: []
  clean:
    positional: [source]
    required: [source]
  cross_map:
    positional: [source, target, exclusion]
    required: [source, target]
  dfa:
    positional: [signal, sfreq]
    keyword: [epoch_s]
    required: [signal, sfreq]
  embed:
    positional: [series, lags, mixing_seed]
    required: [series]
  find_intervals:
    positional: [signal_uv, sfreq]
    keyword: [threshold_sd, amplitude_limit_uv, smoothing_ms]
    required: [signal_uv, sfreq]
  fit_intervals:
    positional: [intervals_ms, estimator]
    required: [intervals_ms]
  fit_spectra:
    positional: [freqs, power, freq_range, peak_width_limits, peak_threshold, aperiodic_mode]
    required: [freqs, power]
  higuchi:
    positional: [signal, sfreq]
    keyword: [epoch_s]
    required: [signal, sfreq]
  lempel_ziv:
    positional: [signal, sfreq]
    keyword: [epoch_s]
    required: [signal, sfreq]
  load_study:
    positional: [folder]
    required: [folder]
  multiscale_entropy:
    positional: [signal, sfreq]
    keyword: [epoch_s, scales_ms]
    required: [signal, sfreq]
  renyi_curve:
    positional: [signal, q, dimension, delay]
    required: [signal]
  sample_entropy:
    positional: [signal, sfreq]
    keyword: [epoch_s]
    required: [signal, sfreq]
  tail_exponent:
    positional: [intervals_ms]
    keyword: [tail_ms, tail_min_intervals]
    required: [intervals_ms]
figures: [attractors-components, attractors-coupling, attractors-dimension, attractors-dynamics, attractors-mapping,
  attractors-pairs, attractors-predictions, attractors-series, attractors-spectra, attractors-trajectories,
  attractors-variance, cleaning-spectra, cq-distributions, cq-individuals, cq-map, cq-normalisation, cq-parameters,
  cq-scores, cq-scores_second_fit, findings-forest, qstat-age, qstat-channels, qstat-determination, qstat-distributions,
  qstat-ratios, qstat-reliability, qstat-scalp, qstat-scalp_power, renyi-autocorrelation, renyi-characteristic,
  renyi-curves, renyi-delay, renyi-dimensions, renyi-exponent, renyi-groups, renyi-planes, renyi-powerlaw,
  renyi-regional, renyi-regions, renyi-space, renyi-spectra, spectra-fooof, spectra-groups, spectra-means,
  standard-correlations, systems-noise, systems-planes]
other_files: [filtered/sub-sim01_cond-eyes-open_eeg.fif, harmonised/sub-sim01_cond-eyes-open_eeg.fif,
  raw/participants.tsv, sensitivity/with_ica/filtered/sub-sim01_cond-eyes-open_eeg.fif, sensitivity/with_ica/harmonised/sub-sim01_cond-eyes-open_eeg.fif,
  sensitivity/with_ica/tables/aperiodic.tsv, sensitivity/with_ica/tables/bandpower.tsv, sensitivity/with_ica/tables/channels.tsv,
  sensitivity/with_ica/tables/cleaning_spectra.parquet, sensitivity/with_ica/tables/component_maps.parquet,
  sensitivity/with_ica/tables/harmonised.tsv, sensitivity/with_ica/tables/intervals.parquet, sensitivity/with_ica/tables/masks.tsv,
  sensitivity/with_ica/tables/measures.parquet, sensitivity/with_ica/tables/participants.tsv, sensitivity/with_ica/tables/peaks.tsv,
  sensitivity/with_ica/tables/qfit.tsv, sensitivity/with_ica/tables/qfit_curves.parquet, sensitivity/with_ica/tables/qfit_exclusions.tsv,
  sensitivity/with_ica/tables/ratios.tsv, sensitivity/with_ica/tables/raw_spectra.parquet, sensitivity/with_ica/tables/regions.tsv,
  sensitivity/with_ica/tables/spectra.parquet, sensitivity/with_ica/tables/tail.tsv]
columns:
  tables/quality.tsv: [subject, session, condition, run, status, reason, sfreq, n_channels, n_bad_channels,
    seconds, seconds_used, fraction_rejected, median_sd_uv, tie_share, low_hz, high_hz, mains_hz, mains_db,
    blinks_per_minute, blinks_left_per_minute, eye_correction, n_components_removed, duplicate_of, channel_correlation,
    n_bridged_channels, intracranial]
  tables/channels.tsv: [subject, session, condition, run, channel, status, reason, seconds_used, sd_uv,
    tie_share, bridged_with]
  tables/masks.tsv: [subject, session, condition, run, channel, kind, start_s, stop_s]
  tables/raw_spectra.parquet: [subject, session, condition, run, frequency_hz, decibels]
  tables/components.tsv: [subject, session, condition, run, component, label, probability, variance_explained,
    removed, overruled]
  tables/component_maps.parquet: [subject, session, condition, run, component, channel, weight]
  tables/cleaning_spectra.parquet: [subject, session, condition, run, channel, frequency_hz, before_db,
    after_db]
  tables/harmonised.tsv: [subject, session, condition, run, kept, low_hz, high_hz, sfreq, seconds_used]
  tables/participants.tsv: [subject, session]
  tables/regions.tsv: [subject, session, condition, run, region, channel]
  tables/features.tsv: [subject, session, condition, run]
  tables/measures.parquet: [subject, session, condition, run, analysis, measure, channel, value]
  stats/tests.tsv: [family, test, measure, channel, condition, term, n, statistic, df, p, p_adjusted,
    effect, effect_low, effect_high, effect_name, df_error, contrast, uses_labels, role, difference, difference_low,
    difference_high, covariates]
  stats/skipped.tsv: [family, test, condition, term, reason, measures]
  stats/descriptives.tsv: [measure, channel, condition, group, level, n, mean, sd, median, quartile_low,
    quartile_high]
  stats/confounds.tsv: [group, condition, variable, summary, p, flagged, kind]
  stats/factors.tsv: [factor, item, loading]
  stats/factor_scores.tsv: [subject, factor, score]
  stats/adjusted_means.tsv: [measure, channel, condition, group, level, n, mean, mean_low, mean_high,
    covariates]
  stats/session_descriptives.tsv: [measure, channel, condition, group, level, session, n, mean, sd, median,
    quartile_low, quartile_high]
  stats/reliability.tsv: [measure, condition, group, level, sessions, n, icc, icc_low, icc_high, icc_consistency,
    icc_consistency_low, icc_consistency_high]
  stats/claims.tsv: [claim, source, published, observed, verdict, n, p, caveat, test, covariates, estimator,
    effect_name, effect, effect_low, effect_high, difference, difference_low, difference_high, published_scale,
    published_size, expected_size, versus_published]
  stats/findings.tsv: [measure, term, contrast, condition, n, difference, difference_low, difference_high,
    effect, effect_low, effect_high, effect_name, p, p_adjusted, verdict, caveat, kind, test, covariates,
    rank, title, unit, question, sentence]
  stats/sensitivity.tsv: [variant, measure, term, contrast, condition, n, difference, difference_low,
    difference_high, effect, effect_low, effect_high, effect_name, p, p_adjusted, verdict, caveat, choice,
    description]
  stats/finding_values.tsv: [measure, term, contrast, condition, subject, level, cell, level_order, cell_order,
    correlate, value]
  stats/finding_channels.tsv: [measure, term, contrast, condition, channel, n, effect]
  tables/intervals.parquet: [subject, session, condition, run, channel, interval_ms, count, count_surrogate]
  tables/qfit.tsv: [subject, session, condition, run, channel, estimator, n_intervals, b, c, h, q, q_low,
    q_high, c_low, c_high, q_first_half, q_second_half, c_first_half, c_second_half, q_surrogate, rmse,
    left_tail_misfit, right_tail_misfit, aic_gain, normalisation, pooled, at_bound, status, left_out_low_ms,
    left_out_high_ms, alpha_hz, q_dealt_mean, pooling_excess, reason]
  tables/qfit_curves.parquet: [subject, session, condition, run, channel, estimator, interval_ms, kept,
    observed, fitted, boltzmann]
  stats/q_exclusions.tsv: [subject, reason]
  stats/group_fits.tsv: [group, level, condition, n, estimator, n_intervals, b, c, h, q, normalisation,
    at_bound, status, lines, ln_b_slope, ln_b_intercept, h_slope, h_intercept, left_out_low_ms, left_out_high_ms,
    uses_labels, reason]
  stats/group_curves.parquet: [group, level, condition, interval_ms, kept, observed, fitted]
  stats/refit.tsv: [group, condition, subject, level, n_intervals, b, c, h, q, normalisation, at_bound,
    status, uses_labels, reason]
  stats/placement.tsv: [group, condition, subject, level, c, q, distance, nearest, uses_labels, b, h,
    p_member, placed, neither]
  stats/cq_summary.tsv: [group, condition, fit, level, n, c_mean, c_sd, q_mean, q_sd, uses_labels]
  stats/classification.tsv: [group, condition, method, uses_labels, n, accuracy, balanced_accuracy, p,
    n_permutations, reason, role, p_permutation, n_repeats, accuracy_low, accuracy_high, balanced_accuracy_low,
    balanced_accuracy_high, auc, auc_low, auc_high, positive, sensitivity, sensitivity_low, sensitivity_high,
    specificity, specificity_low, specificity_high]
  stats/classification_levels.tsv: [group, condition, method, level, uses_labels, role, n, sensitivity,
    sensitivity_low, sensitivity_high, specificity, specificity_low, specificity_high, auc, auc_low, auc_high]
  stats/clusters.tsv: [subject, condition, c, q, cluster, probability]
  stats/cluster_summary.tsv: [quantity, of, value, reason]
  stats/qfit_summary.tsv: [estimator, condition, n, q_mean, q_sd, split_half_r, surrogate_r, pooled_at_bound,
    pooled_q_at_bound, channels_at_bound, h_r, estimator_r, q_at_h2_r, tail_split_half_r]
  tables/qfit_profile.tsv: [subject, session, condition, run, estimator, bounds, h, b, c, q, at_bound,
    excess_misfit, reason]
  tables/qfit_wide.tsv: [subject, session, condition, run, estimator, q, excess_misfit, q_at_h2, q_wide,
    at_bound, q_wide_low, q_wide_high, dispersion, reason]
  tables/qfit_exclusions.tsv: [subject, session, condition, run, channel, rule, reason]
  tables/tail.tsv: [subject, session, condition, run, channel, tail_exponent, tail_low, tail_high, tail_first_half,
    tail_second_half, tail_surrogate, tail_excess, n_intervals, from_ms, to_ms, reason]
  tables/renyi.tsv: [subject, session, condition, run, channel, dimension, delay, q, entropy, complexity,
    delay_kind, n_windows, reason]
  tables/renyi_curves.parquet: [subject, session, condition, run, channel, dimension, delay, q, entropy,
    complexity, delay_kind]
  tables/renyi_channels.tsv: [subject, session, condition, run, channel, sfreq, tie_share, characteristic_delay,
    adf_statistic, adf_p, reason, pooled]
  tables/renyi_delays.tsv: [subject, session, condition, run, channel, dimension, delay, entropy, complexity,
    reason]
  tables/renyi_characteristic.tsv: [condition, n_channels, measured, delay]
  tables/renyi_autocorrelation.parquet: [subject, session, condition, run, channel, lag, autocorrelation,
    is_peak]
  tables/renyi_regions.parquet: [subject, session, condition, run, region, dimension, delay, delay_kind,
    q, n_channels, entropy, complexity, entropy_sd, complexity_sd]
  tables/renyi_peak.tsv: [condition, dimension, delay, q_max, complexity, entropy, delay_kind, n_channels,
    at_edge]
  tables/renyi_systems.parquet: [system, value, dimension, q, entropy, complexity]
  tables/renyi_bounds.parquet: [dimension, q, entropy, minimum, maximum]
  stats/renyi_groups.parquet: [group, level, condition, region, dimension, delay, delay_kind, q, n, n_channels,
    entropy, complexity, entropy_sd, complexity_sd]
  stats/renyi_comparison.tsv: [group, contrast, condition, region, dimension, delay, delay_kind, n, subjects,
    age_difference, k_difference, k_notches_apart, curves_apart, share_apart, q_max, entropy_difference,
    complexity_difference, matched]
  stats/renyi_orders.tsv: [term, contrast, test, condition, region, dimension, delay, delay_kind, quantity,
    q_low, q_high, direction, n, p, p_adjusted]
  tables/bandpower.tsv: [subject, session, condition, run, channel, band, absolute, relative, periodic,
    density, reason]
  tables/ratios.tsv: [subject, session, condition, run, channel, slow, fast, ratio]
  tables/aperiodic.tsv: [subject, session, condition, run, channel, offset, exponent, knee, r_squared,
    n_peaks, fit_low_hz, fit_high_hz, power_law_k, power_law_r_squared, power_law_offset, power_law_low_hz,
    power_law_high_hz, reason, reason_code]
  tables/peaks.tsv: [subject, session, condition, run, channel, centre_hz, power, width_hz]
  tables/spectra.parquet: [subject, session, condition, run, channel, frequency_hz, log_power, aperiodic,
    model]
  tables/attractors.tsv: [subject, session, condition, run, parameter, dimension, n_windows, fraction_bridged,
    mean, channels, reason]
  tables/attractor_components.tsv: [subject, session, condition, run, parameter, component, variance_explained,
    mean_frequency_hz, lyapunov_per_s, reason]
  tables/attractor_series.parquet: [subject, session, condition, run, parameter, time_s, value, bridged,
    pc1, pc2, pc3]
  tables/coupling.tsv: [subject, session, condition, run, source, target, score, score_null, score_excluded,
    p, correlation, score_surrogate, excess, excess_aligned, p_surrogate, reason]
  tables/coupling_components.tsv: [subject, session, condition, run, source, target, component, score]
  tables/standard.tsv: [subject, session, condition, run, channel, lempel_ziv, sample_entropy, higuchi,
    dfa, sfreq, n_epochs, reason]
  tables/multiscale.tsv: [subject, session, condition, run, channel, scale_ms, scale_used_ms, entropy,
    entropy_rescaled, n_epochs, reason]
