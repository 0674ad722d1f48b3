# The tables of this analysis, in the form that tables/common.yaml explains.
shared:
  dimension: Length D of the ordinal patterns [count]
  delay: Delay between a pattern's samples [count]
  delay_kind: '`fixed`, or `characteristic` of the condition [text]'
  entropy: Normalised Rényi permutation entropy H_q
  complexity: Rényi statistical complexity C_q
  entropy_sd: SD of H_q over the channels
  complexity_sd: SD of C_q over the channels
  system: The simulated system [text]
tables:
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
    curves: true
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
      pooled: Whether the channel counts towards pooled values and the region `all` [flag]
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
  renyi_autocorrelation:
    file: tables/renyi_autocorrelation.parquet
    about: The autocorrelation of one typical channel of each condition. Empty unless a delay is `characteristic`.
    per_recording: true
    key: [channel, lag]
    columns:
      channel:
      lag: Lag in samples, up to 1000 [count]
      autocorrelation: Autocorrelation
      is_peak: Whether this is one of the peaks whose spacing is averaged [flag]
  renyi_regions:
    file: tables/renyi_regions.parquet
    curves: true
    about: Curves averaged over each region's channels.
    per_recording: true
    key: [region, dimension, delay, delay_kind, q]
    columns: {region: , dimension: , delay: , delay_kind: , q: *order, n_channels: , entropy: , complexity: , entropy_sd: , complexity_sd: }
  renyi_peak:
    file: tables/renyi_peak.tsv
    about: The peak of the mean complexity curve over a condition's pooled channels.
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
    stage: figures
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
    stage: figures
    about: Least and greatest complexity, at the orders where they are bounds.
    key: [dimension, q, entropy]
    columns:
      dimension:
      q: *order
      entropy:
      minimum: Least C_q at this entropy
      maximum: Greatest C_q at this entropy
  renyi_groups:
    file: stats/renyi_groups.parquet
    stage: tests
    about: Mean curves over the channels of each group, by region and condition.
    key: [group, level, condition, region, dimension, delay, delay_kind, q]
    columns: {group: , level: , condition: , region: , dimension: , delay: , delay_kind: , q: *order, n: , n_channels: , entropy: , complexity: , entropy_sd: , complexity_sd: }
  renyi_comparison:
    file: stats/renyi_comparison.tsv
    stage: tests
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
      subjects: The participants compared, after any matching [text]
      age_difference: Difference of their mean ages [years]
      k_difference: Difference of the median power-law exponents
      k_notches_apart: Whether the box plots' notches of k do not overlap [flag]
      curves_apart: Whether the mean ± SD ellipses separate at any order [flag]
      share_apart: Proportion of orders at which they do
      q_max: The condition's q_max
      entropy_difference: Difference of mean H_q at q_max
      complexity_difference: Difference of mean C_q at q_max
      matched: Whether the participants were matched for age [flag]
  renyi_orders:
    file: stats/renyi_orders.tsv
    stage: tests
    about: The ranges of Rényi orders over which participants' curves differ, between groups or conditions.
    key: [term, contrast, test, condition, region, dimension, delay, delay_kind, quantity, q_low]
    columns:
      term:
      contrast:
      test:
      condition:
      region:
      dimension:
      delay:
      delay_kind:
      quantity: '`entropy` or `complexity` [text]'
      q_low: Lowest order of the range
      q_high: Highest order of the range
      direction: Whether the contrast's first side is `higher` or `lower` [text]
      n:
      p: Smallest p in the range, adjusted over all orders of H and C. Each of its orders has p < 0.05
      p_adjusted: That of the whole curves' test in tests.tsv, which also allows for the other regions and conditions
