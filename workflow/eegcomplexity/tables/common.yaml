# The tables that span the analyses. The files beside this one, and each analysis's tables.yaml, declare the others.
#
# A column's meaning ends with its unit or type in brackets, if it has one. A column with no text has the `shared`
# meaning. Rows are sorted by `key`, which tells them apart. Tables that are `per_recording` start with subject,
# session, condition and run. `prose` lists the columns, besides `reason`, whose wording may change between releases.
# `measured_key` lists the columns of the key that are results and not labels, so may differ by rounding.
# `measures` names a list of measures' records, whose columns follow the key's.
# Lean outputs keep a table of `curves` in single precision, and not at all for a variant.
# `stage` says what needs the table: `tables` (the default), `statistics` or `figures`. It is `tests` if the rule
# run_tests writes it, `findings` if judge_findings does, and `pooled` if pool_cohorts does.
# Those of `windows` are made only with that setting.
shared:
  subject: The participant [text]
  session: The session, or n/a [text]
  condition: The condition, or n/a. In statistics, `all` spans the conditions [text]
  run: The run, or n/a [text]
  channel: The channel. `all` is the value pooled or averaged over the cohort's common channels [text]
  reason: Why a value is missing, or what to know in using it [text]
  n_channels: Channels used [count]
  tie_share: Proportion of consecutive samples that are equal
  region: A named set of channels. `all` is every channel [text]
  frequency_hz: Frequency [Hz]
  measure: The measure, named as in features.tsv [text]
  group: The participant column that forms the groups [text]
  level: The group [text]
  n: Participants [count]
  p: Unadjusted p value
  family: The set of tests within which p is adjusted [text]
  test: The kind of test [text]
  term: The column, measure or factor whose effect is tested [text]
  contrast: What was subtracted from what [text]
  covariates: What the test is adjusted for [text]
  difference: The difference in the measure's own unit. For a correlate, the slope
  difference_low: Lower end of its 95% confidence interval
  difference_high: Its upper end
  effect_low: Lower end of its 95% confidence interval
  effect_high: Its upper end
  effect_name: The kind of effect size [text]
  uses_labels: Whether a participant's own group entered the numbers that are then compared by group [flag]
tables:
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
  features:
    file: tables/features.tsv
    about: A row per usable recording, with the participant's columns and each pooled measure.
    per_recording: true
    key: []
    columns: {}
  measures:
    file: tables/measures.parquet
    about: The same measures in long form, with their values by channel and by region. MEASURE~SERIES is a Fisher z over windows.
    per_recording: true
    key: [analysis, measure, channel]
    columns:
      analysis: The analysis that gives the measure [text]
      measure:
      channel: A channel, a region, or `all` [text]
      value: The measure's value, in the unit that features.json gives
