# A small simulated study, whose results are kept beside this file. `make verify` compares with them.
study: reference
reference: tests/reference/results
simulate: {n_people: 4, seconds: 45, sfreq: 128}
channels: {include: [Fz, Cz, Pz, O1]}
qstat: {resamples: 40}
renyi: {dimensions: [4], delays: [1, characteristic], scan_delays: 3}
statistics: {groups: [group], permutations: 99}
spectra:
  bands:
    - {name: theta, low_hz: 4, high_hz: 8}
    - {name: alpha, low_hz: 8, high_hz: 12}
    - {name: beta1, low_hz: 15, high_hz: 25}
attractors:
  bands:
    - {name: alpha, low_hz: 8, high_hz: 12, channels: [Pz]}
    - {name: gamma, low_hz: 30, high_hz: 45, channels: [Fz]}
