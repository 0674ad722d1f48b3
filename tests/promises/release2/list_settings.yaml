# The keys that the second release added to the entries of a list, and the settings that are lists of entries.
# format1/list_settings.yaml has the others. Never edit this file.
conditions:
  - {name: rest, label: [eyes_open, open]}
  - {name: task, annotation: [sums, products], until: [stop]}
sensitivity:
  - {name: average, preprocess: {rereference: average}, harmonise: [duration], harmonise_to: {seconds: 20}, seed: 1}
  - {name: adjusted, qstat: {estimator: least_squares}, statistics: {covariates: [sex], categorical: [sex]}}
statistics:
  cuts: [{name: stage, column: age, edges: [50], labels: [young, older], optional: true}]
  contrasts: [{name: patients, group: group, first: [patient], second: [control]}]
  claims:
    - {claim: A, measure: tail_excess, than_value: 0, eeg: scalp, min_age: 18, max_age: 90}
    - {claim: B, measure: q, group: group, in_level: patient, than_level: control, covariates: [age]}
    - claim: C
      measure: q
      estimator: least_squares
      with: age
      direction: lower
      min_span: 20
      adjust_for_diagnosis: true
      published_sizes:
        - {scale: r, size: -0.5, n: 60, sd: 18, conditions: [rest]}
        - {scale: slope, size: -0.001, interval: [-0.002, -0.0005]}
