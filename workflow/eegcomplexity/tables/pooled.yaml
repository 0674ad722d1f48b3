# The tables of a study that pools others, in the form that common.yaml explains.
shared:
  channel: The channel or region that was tested, or `all` [text]
tables:
  pooled:
    file: stats/pooled.tsv
    stage: pooled
    about: Each primary measure's standardised effect over the cohorts, and whether it was replicated.
    key: [measure, channel]
    prose: [title, caveat]
    columns:
      measure:
      channel:
      n_cohorts: Cohorts in which it is primary [count]
      n:
      effect: The random-effects estimate
      effect_low: Lower end of its 95% confidence interval, by the modified Hartung-Knapp method
      effect_high:
      p: Its unadjusted p
      i2: The proportion of the estimates' variance that lies between the cohorts
      tau: The SD of the cohorts' true effects
      verdict: '`replicated`, `not_replicated` or `inconclusive`, from the later cohorts alone [text]'
      later_effect: The effect in the cohorts after the first
      later_effect_low: Lower end of its 95% confidence interval
      later_effect_high: Its upper end
      later_p: Its unadjusted p
      common_effect: The estimate if all cohorts share one true effect
      common_effect_low: Lower end of its 95% confidence interval
      common_effect_high: Its upper end
      common_p: Its unadjusted p
      effect_name:
      comparable: Whether the measure was made alike in each cohort [flag]
      caveat: What differs between the cohorts, or keeps it from a verdict [text]
      title: The measure's proper name [text]
  pooled_cohorts:
    file: stats/pooled_cohorts.tsv
    stage: pooled
    about: Each cohort's own finding, in the direction of the contrast that `pool` names.
    key: [measure, channel, order]
    columns:
      measure:
      channel:
      order: The cohort's place in `pool`. The first is the discovery [count]
      cohort: Its name [text]
      contrast:
      condition:
      n:
      effect: The standardised effect
      effect_low:
      effect_high:
      effect_name:
      p:
      p_adjusted: p adjusted over the cohort's own findings
      covariates:
      verdict: The cohort's own verdict [text]
      spectral_verdict: That of its spectral check [text]
