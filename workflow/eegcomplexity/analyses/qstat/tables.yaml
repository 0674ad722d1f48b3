# The tables of this analysis, in the form that tables/common.yaml explains.
shared:
  estimator: '`likelihood` or `least_squares` [text]'
  b: Scale of the q-exponential [ms^-h]
  c: Exponent of the power-law prefactor, which sets the left tail
  h: Stretching exponent
  q: Tsallis index, which sets the right tail
  normalisation: (c+1)(q-1)/h. The density exists only below 1
  n_intervals: Intervals in the histogram bins that were fitted [count]
  at_bound: Parameters that ended on a bound, or `none` [text]
  interval_ms: Centre of the histogram bin [ms]
  left_out_low_ms: Lower end of the intervals that the fit left out [ms]
  left_out_high_ms: Upper end of the intervals that the fit left out [ms]
  auc: Area under the ROC curve of the held-out posterior probability of a level, against all other levels
  auc_low: Lower end of its 95% confidence interval
  auc_high: Its upper end
  sensitivity: Proportion of the positive level who were assigned to it
  sensitivity_low: Lower end of its 95% confidence interval
  sensitivity_high: Its upper end
  specificity: Proportion of all other participants who were not assigned to the positive level
  specificity_low: Lower end of its 95% confidence interval
  specificity_high: Its upper end
tables:
  intervals:
    file: tables/intervals.parquet
    about: Distributions of the intervals between events.
    per_recording: true
    key: [channel, interval_ms]
    columns:
      channel:
      interval_ms:
      count: Intervals in the bin [count]
      count_surrogate: The same after phase randomisation [count]
  qfit:
    file: tables/qfit.tsv
    about: q-exponential fits.
    per_recording: true
    key: [channel, estimator]
    columns:
      channel:
      estimator:
      n_intervals:
      b:
      c:
      h:
      q:
      q_low: Lower end of the 95% block-bootstrap confidence interval of q
      q_high: Its upper end
      c_low: Lower end of the 95% block-bootstrap confidence interval of c
      c_high: Its upper end
      q_first_half: q of the earlier half of the intervals
      q_second_half: q of the later half
      c_first_half: c of the earlier half of the intervals
      c_second_half: c of the later half
      q_surrogate: q after phase randomisation, which keeps the power spectrum alone
      rmse: Root mean square error of the density over the fitted bins [1/ms]
      left_tail_misfit: log2 of observed over expected, among the shortest 5% of intervals
      right_tail_misfit: The same among the longest 5%
      aic_gain: AIC of the q = 1 model minus that of this fit. Above 0 favours q > 1
      normalisation:
      pooled: Whether the channel's intervals are in the pooled fit [flag]
      at_bound:
      status: '`ok`, `not_normalisable`, `not_converged` or `not_fitted` [text]'
      left_out_low_ms:
      left_out_high_ms:
      alpha_hz: 'The recording''s alpha frequency, under `left_out_ms: alpha` [Hz]'
      q_dealt_mean: Mean q of channels dealt at random from the pooled intervals, epoch by epoch
      pooling_excess: Mean q of dealt channels minus that of the real ones, which is what pooling adds beyond sampling bias
      reason:
  qfit_curves:
    file: tables/qfit_curves.parquet
    about: Pooled distributions with their fits.
    per_recording: true
    key: [channel, estimator, interval_ms]
    columns:
      channel:
      estimator:
      interval_ms:
      kept: Whether the bin was fitted [flag]
      observed: Observed density [1/ms]
      fitted: Fitted density [1/ms]
      boltzmann: Fitted density with q = 1 [1/ms]
  q_exclusions:
    file: stats/q_exclusions.tsv
    stage: statistics
    about: Participants left out of the statistics of q by `qstat.exclude_c_at_most`.
    key: [subject]
    columns: {subject: , reason: }
  group_fits:
    file: stats/group_fits.tsv
    stage: statistics
    about: The fit of each group's pooled distribution, and the lines of its second fit.
    key: [group, level, condition]
    columns:
      group:
      level:
      condition:
      n:
      estimator:
      n_intervals:
      b:
      c:
      h:
      q:
      normalisation:
      at_bound:
      status: As in qfit.tsv [text]
      lines: '`cohort` or `published` [text]'
      ln_b_slope: Slope of ln b against q
      ln_b_intercept: Its intercept
      h_slope: Slope of h against q
      h_intercept: Its intercept
      left_out_low_ms:
      left_out_high_ms:
      uses_labels:
      reason:
  group_curves:
    file: stats/group_curves.parquet
    stage: figures
    about: Each group's pooled distribution with its fit.
    key: [group, level, condition, interval_ms]
    columns:
      group:
      level:
      condition:
      interval_ms:
      kept: Whether the bin was fitted [flag]
      observed: Observed density [1/ms]
      fitted: Fitted density [1/ms]
  refit:
    file: stats/refit.tsv
    stage: statistics
    about: c and q fitted on the lines of each participant's own group.
    key: [group, condition, subject]
    columns:
      group:
      condition:
      subject:
      level:
      n_intervals:
      b:
      c:
      h:
      q:
      normalisation:
      at_bound:
      status: As in qfit.tsv [text]
      uses_labels:
      reason:
  placement:
    file: stats/placement.tsv
    stage: statistics
    about: Each participant, with or without a label, fitted on each group's lines as drawn from the other participants.
    key: [group, condition, subject, level]
    columns:
      group:
      condition:
      subject:
      level: The group whose lines were tried [text]
      c:
      q:
      distance: Mahalanobis distance to that group's cluster
      nearest: Whether this is the participant's smallest distance. It is no diagnosis [flag]
      uses_labels:
      b:
      h:
      p_member: Chance that a new member of that group lies as far from its mean (c, q), by Hotelling's T². It runs too low on real EEG
      placed: Whether this is the nearest of the groups with a `p_member` of 0.01 or more. It is no diagnosis [flag]
      neither: Whether the participant's `p_member` is below 0.01 for every group [flag]
  cq_summary:
    file: stats/cq_summary.tsv
    stage: tests
    about: c and q of each group, from the free fit and the second fit. It is empty outside the ADHD paper's design.
    key: [group, condition, fit, level]
    columns:
      group:
      condition:
      fit: '`free`, or `second` for the fit on the lines of the participant''s own group [text]'
      level:
      n:
      c_mean: Mean c
      c_sd: Its SD
      q_mean: Mean q
      q_sd: Its SD
      uses_labels:
  classification:
    file: stats/classification.tsv
    stage: statistics
    about: How well (c, q) tells the groups apart in repeated stratified cross-validation, with no adjustment for covariates.
    key: [group, condition, method]
    columns:
      group:
      condition:
      method: '`own_group_lines` (the paper''s), `each_groups_lines`, `shared_lines` or `free_fit` [text]'
      uses_labels:
      n:
      accuracy: Proportion of participants classified correctly, averaged over the repeats
      balanced_accuracy: The mean of that proportion over the groups
      p: The larger of `p_permutation` and the p of the balanced accuracy against guessing. It allows for unequal spread
      n_permutations: Permutations drawn. They stop early once 20 have done as well, or p can no longer be below 0.05 [count]
      reason:
      role: '`exploratory`, or `as_published` for the paper''s method, whose scores and confidence intervals are too high [text]'
      p_permutation: Permutation p of the balanced accuracy, with labels permuted through every repeat of the whole procedure
      n_repeats: Repeats of the cross-validation, each with new folds [count]
      accuracy_low: Lower end of the 95% confidence interval of the accuracy on new participants
      accuracy_high: Its upper end
      balanced_accuracy_low: Lower end of the 95% confidence interval of the balanced accuracy
      balanced_accuracy_high: Its upper end
      auc: Area under the ROC curve. With three levels or more, the mean of each level's against the rest
      auc_low:
      auc_high:
      positive: The second of two levels. With more, see classification_levels.tsv [text]
      sensitivity:
      sensitivity_low:
      sensitivity_high:
      specificity:
      specificity_low:
      specificity_high:
  classification_levels:
    file: stats/classification_levels.tsv
    stage: statistics
    about: The same classification, with each level in turn as the positive one.
    key: [group, condition, method, level]
    columns:
      group:
      condition:
      method: As in classification.tsv [text]
      level: The level that counts as positive [text]
      uses_labels:
      role: As in classification.tsv [text]
      n: Participants in that level [count]
      sensitivity:
      sensitivity_low:
      sensitivity_high:
      specificity:
      specificity_low:
      specificity_high:
      auc:
      auc_low:
      auc_high:
  clusters:
    file: stats/clusters.tsv
    stage: statistics
    about: The cluster of each participant and condition in the (c, q) plane, found without labels.
    key: [subject, condition]
    columns:
      subject:
      condition:
      c:
      q:
      cluster: The cluster, from 1 in order of mean q [count]
      probability: Probability of belonging to it
  cluster_summary:
    file: stats/cluster_summary.tsv
    stage: statistics
    about: The test against one population, the number of clusters, their stability and their agreement with the design.
    key: [quantity, of]
    columns:
      quantity: '`one_population_p`, its `n_simulations`, `bic`, `n_clusters`, `stability` or `agreement`. The last two are adjusted Rand indices [text]'
      of: The number of clusters, or the column agreed with [text]
      value: The value
      reason:
  qfit_summary:
    file: stats/qfit_summary.tsv
    stage: statistics
    about: How far the cohort's q can be trusted.
    key: [estimator, condition]
    columns:
      estimator:
      condition:
      n:
      q_mean: Mean pooled q
      q_sd: Its SD
      split_half_r: Correlation over participants of q in the two halves
      surrogate_r: Correlation over participants of q with q_surrogate
      pooled_at_bound: Proportion of pooled fits with a parameter at a bound
      pooled_q_at_bound: Proportion of pooled fits with q itself at a bound
      channels_at_bound: Proportion of per-channel fits with a parameter at a bound
      h_r: Correlation over participants of q with h. Far from 0, q reports where h landed
      estimator_r: Correlation over participants of q by likelihood with q by least squares
      q_at_h2_r: Correlation over participants of q with q at h = 2 and wide bounds
      tail_split_half_r: Correlation over participants of the pooled tail exponent in the two halves
  qfit_profile:
    file: tables/qfit_profile.tsv
    stage: figures
    about: Pooled fits with h held at each of several values.
    per_recording: true
    key: [estimator, bounds, h]
    columns:
      estimator:
      bounds: Whether b, c and q had the `study`'s bounds or `wide` ones [text]
      h: The value that h was held at
      b: Scale of the q-exponential [ms^-h]
      c: Exponent of the power-law prefactor
      q: Tsallis index
      at_bound: Parameters that ended on a bound, or `none` [text]
      excess_misfit: Deviance, or for least squares the sum of squares, above that of the recording's best fit here [%]
      reason:
  qfit_wide:
    file: tables/qfit_wide.tsv
    stage: figures
    about: Pooled fits within wide bounds, which show how far q depends on the study's.
    per_recording: true
    key: [estimator]
    columns:
      estimator:
      q: q within the study's bounds, as in qfit.tsv
      excess_misfit: That fit's misfit, on the scale of qfit_profile.tsv [%]
      q_at_h2: q with h = 2 and wide bounds
      q_wide: q with all four parameters free within wide bounds
      at_bound: Parameters of that fit that ended on a bound, or `none` [text]
      q_wide_low: Lower end of the 95% profile-likelihood confidence interval of q_wide. For `likelihood` only
      q_wide_high: Its upper end
      dispersion: Pearson's chi-square per degree of freedom, at least 1, by which that confidence interval is widened
      reason:
  qfit_exclusions:
    file: tables/qfit_exclusions.tsv
    about: Fits that are left out of the statistics of q, by both estimators.
    per_recording: true
    key: [channel, rule]
    columns:
      channel: The channel, or `all` for the pooled fit [text]
      rule: '`list` for the table `excluded_fits`, or `rmse` for `qstat.exclude_rmse_above` [text]'
      reason: Why the fit is left out [text]
  tail:
    file: tables/tail.tsv
    about: The local slope of the tail of the intervals between events.
    per_recording: true
    key: [channel]
    columns:
      channel:
      tail_exponent: Exponent α of a power law x^-α, truncated to `qstat.tail_ms`. A lower one is a heavier tail
      tail_low: Lower end of the 95% block-bootstrap confidence interval of the tail exponent
      tail_high: Its upper end
      tail_first_half: Tail exponent of the earlier half of the intervals
      tail_second_half: Tail exponent of the later half
      tail_surrogate: Mean tail exponent of surrogates with random phases, which keep the power spectrum alone
      tail_excess: Tail exponent minus that of the surrogates. Below 0, the tail is heavier than the spectrum explains
      n_intervals: Intervals within `qstat.tail_ms` [count]
      from_ms: Lower end of `qstat.tail_ms` [ms]
      to_ms: Its upper end [ms]
      reason:
      reason_code: '`limit_cuts_eeg` if the reason says that many samples lie beyond the amplitude limit [text]'
