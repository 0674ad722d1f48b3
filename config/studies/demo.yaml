# A simulated cohort with planted effects: see docs/running.md#the-demo. It runs when no recordings are set.
study: demo
outputs: lean
analyses: [qstat, renyi, spectra, attractors, standard]
simulate: {n_people: 20, realistic_artifacts: true}
preprocess: {ica: true, ica_precision: single, reject_rule: calibrated}
# The recordings have one pass band already.
harmonise: [duration]
conditions: [{name: eyes_open}, {name: eyes_closed}]
regions:
  - {name: frontal, channels: [Fp1, Fp2, F3, Fz, F4]}
  - {name: posterior, channels: [P3, Pz, P4, O1, Oz, O2]}
statistics:
  correlates: [age, symptom_score]
  primary: [periodic_theta, q, exponent, absolute_alpha]
  spectral_check: true
sensitivity:
  - {name: average_reference, preprocess: {rereference: average}}
