# What became of each recording, in the form that common.yaml explains.
tables:
  quality:
    file: tables/quality.tsv
    about: What became of each recording.
    per_recording: true
    key: []
    prose: [doubts]
    columns:
      status: '`ok` or `excluded` [text]'
      reason:
      sfreq: Sampling rate of the filtered signal [Hz]
      n_channels:
      n_bad_channels: EEG channels that were dropped [count]
      seconds: Length of the recording [s]
      seconds_used: Length that is not masked, averaged over channels [s]
      fraction_rejected: Proportion that is masked, for any cause
      median_sd_uv: SD of the median channel after filtering. n/a if the unit is unknown [µV]
      tie_share: Proportion of consecutive samples that are equal, before filtering
      low_hz: Lower edge of the pass band [Hz]
      high_hz: Upper edge of the pass band [Hz]
      mains_hz: Frequency of the line noise that was removed [Hz]
      mains_db: Power at 50 or 60 Hz, whichever is greater, before filtering [dB re 1 µV²/Hz]
      blinks_per_minute: Blinks in the recording as it was made. n/a without a frontal channel [1/min]
      blinks_left_per_minute: Blinks after cleaning and rejection, before any harmonising [1/min]
      eye_correction: 'How eye activity was dealt with: `ica`, `eog_regression`, `blink_rejection` or `none` [text]'
      n_components_removed: Independent components that were removed. n/a without ICA [count]
      duplicate_of: An earlier row's recording that holds the same EEG [text]
      channel_correlation: Median correlation between two channels. Near 1 when one common signal dominates them all
      n_bridged_channels: Channels that are bridged with, or identical to, another [count]
      intracranial: Whether the channels are intracranial contacts [flag]
      mains_prominence_db: Height of the line noise above the spectrum 3-6 Hz away, before filtering. At least 0 [dB]
      has_notch: 1 if the file was saved with a notch at 50 or 60 Hz, or else 0 [count]
      step_uv: The digitiser's step in the median channel. In the file's own unit if that is unknown [µV]
      stated_high_hz: Low-pass that the file states, or else its Nyquist frequency [Hz]
      cutoff_min_hz: Lowest half-power frequency of a low-pass that the spectrum before filtering is consistent with [Hz]
      cutoff_max_hz: The highest. It is the Nyquist frequency if there may be no low-pass [Hz]
      lowpass_hz: The study's own low-pass, by filtering or harmonising, or else the Nyquist frequency [Hz]
      reference: The new reference, or else the one that the channels' labels state. An average has a code for its set of channels [text]
      doubts: Those notes in `reason` that say why the measures may not be those of the resting EEG [text]
  channels:
    file: tables/channels.tsv
    about: What became of each channel.
    per_recording: true
    key: [channel]
    columns:
      channel:
      status: '`ok`, `bad` or `not_analysed` [text]'
      reason:
      seconds_used: Length that is not masked [s]
      sd_uv: SD after filtering [µV]
      tie_share:
      bridged_with: Channels that hold the same or nearly the same signal. They are all analysed [text]
      step_uv: Smallest change between consecutive samples, before filtering. In the file's own unit if that is unknown [µV]
  masks:
    file: tables/masks.tsv
    about: Segments that no analysis uses or reaches across.
    per_recording: true
    key: [channel, kind, start_s, stop_s]
    measured_key: [start_s, stop_s]
    columns:
      channel:
      kind: '`flat`, `missing`, `calibration`, `artifact`, `annotated`, `user`, `reference`, `blink`, `ica`, or `join`: a discontinuity, which has no length [text]'
      start_s: Start, in the filtered signal [s]
      stop_s: End [s]
  raw_spectra:
    file: tables/raw_spectra.parquet
    about: The median channel's spectrum before filtering, up to 100 Hz.
    per_recording: true
    key: [frequency_hz]
    columns:
      frequency_hz:
      decibels: Power density [dB re 1 µV²/Hz]
