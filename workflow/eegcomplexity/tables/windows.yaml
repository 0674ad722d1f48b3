# Only a study that sets `windows` has these.
tables:
  windows:
    file: tables/windows.parquet
    about: >-
      The primary measures in consecutive windows, with a column for each, and a column series_<name> for each series.
      With stages, `condition` is the window's stage.
    stage: windows
    per_recording: true
    key: [start_s, channel]
    columns:
      start_s: The window's start in the file's time [s]
      channel: A channel, `all`, or a region in which a primary measure is tested [text]
      seconds_used: The clean signal in the window. With under half of its length, the measures are missing [s]
  window_correlations:
    file: tables/window_correlations.tsv
    about: >-
      Each primary measure's correlation with time and with each series, over a recording's windows. A night's stages
      are taken together, as the condition `all`.
    stage: windows
    per_recording: true
    key: [measure, channel, series]
    prose: [title]
    columns:
      measure:
      channel: The channel or region in which the measure is tested, or `all` [text]
      series: '`time`, or a column of the series [text]'
      n_windows: Windows that have both values [count]
      r: Pearson's correlation. It has no p, as windows are not independent
      is_finding: Whether the series is tested across participants [flag]
      title: The measure's proper name [text]
      unit: The measure's unit [text]
      reason:
  marks:
    file: tables/marks.tsv
    about: The file's annotations that occur at most three times, which are drawn over the windows.
    stage: windows
    per_recording: true
    key: [start_s, label]
    columns:
      start_s: The mark's time in the file [s]
      label: Its text [text]
