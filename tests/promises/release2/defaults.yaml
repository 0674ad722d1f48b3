# Every setting of the second release, with its default. Never edit this file.
study: study
recordings: null
pattern: null
participants: null
analyses: [qstat, renyi, spectra, attractors]
unit: auto
group_in_subject: false
ignore_files: []
bids: {}
on_bad_recording: exclude
conditions: []
regions: []
bad_spans: null
component_choices: null
excluded_fits: null
harmonise: []
seed: 0
reference: null
sensitivity: []
channels:
  include: []
  exclude: []
  intracranial: false
matrix:
  sfreq: null
  channels: []
  unit: auto
  variable: null
participant_table:
  sheet: null
  subject_column: null
  missing_codes: {}
  midpoints: []
  keep_columns: []
preprocess:
  highpass_hz: 0.5
  highpass_method: gaussian
  lowpass_hz: null
  lowpass_method: fir
  mains_hz: auto
  recorded_band_hz: null
  resample_hz: null
  rereference: null
  ica: false
  ica_remove: [eye, heart]
  ica_probability: 0.8
  remove_cardiac: false
  reject_artifacts: true
  reject_rule: papers
  reject_sd: 3
  mask_flat: true
  flat_ms: 100
  drop_bad_channels: true
harmonise_to:
  band_hz: null
  sfreq: null
  seconds: null
intervals:
  threshold_sd: 1
  amplitude_limit_uv: 100
  smoothing_ms: 10
  class_ms: 2
  n_classes: 500
qstat:
  estimator: likelihood
  left_out_ms: [80, 120]
  lower: [0, 0, 1, 1.01]
  upper: [0.5, 4, 2, 2]
  start: [0.02, 2.3, 1.1, 1.25]
  min_intervals: 100
  resamples: 200
  block_s: 4
  per_channel_uncertainty: false
  tail_ms: [150, 1000]
  tail_min_intervals: 30
  tail_surrogates: 4
  exclude_c_at_most: null
  exclude_rmse_above: null
second_fit:
  lines: cohort
  published_as: {typical: typical, adhd: ADHD, pretask: pretask, task: task}
renyi:
  dimensions: [3, 4, 5, 6]
  delays: [1]
  characteristic_delays: []
  scan_delays: 30
  sfreq: auto
spectra:
  epoch_s: 5
  epoch_overlap: 0.5
  taper: hann
  bands:
    - {name: delta, low_hz: 1, high_hz: 4}
    - {name: theta, low_hz: 4, high_hz: 8}
    - {name: alpha, low_hz: 8, high_hz: 12}
    - {name: beta1, low_hz: 15, high_hz: 25}
    - {name: beta2, low_hz: 25, high_hz: 35}
    - {name: gamma, low_hz: 35, high_hz: 50}
  slow_below_hz: 13
  power_law_hz: [10, 40]
fooof:
  range_hz: [1, 45]
  peak_width_hz: [1, 6]
  peak_threshold: 2
  mode: fixed
attractors:
  window_s: 2
  step_s: 0.4
  max_bridged: 0.5
  lags: 60
  mixing: false
  exclusion_steps: 10
  n_shifts: 99
  n_surrogates: 1
  bands:
    - {name: delta, low_hz: 1, high_hz: 3, channels: [Fz, FC1, FC2, F1, F2, AFz]}
    - {name: theta, low_hz: 4, high_hz: 7, channels: [Fz, FC1, FC2, F1, F2, AFz]}
    - {name: alpha, low_hz: 8, high_hz: 12, channels: [Pz, POz, P1, P2, CP1, CP2]}
    - {name: beta, low_hz: 15, high_hz: 25, channels: [Pz, POz, P1, P2, CP1, CP2]}
    - {name: gamma, low_hz: 30, high_hz: 45, channels: [Fz, FC1, FC2, F1, F2, AFz]}
  exponent_channels: [F1, F3, FC1, FC3, F2, F4, FC2, FC4]
  n_windows: auto
standard:
  epoch_s: 5
  max_sfreq: null
  scales_ms: [10, 20, 30, 40, 50]
statistics:
  groups: null
  correlates: null
  covariates: []
  categorical: []
  sessions: average
  session_order: null
  cuts: []
  contrasts: []
  items: []
  permutations: 999
  folds: 5
  n_factors: 2
  matched_people: null
  claims: []
  primary: null
download:
  url: null
  checksums: SHA256SUMS.txt
  files: []
simulate:
  n_people: null
  conditions: [eyes_open, eyes_closed]
  seconds: 60
  sfreq: 250
  realistic_artifacts: false
