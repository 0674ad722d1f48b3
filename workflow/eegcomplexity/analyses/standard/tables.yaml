# The tables of this analysis, in the form that tables/common.yaml explains.
tables:
  standard:
    file: tables/standard.tsv
    about: The standard complexity measures, as means over clean epochs.
    per_recording: true
    key: [channel]
    measures: "eegcomplexity.analyses.standard.measures:EPOCH_MEASURES"
    columns:
      channel:
      sfreq: Sampling rate at which these were measured [Hz]
      n_epochs: Epochs measured. For `all`, their sum over the channels [count]
      reason:
  multiscale:
    file: tables/multiscale.tsv
    about: Multiscale entropy, as means over clean epochs.
    per_recording: true
    key: [channel, scale_ms]
    columns:
      channel:
      scale_ms: The scale that was asked for [ms]
      scale_used_ms: The scale that was used, which is the nearest whole number of samples [ms]
      entropy: Sample entropy of the coarse-grained epoch, with r fixed at 0.2 SD of the original epoch
      entropy_rescaled: Sample entropy of the coarse-grained epoch, with r at 0.2 of its own SD
      n_epochs: Epochs measured. For `all`, their sum over the channels [count]
      reason:
