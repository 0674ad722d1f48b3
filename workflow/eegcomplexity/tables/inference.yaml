# The statistics that every study gets, in the form that common.yaml explains.
tables:
  tests:
    file: stats/tests.tsv
    stage: tests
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
      p_adjusted: p adjusted within the family by Benjamini-Hochberg, or by the test itself if it is of pairs or permutes channels. In the family `primary`, by Holm's method over all findings
      effect: Effect size
      effect_low:
      effect_high:
      effect_name:
      df_error: Degrees of freedom of F's denominator
      contrast:
      uses_labels:
      role: '`primary` for the test of a finding, `exploratory`, or `as_published` for a test that is kept because a paper used it and may not hold its error rate [text]'
      difference:
      difference_low:
      difference_high:
      covariates:
  skipped:
    file: stats/skipped.tsv
    stage: tests
    about: Tests that the design or the data could not support.
    key: [family, test, condition, term, reason]
    prose: [measures]
    columns:
      family:
      test:
      condition:
      term:
      reason:
      measures: The measures concerned [text]
  descriptives:
    file: stats/descriptives.tsv
    stage: tests
    about: Each measure and numeric participant column, over participants.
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
    stage: tests
    about: Whether the groups, conditions or sessions differ in something other than their EEG, or a correlate goes with it.
    key: [group, condition, variable]
    columns:
      group: 'The term: a grouping column, `condition`, `session` or a correlate [text]'
      condition:
      variable: A column of quality.tsv, of attractors.tsv or of the participants [text]
      summary: Each level's median or counts. For a correlate, the mean in its lower and higher half [text]
      p:
      flagged: Whether p is below 0.05 and the difference can matter, by the rules in docs/statistics.md [flag]
      kind: 'What the term is: `group`, `condition`, `session` or `correlate`. `category` is for a column that goes with a grouping but decides no verdict [text]'
  factors:
    file: stats/factors.tsv
    stage: tests
    about: Loadings of the questionnaire's items.
    key: [factor, item]
    columns:
      factor: The factor [text]
      item: The item [text]
      loading: Varimax-rotated loading
  factor_scores:
    file: stats/factor_scores.tsv
    stage: tests
    about: Each participant's scores on the questionnaire's factors.
    key: [subject, factor]
    columns:
      subject:
      factor: The factor [text]
      score: Score by Thurstone's regression method, from the standardised items. n/a if an item is missing
