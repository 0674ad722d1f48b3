# The tests of the primary measures, in the form that common.yaml explains.
shared:
  kind: 'What is compared: `group`, `condition`, `correlate`, `session`, `group x session`, `crossover` or `series` [text]'
  effect: The difference in SDs of the measure. For a correlate, the change in SDs for one SD of it
  p_adjusted: p adjusted over all findings by Holm's method. A variant has none
  verdict: '`robust`, `fragile`, `confounded` or `not_found` [text]'
  caveat: The variants that decided the verdict, or the size of effect that is ruled out [text]
tables:
  findings:
    file: stats/findings.tsv
    stage: findings
    about: One test of each primary measure for each term of the design, and whether its result holds.
    key: [measure, term, contrast, condition, channel]
    prose: [caveat, title, question, sentence, spectral_sentence]
    columns:
      measure:
      term:
      contrast:
      condition:
      n:
      difference:
      difference_low:
      difference_high:
      effect:
      effect_low:
      effect_high:
      effect_name:
      p:
      p_adjusted:
      verdict:
      caveat:
      kind:
      test:
      covariates:
      rank: Its place in the report, from 1, by verdict and then by p [count]
      title: The measure's proper name [text]
      unit: The measure's unit [text]
      question: The comparison in a few words, with the levels' names and its direction [text]
      sentence: The result in plain words, without the verdict and caveat [text]
      spectral_share: The proportion of the difference that copies with the same spectrum reproduce
      spectral_share_low: Lower end of its 95% confidence interval
      spectral_share_high: Upper end
      spectral_p: Unadjusted p of the finding's test on the excess over the copies
      spectral_verdict: '`spectrum`, `beyond_spectrum` or `undetermined`. Missing if the measure is spectral, or `spectral_check` is off [text]'
      spectral_sentence: That in plain words [text]
      channel: The channel or region that was tested, or `all` for the pooled value [text]
      mean_first: Mean of the first side of the contrast, not adjusted for covariates. For group x session, its mean change
      mean_second: The same of the second side, which is subtracted
      cautious_effect: The end of the effect's 60% confidence interval that is nearer to 0, or 0 if that interval holds it
      n_to_replicate: Participants, in two equal groups if there are groups, that give 80% power for the cautious effect [count]
      is_main: Whether it is the study's main question, which is the first primary measure in the leading comparison [flag]
  sensitivity:
    file: stats/sensitivity.tsv
    stage: findings
    about: Each finding under each choice that could have made it.
    key: [measure, term, contrast, condition, channel, variant]
    prose: [caveat, description]
    columns:
      variant: '`primary` for the finding itself, a check that is always made, or a name in the setting `sensitivity` [text]'
      measure:
      term:
      contrast:
      condition:
      n:
      difference:
      difference_low:
      difference_high:
      effect:
      effect_low:
      effect_high:
      effect_name:
      p:
      p_adjusted:
      verdict: The finding's verdict if this were its only variant [text]
      caveat: What this variant does to the finding, or why it could not be tried [text]
      choice: 'What is varied: `nothing`, `test`, `participants`, `confound`, `estimator` or `settings` [text]'
      description: The variant in a few words [text]
      channel: The finding's channel or region [text]
  finding_values:
    file: stats/finding_values.tsv
    stage: findings
    about: The participants' values behind each finding.
    key: [measure, term, contrast, condition, channel, subject, level, cell]
    columns:
      measure:
      term:
      contrast:
      condition:
      subject:
      level: The participant's side of a contrast of groups, by its name [text]
      cell: The side of a contrast within participants, by its name [text]
      level_order: 0 for the level that is subtracted, and 1 for the other [count]
      cell_order: The same for the cell [count]
      correlate: The correlate's value
      value: The measure's value, not adjusted for covariates
      copy_value: The same in the copy that keeps only the spectrum
      channel: The finding's channel or region [text]
  finding_channels:
    file: stats/finding_channels.tsv
    stage: findings
    about: Each finding's effect in each channel, for its map.
    key: [measure, term, contrast, condition, channel]
    columns:
      measure:
      term:
      contrast:
      condition:
      channel: The channel [text]
      n:
      effect:
      p_adjusted: p by a max-statistic permutation test of the finding's comparison, adjusted over the measure's channels and regions
