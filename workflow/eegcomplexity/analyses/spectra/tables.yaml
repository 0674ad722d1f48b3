# The tables of this analysis, in the form that tables/common.yaml explains.
shared:
  n_epochs: Epochs in the spectrum, which may overlap. For `all`, the most in any of its channels [count]
tables:
  bandpower:
    file: tables/bandpower.tsv
    about: Band power.
    per_recording: true
    key: [channel, band]
    columns:
      channel:
      band: The band [text]
      absolute: Power summed over the band [µV²]
      relative: Proportion of the summed power of the bands that could be measured
      periodic: Mean over the band of log10 power minus the aperiodic fit
      density: Mean power density in the band [µV²/Hz]
      reason:
      n_epochs:
  ratios:
    file: tables/ratios.tsv
    about: Each slow band over each fast one.
    per_recording: true
    key: [channel, slow, fast]
    columns:
      channel:
      slow: The band in the numerator [text]
      fast: The band in the denominator [text]
      ratio: Ratio of their mean power densities
      n_epochs:
      reason:
  aperiodic:
    file: tables/aperiodic.tsv
    about: FOOOF's aperiodic component, and the power-law exponent.
    per_recording: true
    key: [channel]
    columns:
      channel:
      offset: Offset [log10 µV²/Hz]
      exponent: Exponent
      knee: Knee. n/a in fixed mode [Hz^exponent]
      r_squared: Squared correlation of the full model with the spectrum
      n_peaks: Number of peaks
      fit_low_hz: Lowest frequency fitted [Hz]
      fit_high_hz: Highest frequency fitted [Hz]
      power_law_k: k of the least-squares fit of A·f^-k
      power_law_r_squared: R² of the fit that gives k, on linear power
      power_law_offset: Its log10 A [log10 µV²/Hz]
      power_law_low_hz: Lowest frequency of that fit [Hz]
      power_law_high_hz: Highest frequency of that fit [Hz]
      reason:
      reason_code: '`k_follows_peak` if the reason says that k follows a peak and not the slope [text]'
      n_epochs:
  peaks:
    file: tables/peaks.tsv
    about: FOOOF's peaks.
    per_recording: true
    key: [channel, centre_hz]
    measured_key: [centre_hz]
    columns:
      channel:
      centre_hz: Centre [Hz]
      power: Height above the aperiodic component, in log10 power
      width_hz: Twice the Gaussian's SD [Hz]
  alpha_peak:
    file: tables/alpha_peak.tsv
    about: The alpha peak of each channel. For `all`, that of the channels' mean log spectrum.
    per_recording: true
    key: [channel]
    columns:
      channel:
      alpha_peak_hz: Frequency of the highest clear peak above the aperiodic fit, from 5.5 to 13.5 Hz [Hz]
      reason:
      n_epochs:
  spectra:
    file: tables/spectra.parquet
    curves: true
    about: Spectra with their FOOOF fits, up to 100 Hz.
    per_recording: true
    key: [channel, frequency_hz]
    columns:
      channel:
      frequency_hz:
      log_power: Power density [log10 µV²/Hz]
      aperiodic: The aperiodic fit [log10 µV²/Hz]
      model: The full model [log10 µV²/Hz]
