# The ADHD paper's method on the cohort of Nasrabadi et al. 2020 (doi:10.21227/rzfh-zn36, CC BY).
# Put the .mat files in two folders, ADHD/ and Control/, and add: --config recordings=FOLDER
study: adhd-public
recordings: null
pattern: "{group}/{subject}.mat"
matrix:
  sfreq: 128
  channels: [Fp1, Fp2, F3, F4, C3, C4, P3, P4, O1, O2, F7, F8, T7, T8, P7, P8, Fz, Cz, Pz]
  # The amplitudes are not credible as microvolts.
  unit: unknown
preprocess:
  mains_hz: 50
  reject_artifacts: false
intervals:
  amplitude_limit_uv: 200
  n_classes: 1000
qstat:
  estimator: least_squares
  left_out_ms: null
  lower: [0, 0, 1, 1.01]
  upper: [0.5, 4, 5, 3]
  start: [0.0005, 1.8, 2.9, 2]
  # The paper's rule is 1. In this cohort it would leave out about two children in three.
  exclude_c_at_most: null
