# The tables of this analysis, in the form that tables/common.yaml explains.
tables:
  own:
    file: tables/own.tsv
    about: The study's `own_measures`.
    per_recording: true
    key: [measure, channel]
    columns:
      measure:
      channel:
      value: A function's mean over clean epochs, or a table's value, in the measure's own unit
      sfreq: Sampling rate at which a function was applied [Hz]
      n_epochs: Epochs that a function was applied to. For `all`, their sum over the channels [count]
      reason:
