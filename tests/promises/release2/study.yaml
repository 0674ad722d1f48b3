# A study file of the second release. Its participants and their EEG are simulated.
# results/ holds what that release made of it. Never edit either: every later release must agree with them.
study: release2
seed: 11
# format1/ and the program hold the numbers of the other two analyses, whose tables are large.
analyses: [qstat, spectra, standard]
simulate: {n_people: 8, conditions: [eyes_open], seconds: 48, sfreq: 128, realistic_artifacts: true}
# ICA needs ten.
channels: {include: [Fp1, Fp2, F7, Fz, F8, C3, C4, Pz, O1, O2]}
regions:
  - {name: occipital, channels: [O1, O2]}
preprocess: {reject_rule: calibrated}
harmonise: [band, duration]
harmonise_to: {band_hz: [1, 35]}
intervals: {class_ms: 8, n_classes: 100}
qstat: {resamples: 40, block_s: 3, min_intervals: 80, tail_ms: [130, 800], tail_min_intervals: 10, tail_surrogates: 2}
spectra:
  epoch_s: 2
  bands:
    - {name: theta, low_hz: 4, high_hz: 8}
    - {name: beta1, low_hz: 15, high_hz: 25}
  power_law_hz: [15, 30]
standard: {epoch_s: 4, scales_ms: [20, 40]}
statistics:
  groups: [group]
  correlates: [age]
  primary: [q, exponent, absolute_beta1]
  permutations: 99
  folds: 2
sensitivity:
  # On another processor, ICA may end in another optimum. As a variant, it leaves the study's own numbers comparable.
  - name: with_ica
    preprocess: {ica: true, ica_remove: [eye], ica_probability: 0.7, rereference: average}
    harmonise_to: {seconds: 36}
  - {name: adjusted, statistics: {covariates: [sex]}}
