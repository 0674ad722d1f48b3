# Every result table. A column's meaning ends with its unit or type in brackets, if it has one.
# A column with no text has the shared meaning. Rows are sorted by `key`, which tells them apart.
# Tables that are `per_recording` start with subject, session, condition and run.
shared:
  subject: The person [text]
  session: The session, or n/a [text]
  condition: The condition, or n/a. In statistics, `all` spans the conditions [text]
  run: The run, or n/a [text]
  channel: The channel. `all` is the value pooled or averaged over the cohort's common channels [text]
  reason: Why a value is missing, or what to know in using it [text]
  estimator: '`likelihood` or `least_squares` [text]'
  b: Scale of the q-exponential [ms^-h]
  c: Exponent of the power-law prefactor, which sets the left tail
  h: Stretching exponent
  q: Tsallis index, which sets the right tail
  normalisation: (c+1)(q-1)/h. The density exists only below 1
  n_intervals: Intervals in the classes that were fitted [count]
  at_bound: Parameters that ended on a bound, or `none` [text]
  interval_ms: Centre of the class of intervals [ms]
  dimension: Length D of the ordinal patterns [count]
  delay: Delay between a pattern's samples [count]
  delay_kind: '`fixed`, or `characteristic` of the condition [text]'
  entropy: Normalised Rényi permutation entropy H_q
  complexity: Rényi statistical complexity C_q
  entropy_sd: SD of H_q over the channels
  complexity_sd: SD of C_q over the channels
  n_channels: Channels used [count]
  tie_share: Share of consecutive samples that are equal
  region: A named set of channels. `all` is every channel [text]
  parameter: The band whose periodic power, or the `exponent` that, the series follows [text]
  source: The parameter that predicts [text]
  target: The parameter that is predicted [text]
  component: Principal component, from 1 [count]
  frequency_hz: Frequency [Hz]
  measure: The measure, named as in features.tsv [text]
  group: The participant column that forms the groups [text]
  level: The group [text]
  n: People [count]
  p: Unadjusted p value
  family: The set of tests within which p is adjusted [text]
  test: The kind of test [text]
  term: The column, measure or factor whose effect is tested [text]
  contrast: What was subtracted from what [text]
  uses_labels: Whether a person's own group entered the numbers that are then compared by group [flag]
  system: The simulated system [text]
tables:
  quality:
    file: tables/quality.tsv
    about: What became of each recording.
    per_recording: true
    key: []
    columns:
      status: '`ok` or `excluded` [text]'
      reason:
      sfreq: Sampling rate of the filtered signal [Hz]
      n_channels:
      n_bad_channels: EEG channels that were dropped [count]
      seconds: Length of the recording [s]
      seconds_used: Length that is not masked, averaged over channels [s]
      fraction_rejected: Share that is masked, for any cause
      median_sd_uv: SD of the median channel after filtering. n/a if the unit is unknown [µV]
      tie_share: Share of consecutive samples that are equal, before filtering
      low_hz: Lower edge of the pass band [Hz]
      high_hz: Upper edge of the pass band [Hz]
      mains_hz: Mains frequency that was removed [Hz]
      mains_db: Power at 50 or 60 Hz, whichever is greater, before filtering [dB re 1 µV²/Hz]
  channels:
    file: tables/channels.tsv
    about: What became of each channel.
    per_recording: true
    key: [channel]
    columns:
      channel:
      status: '`ok`, `bad` or `not_analysed` [text]'
      reason:
      seconds_used: Length that is not masked [s]
      sd_uv: SD after filtering [µV]
      tie_share:
  masks:
    file: tables/masks.tsv
    about: Spans that no analysis uses or reaches across.
    per_recording: true
    key: [channel, kind, start_s, stop_s]
    columns:
      channel:
      kind: '`flat`, `missing`, `artifact`, `annotated`, `user`, `reference`, or `join`, which has no length [text]'
      start_s: Start, in the filtered signal [s]
      stop_s: End [s]
  raw_spectra:
    file: tables/raw_spectra.parquet
    about: The median channel's spectrum before filtering, up to 100 Hz.
    per_recording: true
    key: [frequency_hz]
    columns:
      frequency_hz:
      decibels: Power density [dB re 1 µV²/Hz]
  participants:
    file: tables/participants.tsv
    about: The participants' columns as they were understood, for each session with a recording.
    key: [subject, session]
    columns: {subject: , session: }
  regions:
    file: tables/regions.tsv
    about: The usable channels of each region.
    per_recording: true
    key: [region, channel]
    columns: {region: , channel: }
  intervals:
    file: tables/intervals.parquet
    about: Distributions of the intervals between events.
    per_recording: true
    key: [channel, interval_ms]
    columns:
      channel:
      interval_ms:
      count: Intervals in the class [count]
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
      q_low: Lower end of the 95% block-bootstrap interval of q
      q_high: Its upper end
      c_low: Lower end of the 95% block-bootstrap interval of c
      c_high: Its upper end
      q_first_half: q of the earlier half of the intervals
      q_second_half: q of the later half
      c_first_half: c of the earlier half of the intervals
      c_second_half: c of the later half
      q_surrogate: q after phase randomisation, which keeps the power spectrum alone
      rmse: Root mean square error of the density over the fitted classes [1/ms]
      left_tail_misfit: log2 of observed over expected, among the shortest 5% of intervals
      right_tail_misfit: The same among the longest 5%
      aic_gain: AIC of the q = 1 model less that of this fit. Above 0 favours q > 1
      normalisation:
      pooled: Whether the channel's intervals are in the pooled fit [flag]
      at_bound:
      status: '`ok`, `not_normalisable`, `not_converged` or `not_fitted` [text]'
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
      kept: Whether the class was fitted [flag]
      observed: Observed density [1/ms]
      fitted: Fitted density [1/ms]
      boltzmann: Fitted density with q = 1 [1/ms]
  renyi:
    file: tables/renyi.tsv
    about: Rényi entropy and complexity at ten orders.
    per_recording: true
    key: [channel, dimension, delay, delay_kind, q]
    columns:
      channel:
      dimension:
      delay:
      q: &order Rényi order
      entropy:
      complexity:
      delay_kind:
      n_windows: Patterns counted [count]
      reason:
  renyi_curves:
    file: tables/renyi_curves.parquet
    about: Rényi entropy and complexity at all 691 orders.
    per_recording: true
    key: [channel, dimension, delay, delay_kind, q]
    columns: {channel: , dimension: , delay: , q: *order, entropy: , complexity: , delay_kind: }
  renyi_channels:
    file: tables/renyi_channels.tsv
    about: Ties, timescale and stationarity of each channel.
    per_recording: true
    key: [channel]
    columns:
      channel:
      sfreq: Rate at which patterns were counted [Hz]
      tie_share:
      characteristic_delay: Mean spacing of the autocorrelation's peaks [samples]
      adf_statistic: Augmented Dickey-Fuller statistic
      adf_p: Its p value. A small one speaks for stationarity
      reason:
  renyi_delays:
    file: tables/renyi_delays.tsv
    about: Shannon entropy and complexity (Rényi order 1) against delay.
    per_recording: true
    key: [channel, dimension, delay]
    columns: {channel: , dimension: , delay: , entropy: , complexity: , reason: }
  renyi_characteristic:
    file: tables/renyi_characteristic.tsv
    about: The characteristic delay of each condition.
    key: [condition]
    columns:
      condition:
      n_channels:
      measured: Mean over the condition's channels [samples]
      delay: The delay that `characteristic` stands for [count]
  renyi_regions:
    file: tables/renyi_regions.parquet
    about: Curves averaged over each region's channels.
    per_recording: true
    key: [region, dimension, delay, delay_kind, q]
    columns: {region: , dimension: , delay: , delay_kind: , q: *order, n_channels: , entropy: , complexity: , entropy_sd: , complexity_sd: }
  renyi_peak:
    file: tables/renyi_peak.tsv
    about: The peak of the mean complexity curve over all of a condition's channels.
    key: [condition, dimension, delay, delay_kind]
    columns:
      condition:
      dimension:
      delay:
      q_max: The Rényi order at which mean C_q is greatest
      complexity:
      entropy:
      delay_kind:
      n_channels:
      at_edge: Whether q_max is an end of the grid, and so no true peak [flag]
  renyi_systems:
    file: tables/renyi_systems.parquet
    about: Curves of simulated reference systems, at delay 1.
    key: [system, value, dimension, q]
    columns:
      system:
      value: The system's parameter (r, a, z or k)
      dimension:
      q: *order
      entropy:
      complexity:
  renyi_bounds:
    file: tables/renyi_bounds.parquet
    about: Least and greatest complexity, at the orders where they are bounds.
    key: [dimension, q, entropy]
    columns:
      dimension:
      q: *order
      entropy:
      minimum: Least C_q at this entropy
      maximum: Greatest C_q at this entropy
  bandpower:
    file: tables/bandpower.tsv
    about: Band power.
    per_recording: true
    key: [channel, band]
    columns:
      channel:
      band: The band [text]
      absolute: Power summed over the band [µV²]
      relative: Share of the summed power of the bands that could be measured
      periodic: Mean over the band of log10 power less the aperiodic fit
      density: Mean power density in the band [µV²/Hz]
      reason:
  ratios:
    file: tables/ratios.tsv
    about: Each slow band over each fast one.
    per_recording: true
    key: [channel, slow, fast]
    columns:
      channel:
      slow: The band above the line [text]
      fast: The band below it [text]
      ratio: Ratio of their mean power densities
  aperiodic:
    file: tables/aperiodic.tsv
    about: FOOOF's aperiodic part, and the power-law exponent.
    per_recording: true
    key: [channel]
    columns:
      channel:
      offset: Offset [log10 µV²/Hz]
      exponent: Exponent
      knee: Knee. n/a in fixed mode [Hz^exponent]
      r_squared: Squared correlation of the whole model with the spectrum
      n_peaks: Number of peaks
      fit_low_hz: Lowest frequency fitted [Hz]
      fit_high_hz: Highest frequency fitted [Hz]
      power_law_k: k of the least-squares fit of A·f^-k
      reason:
  peaks:
    file: tables/peaks.tsv
    about: FOOOF's peaks.
    per_recording: true
    key: [channel, centre_hz]
    columns:
      channel:
      centre_hz: Centre [Hz]
      power: Height above the aperiodic part, in log10 power
      width_hz: Twice the Gaussian's SD [Hz]
  spectra:
    file: tables/spectra.parquet
    about: Spectra with their FOOOF fits, up to 100 Hz.
    per_recording: true
    key: [channel, frequency_hz]
    columns:
      channel:
      frequency_hz:
      log_power: Power density [log10 µV²/Hz]
      aperiodic: The aperiodic fit [log10 µV²/Hz]
      model: The whole fit [log10 µV²/Hz]
  attractors:
    file: tables/attractors.tsv
    about: Geometric complexity of each spectral parameter.
    per_recording: true
    key: [parameter]
    columns:
      parameter:
      dimension: Number of eigenvalues above 1 [count]
      n_windows: Length of the series. Compare dimensions only at one length [count]
      fraction_bridged: Share of the series that is interpolated over rejected windows
      mean: Mean of the series
      channels: Channels that the series is averaged over [text]
      reason:
  attractor_components:
    file: tables/attractor_components.tsv
    about: The retained components of each attractor.
    per_recording: true
    key: [parameter, component]
    columns:
      parameter:
      component:
      variance_explained: Share of the embedding's variance
      mean_frequency_hz: Power-weighted mean frequency [Hz]
      lyapunov_per_s: Largest Lyapunov exponent [nats/s]
      reason:
  attractor_series:
    file: tables/attractor_series.parquet
    about: The sliding series, and their attractors' first components.
    per_recording: true
    key: [parameter, time_s]
    columns:
      parameter:
      time_s: Centre of the window [s]
      value: Periodic power in log10, or the exponent
      bridged: Whether the value is interpolated [flag]
      pc1: First component of the delay vector that starts here
      pc2: Its second
      pc3: Its third
  coupling:
    file: tables/coupling.tsv
    about: Cross-mapping between attractors.
    per_recording: true
    key: [source, target]
    columns:
      source:
      target:
      score: Correlation of the target with its prediction, weighted by the target's eigenvalues
      score_null: The score to expect with the target shifted in time
      score_excluded: The score without neighbours that are close in time
      p: Share of circular shifts that score as high
      correlation: Pearson's r of the two series
      reason:
  coupling_components:
    file: tables/coupling_components.tsv
    about: Cross-mapping of each component of the target.
    per_recording: true
    key: [source, target, component]
    columns:
      source:
      target:
      component:
      score: Correlation of the component with its prediction
  features:
    file: tables/features.tsv
    about: A row per usable recording, with the participant's columns and each pooled measure.
    per_recording: true
    key: []
    columns: {}
  measures:
    file: tables/measures.parquet
    about: The same measures in long form, with their values by channel and by region.
    per_recording: true
    key: [analysis, measure, channel]
    columns:
      analysis: The analysis that gives the measure [text]
      measure:
      channel: A channel, a region, or `all` [text]
      value: The measure's value, in the unit that features.json gives
  tests:
    file: stats/tests.tsv
    about: Every statistical test.
    key: [family, test, measure, channel, condition, term, contrast]
    columns:
      family:
      test:
      measure:
      channel:
      condition:
      term:
      n:
      statistic: t, F, U, W, H or χ², as the test has it
      df: Degrees of freedom. For F, those of the numerator
      p:
      p_adjusted: p adjusted within the family by Benjamini-Hochberg, or by the max_t or tukey_hsd test itself
      effect: Effect size
      effect_low: Lower end of its 95% interval
      effect_high: Its upper end
      effect_name: The kind of effect size [text]
      df_error: Degrees of freedom of F's denominator
      contrast:
      uses_labels:
  skipped:
    file: stats/skipped.tsv
    about: Tests that the design or the data could not support.
    key: [family, test, condition, term, reason]
    columns:
      family:
      test:
      condition:
      term:
      reason:
      measures: The measures concerned [text]
  descriptives:
    file: stats/descriptives.tsv
    about: Each measure and numeric participant column, over people.
    key: [measure, channel, condition, group, level]
    columns:
      measure:
      channel:
      condition:
      group:
      level:
      n:
      mean: Mean
      sd: Standard deviation
      median: Median
      quartile_low: Lower quartile
      quartile_high: Upper quartile
  confounds:
    file: stats/confounds.tsv
    about: Whether the groups differ in something other than their EEG.
    key: [group, condition, variable]
    columns:
      group:
      condition:
      variable: A column of quality.tsv or of the participants [text]
      summary: Each group's median, or its counts [text]
      p:
      flagged: Whether p is below 0.05 [flag]
  claims:
    file: stats/claims.tsv
    about: Published findings, tested on this cohort.
    key: [claim]
    columns:
      claim: The finding [text]
      source: Its paper [text]
      published: What the paper reports [text]
      observed: What this cohort gives, or what it lacks [text]
      verdict: '`supported`, `contradicted`, `inconclusive` or `not testable` [text]'
      n:
      p:
      caveat: What limits the verdict [text]
  factors:
    file: stats/factors.tsv
    about: Loadings of the questionnaire's items.
    key: [factor, item]
    columns:
      factor: The factor [text]
      item: The item [text]
      loading: Varimax-rotated loading
  renyi_groups:
    file: stats/renyi_groups.parquet
    about: Mean curves over the channels of each group, by region and condition.
    key: [group, level, condition, region, dimension, delay, delay_kind, q]
    columns: {group: , level: , condition: , region: , dimension: , delay: , delay_kind: , q: *order, n: , n_channels: , entropy: , complexity: , entropy_sd: , complexity_sd: }
  renyi_comparison:
    file: stats/renyi_comparison.tsv
    about: Groups compared by region as in Table 2 of Guisande and Montani 2024, where the unit is the channel.
    key: [group, contrast, condition, region, dimension, delay, delay_kind]
    columns:
      group:
      contrast:
      condition:
      region:
      dimension:
      delay:
      delay_kind:
      n:
      subjects: The people compared, after any matching [text]
      age_difference: Difference of their mean ages [years]
      k_difference: Difference of the median power-law exponents
      k_notches_apart: Whether the box plots' notches of k do not overlap [flag]
      curves_apart: Whether the mean ± SD ellipses part at any order [flag]
      share_apart: Share of orders at which they do
      q_max: The condition's q_max
      entropy_difference: Difference of mean H_q at q_max
      complexity_difference: Difference of mean C_q at q_max
  qfit_summary:
    file: stats/qfit_summary.tsv
    about: How far the cohort's q can be trusted.
    key: [estimator, condition]
    columns:
      estimator:
      condition:
      n:
      q_mean: Mean pooled q
      q_sd: Its SD
      split_half_r: Correlation over people of q in the two halves
      surrogate_r: Correlation over people of q with q_surrogate
      pooled_at_bound: Share of pooled fits with a parameter at a bound
      pooled_q_at_bound: Share of pooled fits with q itself at a bound
      channels_at_bound: Share of per-channel fits with a parameter at a bound
  q_exclusions:
    file: stats/q_exclusions.tsv
    about: People left out of the statistics of q by `qstat.exclude_c_at_most`.
    key: [subject]
    columns: {subject: , reason: }
  group_fits:
    file: stats/group_fits.tsv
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
      uses_labels:
      reason:
  refit:
    file: stats/refit.tsv
    about: c and q fitted on the lines of each person's own group.
    key: [group, condition, subject]
    columns: {group: , condition: , subject: , level: , n_intervals: , b: , c: , h: , q: , normalisation: , at_bound: , status: 'As in qfit.tsv [text]', uses_labels: , reason: }
  placement:
    file: stats/placement.tsv
    about: Each person, with or without a label, fitted on each group's lines as drawn from the other people.
    key: [group, condition, subject, level]
    columns:
      group:
      condition:
      subject:
      level: The group whose lines were tried [text]
      c:
      q:
      distance: Mahalanobis distance to that group's cluster
      nearest: Whether this is the person's smallest distance. It is no diagnosis [flag]
      uses_labels:
  classification:
    file: stats/classification.tsv
    about: How well (c, q) tells the groups apart.
    key: [group, condition, method]
    columns:
      group:
      condition:
      method: '`own_group_lines` (the paper''s), `each_groups_lines`, `shared_lines` or `free_fit` [text]'
      uses_labels:
      n:
      accuracy: Share of people classified correctly in cross-validation
      balanced_accuracy: The mean of that share over the groups
      p: Permutation p of the balanced accuracy, with labels permuted through the whole procedure
      n_permutations: Permutations drawn. They stop early once 20 have done as well [count]
      reason:
  clusters:
    file: stats/clusters.tsv
    about: The cluster of each person and condition in the (c, q) plane, found without labels.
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
    about: The choice of the number of clusters, their stability and their agreement with the design.
    key: [quantity, of]
    columns:
      quantity: '`bic`, `n_clusters`, `stability` or `agreement`. The last two are adjusted Rand indices [text]'
      of: The number of clusters, or the column agreed with [text]
      value: The value
      reason:
