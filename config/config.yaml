# Every setting, with its default. A study file sets only what differs: see config/README.md.
# Written by `make docs` from each package's settings.py. The workflow does not read it.

# Name of the study. Its output goes to results/<study>/.
study: study
# A pattern such as data/{subject}_{condition}.edf, a BIDS folder, a plain folder, or a sheet. With none, and
# nothing to download or simulate, the demo runs.
recordings: null
# The pattern of the files within `recordings`, when that is a folder.
pattern: null
# A table with a row per participant. It is also looked for in the recordings' folder.
participants: null
# The analyses to run.
analyses: [qstat, renyi, spectra, attractors]
# Unit of signals whose file states none: V, mV, uV, nV, `auto` (by amplitude) or `unknown`.
unit: auto
# Call each participant `<group>-<subject>`, for numbers that start again in each group. The group is a field
# of the pattern or a column of the sheet.
group_in_subject: false
# Recordings to leave out, each by its path within the recordings' folder.
ignore_files: []
# Participants or recordings to leave out, each {subject, reason} and perhaps a `session`, `condition` or
# `run`. The flow chart, quality.tsv and the methods give the reason.
exclude: []
# Which recordings of a BIDS folder to use, by `datatype` or by any entity of their names, such as {datatype:
# eeg, acq: wet, run: [1, 2]}. The label n/a stands for a name without that entity.
bids: {}
# What an unusable recording does: `exclude` leaves it out and lists it, `stop` ends the run.
on_bad_recording: exclude
# Conditions' names, in display order. {name, label} renames one. {name, annotation} cuts one from a long
# file, and may add `seconds`, the length of each segment, or `until`, the markers that end one.
conditions: []
# Makes W, N1, N2, N3 and REM the conditions of each recording. `true` reads its own annotations. `files` is a
# pattern of hypnograms, such as data/{subject}_stages.csv, `codes` says what their numbers mean, such as {0:
# W, 5: REM}, and `epoch_s`, by default 30, is the length of an epoch.
stages: null
# Proper names of groups, conditions and sessions for sentences and figures, such as {sch: Schizophrenia}, or
# {group: {F: FTD}} where columns share a code. Tables keep the codes.
labels: {}
# Named sets of channels, each {name, channels}.
regions: []
# Measures of your own, each {name, function: FILE.py:FUNCTION} or {name, table}, and perhaps a `unit`, a
# `title`, or the table's `column`. The study runs the code in that file.
own_measures: []
# A table of segments and channels to leave out, with columns subject, start, stop, channel.
bad_spans: null
# A table that overrules ICA on single components, with columns subject, component, remove.
component_choices: null
# A table of q-exponential fits to leave out of the statistics, with columns subject, condition, channel,
# reason. The channel `all` is the pooled fit.
excluded_fits: null
# What every recording is given alike before it is analysed: one pass `band` and sampling rate, and one
# `duration` of clean signal.
harmonise: []
# `lean` keeps one copy of each signal, only what findings need of a variant, curves in single precision, and
# tests by channel only for primary measures and the papers' own.
outputs: full
# Seed of every random draw.
seed: 0
# An earlier results folder, for the `verify` target to compare with.
reference: null
# Variants that every finding is tried against, each a `name` and settings laid over the study's.
sensitivity: []
# Finished studies to pool in place of recordings, with the discovery first. Each is {results, contrast}, and
# may add a `name`, and the finding's `condition` or `term`.
pool: []

channels:
  # Analyse just these channels, whatever their names suggest. Empty means every EEG channel.
  include: []
  # Never analyse these channels.
  exclude: []
  # True for depth or grid contacts, whose names are then not read as scalp sites.
  intracranial: false

matrix:
  # Sampling rate in Hz of MATLAB, NumPy and text files that do not give it.
  sfreq: null
  # Their channel names, in order. A text file's header row serves too. A file with one column is divided
  # between them, end to end.
  channels: []
  # Their unit, with the choices of `unit`.
  unit: auto
  # The variable to read, when a file holds more than one matrix, FieldTrip struct or XDF stream.
  variable: null

participant_table:
  # The worksheet to read. null takes the first visible one with a subject column.
  sheet: null
  # The column that names the participants. null finds it by its name, or else by its values.
  subject_column: null
  # Values that stand for a missing one, by column, such as {score: [-99, 999]}.
  missing_codes: {}
  # Columns in which a range, such as an age of 20-25, is read as its midpoint.
  midpoints: []
  # Columns to keep in the results although they look like names, birth dates or the like.
  keep_columns: []

preprocess:
  # High-pass cut-off. Here and below, null turns a step off.
  highpass_hz: 0.5
  # `gaussian` subtracts the signal smoothed over 1/cut-off, as the papers do. `fir` is MNE's filter.
  highpass_method: gaussian
  # Low-pass cut-off.
  lowpass_hz: null
  # `fir`, or the papers' `gaussian`, which is 3 dB down at about half its nominal cut-off.
  lowpass_method: fir
  # Frequency of the line noise, which is removed with its harmonics. `auto` removes 50 or 60 Hz if the
  # spectrum has a peak there.
  mains_hz: auto
  # [low, high] of filtering done before this workflow. null goes by the header and the spectrum.
  recorded_band_hz: null
  # New sampling rate.
  resample_hz: null
  # New reference: `average`, or a list of channels.
  rereference: null
  # Remove eye and heart activity by automatic ICA.
  ica: false
  # `single` fits ICA faster, and changes its components about as much as another seed does.
  ica_precision: double
  # The classes of component to remove: `eye`, `heart` and `muscle`.
  ica_remove: [eye, heart]
  # The probability of its class from which a component is removed.
  ica_probability: 0.8
  # Subtract the heartbeat from each channel, timed by the ECG channel.
  remove_cardiac: false
  # Reject 1 s epochs whose peak stands out in any channel.
  reject_artifacts: true
  # `papers` rejects more clean signal the more channels there are. `calibrated` rejects under 5% of it with
  # any number.
  reject_rule: papers
  # How many SD above a channel's mean peak a rejected epoch lies. Under the `calibrated` rule too, a higher
  # value rejects less.
  reject_sd: 3
  # Mask padding, held samples, dropouts filled with a straight line, and calibration signals.
  mask_flat: true
  # Shortest constant run that counts as flat. It is never under 10 samples.
  flat_ms: 100
  # Drop channels that are mostly flat, clipped, dead or very noisy.
  drop_bad_channels: true

harmonise_to:
  # [low, high] of the common pass band. Here and below, null lets the cohort decide, and a recording that
  # cannot give what is stated is excluded.
  band_hz: null
  # The common sampling rate, in Hz.
  sfreq: null
  # The clean signal that each recording gives.
  seconds: null

windows:
  # Length of the consecutive windows that give the primary measures over time.
  seconds: null
  # A pattern of tables, such as data/{subject}_bis.csv, with a column of seconds and others to correlate with
  # the windows.
  series: null
  # Which of `time` and the series' columns are findings. null is all, but not `time` with stages.
  findings: null

intervals:
  # An event is a downward crossing of minus this many SD of the negative samples.
  threshold_sd: 1
  # Samples below minus this are left out of that SD.
  amplitude_limit_uv: 100
  # Length of the papers' low-pass kernel, applied before events are found.
  smoothing_ms: 10
  # Width of a histogram bin.
  class_ms: 2
  # Number of histogram bins.
  n_classes: 500

qstat:
  # Both estimators are reported. Statistics use this one: `likelihood` or `least_squares`.
  estimator: likelihood
  # [low, high] of the intervals that the fit ignores: the alpha rhythm. `alpha` centres the window on each
  # recording's own alpha period.
  left_out_ms: [80, 120]
  # Lower bounds of (b, c, h, q).
  lower: [0, 0, 1, 1.01]
  # Upper bounds of (b, c, h, q). Equal bounds fix a parameter.
  upper: [0.5, 4, 2, 2]
  # Starting point of (b, c, h, q).
  start: [0.02, 2.3, 1.1, 1.25]
  # Fewest intervals that are fitted.
  min_intervals: 100
  # Bootstrap resamples for the confidence intervals of q and c. 0 gives none.
  resamples: 200
  # Length of the epochs that the block bootstrap resamples and the pooling control deals.
  block_s: 4
  # Give confidence intervals, split halves and `q_surrogate` for each channel, not only for the pooled fit.
  per_channel_uncertainty: false
  # [low, high] of the intervals that give the tail exponent.
  tail_ms: [150, 1000]
  # Fewest intervals within `tail_ms` that give a tail exponent.
  tail_min_intervals: 30
  # Phase-randomised surrogates that `tail_surrogate` is the mean of. 0 gives none.
  tail_surrogates: 4
  # Leave a participant out of the statistics of q if c is at most this in any channel.
  exclude_c_at_most: null
  # Leave a channel's or a pooled fit out of the statistics if its `rmse` by least squares is above this, in
  # 1/ms. The adults paper's limit is read as 0.01.
  exclude_rmse_above: null

second_fit:
  # Lines of ln b and h against q: the `cohort`'s own, or the ADHD paper's `published` ones.
  lines: cohort
  # What this study calls the groups and conditions of the published lines.
  published_as: {typical: typical, adhd: ADHD, pretask: pretask, task: task}

renyi:
  # Pattern lengths D, from 3 to 7.
  dimensions: [3, 4, 5, 6]
  # Delays in samples. One may be `characteristic`.
  delays: [1]
  # Characteristic delays to use instead of measured ones, each {condition, delay}.
  characteristic_delays: []
  # Shannon complexity is given for each delay from 1 to this. 0 turns that off.
  scan_delays: 30
  # Sampling rate at which patterns are counted. `auto` is the cohort's lowest.
  sfreq: auto

spectra:
  # Length of the epochs whose spectra are averaged.
  epoch_s: 5
  # Proportion by which epochs overlap.
  epoch_overlap: 0.5
  # Taper of an epoch: `hann`, `hamming` or `boxcar`.
  taper: hann
  # Frequency bands. A name alone stands for the default band.
  bands:
    - {name: delta, low_hz: 1, high_hz: 4}
    - {name: theta, low_hz: 4, high_hz: 8}
    - {name: alpha, low_hz: 8, high_hz: 12}
    - {name: beta1, low_hz: 15, high_hz: 25}
    - {name: beta2, low_hz: 25, high_hz: 35}
    - {name: gamma, low_hz: 35, high_hz: 50}
  # Each band that ends by this frequency is divided by each band that starts above it.
  slow_below_hz: 13
  # Range of the power-law fit that gives k.
  power_law_hz: [10, 40]

fooof:
  # Range of the fit. It is narrowed to a recording's pass band.
  range_hz: [1, 45]
  # Narrowest and widest peak.
  peak_width_hz: [1, 6]
  # How many SD a peak stands above the flattened spectrum.
  peak_threshold: 2
  # Shape of the aperiodic component: `fixed` or `knee`.
  mode: fixed

attractors:
  # Length of a sliding window.
  window_s: 2
  # Step between windows.
  step_s: 0.4
  # Largest proportion of a series that may be interpolated over rejected windows.
  max_bridged: 0.5
  # Delayed copies in the embedding.
  lags: 60
  # Mix the copies by a random matrix first.
  mixing: false
  # For `score_excluded`, neighbours within this many steps are not used.
  exclusion_steps: 10
  # Circular shifts for `score_null` and `p`.
  n_shifts: 99
  # Phase-randomised copies of each recording, for `score_surrogate`. Each takes nearly as long as the
  # analysis itself. `p_surrogate` needs 19 or more.
  n_surrogates: 1
  # Bands whose periodic power is a series, and its channels. A name alone stands for the default.
  bands:
    - {name: delta, low_hz: 1, high_hz: 3, channels: [Fz, FC1, FC2, F1, F2, AFz]}
    - {name: theta, low_hz: 4, high_hz: 7, channels: [Fz, FC1, FC2, F1, F2, AFz]}
    - {name: alpha, low_hz: 8, high_hz: 12, channels: [Pz, POz, P1, P2, CP1, CP2]}
    - {name: beta, low_hz: 15, high_hz: 25, channels: [Pz, POz, P1, P2, CP1, CP2]}
    - {name: gamma, low_hz: 30, high_hz: 45, channels: [Fz, FC1, FC2, F1, F2, AFz]}
  # Channels that the exponent's series is averaged over.
  exponent_channels: [F1, F3, FC1, FC3, F2, F4, FC2, FC4]
  # Length of every series. `auto` is the longest standard length that 90% of the cohort reach.
  n_windows: auto

standard:
  # Length of the epochs whose measures are averaged.
  epoch_s: 5
  # Measure at this rate in Hz if the cohort's lowest is higher, to compare with another study.
  max_sfreq: null
  # Scales of multiscale entropy. Each is rounded to whole samples.
  scales_ms: [10, 20, 30, 40, 50]

statistics:
  # Participant columns that form groups. null finds group, diagnosis, sex and gender.
  groups: null
  # Participant columns to correlate with. null finds age.
  correlates: null
  # Participant columns, measures or columns of quality.tsv to adjust for, in tests beside the unadjusted
  # ones.
  covariates: []
  # Participant columns whose numbers are codes, such as a site coded 1, 2 and 3.
  categorical: []
  # `compare` a participant's sessions, `average` them, or name the one session to use.
  sessions: average
  # The sessions from first to last. null orders them by their names.
  session_order: null
  # Leave the differences between `conditions`, or between `sessions`, out of the findings. They are still
  # tested as exploratory. Planned contrasts and group x session stay.
  exploratory_only: []
  # Groups cut from a number, each {name, column, edges, labels}. An edge goes to the upper group. With
  # `optional: true`, a study that lacks the column runs without these groups, and warns.
  cuts: []
  # Planned comparisons, each {name, first, second} of conditions, or of levels if it has a `group`.
  contrasts: []
  # Questionnaire columns for the factor analysis.
  items: []
  # Permutations in each permutation test.
  permutations: 999
  # Folds of the cross-validation.
  folds: 5
  # Factors to draw from the questionnaire's `items`.
  n_factors: 2
  # Participants per group, matched for age, in the comparison by region. null uses everyone.
  matched_people: null
  # Claims to test after the papers' own, written as in config/claims.yaml.
  claims: []
  # The measures of features.tsv whose tests are the study's findings: each a name, or {measure, channel} for
  # one channel or region. null takes one or two of each analysis.
  primary: null
  # Say of each finding how much of it is reproduced by copies of the recordings that keep only their
  # spectrum.
  spectral_check: false

download:
  # Address of a folder that serves the cohort. It is used when `recordings` is not set.
  url: null
  # Name of the publisher's list of SHA-256 checksums there.
  checksums: SHA256SUMS.txt
  # Files to fetch. {00..35} stands for each number in that range.
  files: []

simulate:
  # Participants to simulate when `recordings` is not set.
  n_people: null
  # Conditions to simulate. Those with `closed` in their name have the eyes closed.
  conditions: [eyes_open, eyes_closed]
  # Length of each simulated recording.
  seconds: 60
  # Its sampling rate in Hz.
  sfreq: 250
  # Blink about 15 times a minute with the eyes open, and let an electrode pop now and then, so that ICA and
  # rejection have something to find.
  realistic_artifacts: false
