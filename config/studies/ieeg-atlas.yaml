# Guisande and Montani 2024, on the MNI Open iEEG Atlas (Frauscher et al. 2018; von Ellenrieder
# et al. 2020; CC BY-NC 4.0). Unpack Information/ and any of the stages' folders into one folder,
# and add: --config recordings=FOLDER
study: ieeg-atlas
recordings: null
analyses: [renyi, spectra]
conditions: [{name: W}, {name: N2}, {name: N3}, {name: REM}]
preprocess:
  # false keeps the atlas's padding in the signal, as the paper does, and gives its sleep values.
  # true masks the padding, which is correct.
  mask_flat: false
  highpass_hz: null
  mains_hz: null
  reject_artifacts: false
  drop_bad_channels: false
  recorded_band_hz: [0.5, 80]
renyi:
  dimensions: [3, 4, 5, 6]
  delays: [1, characteristic]
  # The paper's values, rounded. Remove them to use those measured on your download.
  characteristic_delays:
    - {condition: W, delay: 11}
    - {condition: N2, delay: 13}
    - {condition: N3, delay: 17}
    - {condition: REM, delay: 10}
statistics:
  groups: [gender]
  matched_people: 5
