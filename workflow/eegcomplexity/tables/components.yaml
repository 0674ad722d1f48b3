# What ICA found and removed, in the form that common.yaml explains. Without ICA these tables have no rows.
shared:
  component: The independent component, numbered from 0 by the variance that it explains [count]
tables:
  components:
    file: tables/components.tsv
    about: Each recording's independent components.
    per_recording: true
    key: [component]
    columns:
      component:
      label: 'ICLabel''s likeliest class: `brain`, `muscle`, `eye`, `heart`, `line_noise`, `channel_noise` or `other` [text]'
      probability: ICLabel's probability of that class
      variance_explained: Proportion of the variance above 1 Hz, against the average reference
      removed: Whether it was taken out of the signal [flag]
      overruled: Whether the table `component_choices` decided that [flag]
      carries_blinks: Whether it follows the blinks, and so counts as an eye component [flag]
  component_maps:
    file: tables/component_maps.parquet
    about: Each component's pattern over the scalp, against the average reference.
    per_recording: true
    key: [component, channel]
    columns:
      component:
      channel:
      weight: The component's weight in the channel, scaled so that the largest in size is 1
  cleaning_spectra:
    file: tables/cleaning_spectra.parquet
    about: Spectra before and after components were removed or the EOG was regressed out.
    per_recording: true
    key: [channel, frequency_hz]
    columns:
      channel: The channel that changed most, or `all` for the mean over channels [text]
      frequency_hz:
      before_db: Power density before [dB re 1 µV²/Hz]
      after_db: Power density after [dB re 1 µV²/Hz]
