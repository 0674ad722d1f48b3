# What each setting may be, for editors and other tools. Written by `make docs` from each package's settings.py.
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  AttractorSettings:
    additionalProperties: false
    properties:
      window_s:
        default: 2
        description: Length of a sliding window.
        minimum: 0.5
        title: Window S
        type: number
      step_s:
        default: 0.4
        description: Step between windows.
        minimum: 0.04
        title: Step S
        type: number
      max_bridged:
        default: 0.5
        description: Largest proportion of a series that may be interpolated over rejected windows.
        maximum: 0.9
        minimum: 0
        title: Max Bridged
        type: number
      lags:
        default: 60
        description: Delayed copies in the embedding.
        minimum: 2
        title: Lags
        type: integer
      mixing:
        default: false
        description: Mix the copies by a random matrix first.
        title: Mixing
        type: boolean
      exclusion_steps:
        default: 10
        description: For `score_excluded`, neighbours within this many steps are not used.
        minimum: 1
        title: Exclusion Steps
        type: integer
      n_shifts:
        default: 99
        description: Circular shifts for `score_null` and `p`.
        minimum: 19
        title: N Shifts
        type: integer
      n_surrogates:
        default: 1
        description: Phase-randomised copies of each recording, for `score_surrogate`. Each takes nearly as long as the analysis
          itself. `p_surrogate` needs 19 or more.
        minimum: 0
        title: N Surrogates
        type: integer
      bands:
        default:
        - name: delta
          low_hz: 1.0
          high_hz: 3.0
          channels:
          - Fz
          - FC1
          - FC2
          - F1
          - F2
          - AFz
        - name: theta
          low_hz: 4.0
          high_hz: 7.0
          channels:
          - Fz
          - FC1
          - FC2
          - F1
          - F2
          - AFz
        - name: alpha
          low_hz: 8.0
          high_hz: 12.0
          channels:
          - Pz
          - POz
          - P1
          - P2
          - CP1
          - CP2
        - name: beta
          low_hz: 15.0
          high_hz: 25.0
          channels:
          - Pz
          - POz
          - P1
          - P2
          - CP1
          - CP2
        - name: gamma
          low_hz: 30.0
          high_hz: 45.0
          channels:
          - Fz
          - FC1
          - FC2
          - F1
          - F2
          - AFz
        description: Bands whose periodic power is a series, and its channels. A name alone stands for the default.
        items:
          anyOf:
          - $ref: '#/$defs/SeriesBandSettings'
          - type: string
        title: Bands
        type: array
      exponent_channels:
        default:
        - F1
        - F3
        - FC1
        - FC3
        - F2
        - F4
        - FC2
        - FC4
        description: Channels that the exponent's series is averaged over.
        items:
          type: string
        title: Exponent Channels
        type: array
      n_windows:
        anyOf:
        - const: auto
          type: string
        - minimum: 1
          type: integer
        default: auto
        description: Length of every series. `auto` is the longest standard length that 90% of the cohort reach.
        title: N Windows
    title: AttractorSettings
    type: object
  BandSettings:
    additionalProperties: false
    properties:
      name:
        pattern: ^\w+$
        title: Name
        type: string
      low_hz:
        exclusiveMinimum: 0
        title: Low Hz
        type: number
      high_hz:
        exclusiveMinimum: 0
        title: High Hz
        type: number
    required:
    - name
    - low_hz
    - high_hz
    title: BandSettings
    type: object
  ChannelSettings:
    additionalProperties: false
    properties:
      include:
        default: []
        description: Analyse just these channels, whatever their names suggest. Empty means every EEG channel.
        items:
          type: string
        title: Include
        type: array
      exclude:
        default: []
        description: Never analyse these channels.
        items:
          type: string
        title: Exclude
        type: array
      intracranial:
        default: false
        description: True for depth or grid contacts, whose names are then not read as scalp sites.
        title: Intracranial
        type: boolean
    title: ChannelSettings
    type: object
  Claim:
    additionalProperties: false
    description: A finding to test on the cohort. config/claims.yaml explains each key.
    properties:
      claim:
        minLength: 1
        title: Claim
        type: string
      measure:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        title: Measure
      source:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Source
      published:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Published
      caveat:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Caveat
      channels:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        title: Channels
      direction:
        anyOf:
        - enum:
          - higher
          - lower
          type: string
        - type: 'null'
        default: null
        title: Direction
      than_measure:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: Than Measure
      than_value:
        anyOf:
        - type: number
        - type: 'null'
        default: null
        title: Than Value
      with:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: With
      in_condition:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: In Condition
      than_condition:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: Than Condition
      group:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: Group
      in_level:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: In Level
      than_level:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: Than Level
      curves_by:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: Curves By
      eeg:
        anyOf:
        - enum:
          - scalp
          - intracranial
          type: string
        - type: 'null'
        default: null
        title: Eeg
      estimator:
        anyOf:
        - enum:
          - likelihood
          - least_squares
          type: string
        - type: 'null'
        default: null
        title: Estimator
      min_age:
        anyOf:
        - minimum: 0
          type: number
        - type: 'null'
        default: null
        title: Min Age
      max_age:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: null
        title: Max Age
      min_span:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: null
        title: Min Span
      adjust_for_diagnosis:
        anyOf:
        - type: boolean
        - type: 'null'
        default: null
        title: Adjust For Diagnosis
      covariates:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        title: Covariates
      published_sizes:
        anyOf:
        - items:
            $ref: '#/$defs/PublishedSize'
          type: array
        - type: 'null'
        default: null
        title: Published Sizes
    required:
    - claim
    - measure
    title: Claim
    type: object
  Condition:
    additionalProperties: false
    properties:
      name:
        minLength: 1
        title: Name
        type: string
      label:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: Label
      annotation:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: Annotation
      seconds:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: null
        title: Seconds
      until:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: Until
    required:
    - name
    title: Condition
    type: object
  Contrast:
    additionalProperties: false
    properties:
      name:
        minLength: 1
        title: Name
        type: string
      first:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        title: First
      second:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        title: Second
      group:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Group
    required:
    - name
    - first
    - second
    title: Contrast
    type: object
  Cut:
    additionalProperties: false
    properties:
      name:
        minLength: 1
        title: Name
        type: string
      column:
        minLength: 1
        title: Column
        type: string
      edges:
        items:
          type: number
        minItems: 1
        title: Edges
        type: array
      labels:
        items:
          type: string
        title: Labels
        type: array
      optional:
        default: false
        title: Optional
        type: boolean
    required:
    - name
    - column
    - edges
    - labels
    title: Cut
    type: object
  DownloadSettings:
    additionalProperties: false
    properties:
      url:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: Address of a folder that serves the cohort. It is used when `recordings` is not set.
        title: Url
      checksums:
        default: SHA256SUMS.txt
        description: Name of the publisher's list of SHA-256 checksums there.
        minLength: 1
        title: Checksums
        type: string
      files:
        default: []
        description: Files to fetch. {00..35} stands for each number in that range.
        items:
          minLength: 1
          type: string
        title: Files
        type: array
    title: DownloadSettings
    type: object
  Exclusion:
    additionalProperties: false
    description: A participant's recordings, or just those that have the further labels.
    properties:
      subject:
        minLength: 1
        title: Subject
        type: string
      session:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Session
      condition:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Condition
      run:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Run
      reason:
        pattern: \S
        title: Reason
        type: string
    required:
    - subject
    - reason
    title: Exclusion
    type: object
  FooofSettings:
    additionalProperties: false
    properties:
      range_hz:
        default:
        - 1
        - 45
        description: Range of the fit. It is narrowed to a recording's pass band.
        items:
          exclusiveMinimum: 0
          type: number
        maxItems: 2
        minItems: 2
        title: Range Hz
        type: array
      peak_width_hz:
        default:
        - 1
        - 6
        description: Narrowest and widest peak.
        items:
          exclusiveMinimum: 0
          type: number
        maxItems: 2
        minItems: 2
        title: Peak Width Hz
        type: array
      peak_threshold:
        default: 2
        description: How many SD a peak stands above the flattened spectrum.
        exclusiveMinimum: 0
        title: Peak Threshold
        type: number
      mode:
        default: fixed
        description: 'Shape of the aperiodic component: `fixed` or `knee`.'
        enum:
        - fixed
        - knee
        title: Mode
        type: string
    title: FooofSettings
    type: object
  IntervalSettings:
    additionalProperties: false
    properties:
      threshold_sd:
        default: 1
        description: An event is a downward crossing of minus this many SD of the negative samples.
        exclusiveMinimum: 0
        title: Threshold Sd
        type: number
      amplitude_limit_uv:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: 100
        description: Samples below minus this are left out of that SD.
        title: Amplitude Limit Uv
      smoothing_ms:
        anyOf:
        - minimum: 2
          type: integer
        - type: 'null'
        default: 10
        description: Length of the papers' low-pass kernel, applied before events are found.
        title: Smoothing Ms
      class_ms:
        default: 2
        description: Width of a histogram bin.
        exclusiveMinimum: 0
        title: Class Ms
        type: number
      n_classes:
        default: 500
        description: Number of histogram bins.
        maximum: 20000
        minimum: 20
        title: N Classes
        type: integer
    title: IntervalSettings
    type: object
  MatrixSettings:
    additionalProperties: false
    properties:
      sfreq:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: null
        description: Sampling rate in Hz of MATLAB, NumPy and text files that do not give it.
        title: Sfreq
      channels:
        default: []
        description: Their channel names, in order. A text file's header row serves too. A file with one column is divided
          between them, end to end.
        items:
          type: string
        title: Channels
        type: array
      unit:
        default: auto
        description: Their unit, with the choices of `unit`.
        enum:
        - auto
        - unknown
        - V
        - mV
        - uV
        - µV
        - nV
        title: Unit
        type: string
      variable:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: The variable to read, when a file holds more than one matrix, FieldTrip struct or XDF stream.
        title: Variable
    title: MatrixSettings
    type: object
  MeasureInChannel:
    additionalProperties: false
    properties:
      measure:
        minLength: 1
        title: Measure
        type: string
      channel:
        default: all
        minLength: 1
        title: Channel
        type: string
    required:
    - measure
    title: MeasureInChannel
    type: object
  OwnMeasure:
    additionalProperties: false
    description: A `function` of an epoch in µV and its rate, or a `table`'s `column`, which by default has the measure's
      name.
    properties:
      name:
        pattern: ^\w+$
        title: Name
        type: string
      function:
        anyOf:
        - pattern: ^.+:\w+$
          type: string
        - type: 'null'
        default: null
        title: Function
      table:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Table
      column:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Column
      title:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Title
      unit:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Unit
    required:
    - name
    title: OwnMeasure
    type: object
  ParticipantTableSettings:
    additionalProperties: false
    properties:
      sheet:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: The worksheet to read. null takes the first visible one with a subject column.
        title: Sheet
      subject_column:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: The column that names the participants. null finds it by its name, or else by its values.
        title: Subject Column
      missing_codes:
        additionalProperties:
          items:
            type: string
          type: array
        default: {}
        description: 'Values that stand for a missing one, by column, such as {score: [-99, 999]}.'
        title: Missing Codes
        type: object
      midpoints:
        default: []
        description: Columns in which a range, such as an age of 20-25, is read as its midpoint.
        items:
          type: string
        title: Midpoints
        type: array
      keep_columns:
        default: []
        description: Columns to keep in the results although they look like names, birth dates or the like.
        items:
          type: string
        title: Keep Columns
        type: array
    title: ParticipantTableSettings
    type: object
  PooledCohort:
    additionalProperties: false
    description: '`condition` and `term` choose among several findings of one measure and contrast.'
    properties:
      results:
        minLength: 1
        title: Results
        type: string
      contrast:
        minLength: 1
        title: Contrast
        type: string
      name:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Name
      condition:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Condition
      term:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Term
    required:
    - results
    - contrast
    title: PooledCohort
    type: object
  PreprocessSettings:
    additionalProperties: false
    properties:
      highpass_hz:
        anyOf:
        - minimum: 0.01
          type: number
        - type: 'null'
        default: 0.5
        description: High-pass cut-off. Here and below, null turns a step off.
        title: Highpass Hz
      highpass_method:
        default: gaussian
        description: '`gaussian` subtracts the signal smoothed over 1/cut-off, as the papers do. `fir` is MNE''s filter.'
        enum:
        - gaussian
        - fir
        title: Highpass Method
        type: string
      lowpass_hz:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: null
        description: Low-pass cut-off.
        title: Lowpass Hz
      lowpass_method:
        default: fir
        description: '`fir`, or the papers'' `gaussian`, which is 3 dB down at about half its nominal cut-off.'
        enum:
        - gaussian
        - fir
        title: Lowpass Method
        type: string
      mains_hz:
        anyOf:
        - const: auto
          type: string
        - minimum: 10
          type: number
        - type: 'null'
        default: auto
        description: Frequency of the line noise, which is removed with its harmonics. `auto` removes 50 or 60 Hz if the spectrum
          has a peak there.
        title: Mains Hz
      recorded_band_hz:
        anyOf:
        - items:
            minimum: 0
            type: number
          maxItems: 2
          minItems: 2
          type: array
        - type: 'null'
        default: null
        description: '[low, high] of filtering done before this workflow. null goes by the header and the spectrum.'
        title: Recorded Band Hz
      resample_hz:
        anyOf:
        - minimum: 32
          type: number
        - type: 'null'
        default: null
        description: New sampling rate.
        title: Resample Hz
      rereference:
        anyOf:
        - const: average
          type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: 'New reference: `average`, or a list of channels.'
        title: Rereference
      ica:
        default: false
        description: Remove eye and heart activity by automatic ICA.
        title: Ica
        type: boolean
      ica_precision:
        default: double
        description: '`single` fits ICA faster, and changes its components about as much as another seed does.'
        enum:
        - double
        - single
        title: Ica Precision
        type: string
      ica_remove:
        default:
        - eye
        - heart
        description: 'The classes of component to remove: `eye`, `heart` and `muscle`.'
        items:
          enum:
          - eye
          - heart
          - muscle
          type: string
        title: Ica Remove
        type: array
      ica_probability:
        default: 0.8
        description: The probability of its class from which a component is removed.
        maximum: 1
        minimum: 0.5
        title: Ica Probability
        type: number
      remove_cardiac:
        default: false
        description: Subtract the heartbeat from each channel, timed by the ECG channel.
        title: Remove Cardiac
        type: boolean
      reject_artifacts:
        default: true
        description: Reject 1 s epochs whose peak stands out in any channel.
        title: Reject Artifacts
        type: boolean
      reject_rule:
        default: papers
        description: '`papers` rejects more clean signal the more channels there are. `calibrated` rejects under 5% of it
          with any number.'
        enum:
        - papers
        - calibrated
        title: Reject Rule
        type: string
      reject_sd:
        default: 3
        description: How many SD above a channel's mean peak a rejected epoch lies. Under the `calibrated` rule too, a higher
          value rejects less.
        exclusiveMinimum: 0
        title: Reject Sd
        type: number
      mask_flat:
        default: true
        description: Mask padding, held samples, dropouts filled with a straight line, and calibration signals.
        title: Mask Flat
        type: boolean
      flat_ms:
        default: 100
        description: Shortest constant run that counts as flat. It is never under 10 samples.
        exclusiveMinimum: 0
        title: Flat Ms
        type: number
      drop_bad_channels:
        default: true
        description: Drop channels that are mostly flat, clipped, dead or very noisy.
        title: Drop Bad Channels
        type: boolean
    title: PreprocessSettings
    type: object
  PublishedNames:
    additionalProperties: false
    properties:
      typical:
        default: typical
        title: Typical
        type: string
      adhd:
        default: ADHD
        title: Adhd
        type: string
      pretask:
        default: pretask
        title: Pretask
        type: string
      task:
        default: task
        title: Task
        type: string
    title: PublishedNames
    type: object
  PublishedSize:
    additionalProperties: false
    description: The size of a published effect, with its sign. config/claims.yaml explains each key.
    properties:
      scale:
        enum:
        - r
        - slope
        - d
        - dz
        - difference
        title: Scale
        type: string
      size:
        title: Size
        type: number
      n:
        anyOf:
        - minimum: 4
          type: integer
        - type: 'null'
        default: null
        title: N
      interval:
        anyOf:
        - items:
            type: number
          maxItems: 2
          minItems: 2
          type: array
        - type: 'null'
        default: null
        title: Interval
      sd:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: null
        title: Sd
      conditions:
        anyOf:
        - type: string
        - items:
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        title: Conditions
    required:
    - scale
    - size
    title: PublishedSize
    type: object
  QstatSettings:
    additionalProperties: false
    properties:
      estimator:
        default: likelihood
        description: 'Both estimators are reported. Statistics use this one: `likelihood` or `least_squares`.'
        enum:
        - likelihood
        - least_squares
        title: Estimator
        type: string
      left_out_ms:
        anyOf:
        - items:
            minimum: 0
            type: number
          maxItems: 2
          minItems: 2
          type: array
        - const: alpha
          type: string
        - type: 'null'
        default:
        - 80.0
        - 120.0
        description: '[low, high] of the intervals that the fit ignores: the alpha rhythm. `alpha` centres the window on each
          recording''s own alpha period.'
        title: Left Out Ms
      lower:
        default:
        - 0
        - 0
        - 1
        - 1.01
        description: Lower bounds of (b, c, h, q).
        items:
          minimum: 0
          type: number
        maxItems: 4
        minItems: 4
        title: Lower
        type: array
      upper:
        default:
        - 0.5
        - 4
        - 2
        - 2
        description: Upper bounds of (b, c, h, q). Equal bounds fix a parameter.
        items:
          minimum: 0
          type: number
        maxItems: 4
        minItems: 4
        title: Upper
        type: array
      start:
        default:
        - 0.02
        - 2.3
        - 1.1
        - 1.25
        description: Starting point of (b, c, h, q).
        items:
          minimum: 0
          type: number
        maxItems: 4
        minItems: 4
        title: Start
        type: array
      min_intervals:
        default: 100
        description: Fewest intervals that are fitted.
        minimum: 20
        title: Min Intervals
        type: integer
      resamples:
        anyOf:
        - maximum: 0
          minimum: 0
          type: integer
        - minimum: 40
          type: integer
        default: 200
        description: Bootstrap resamples for the confidence intervals of q and c. 0 gives none.
        title: Resamples
      block_s:
        default: 4
        description: Length of the epochs that the block bootstrap resamples and the pooling control deals.
        exclusiveMinimum: 0
        title: Block S
        type: number
      per_channel_uncertainty:
        default: false
        description: Give confidence intervals, split halves and `q_surrogate` for each channel, not only for the pooled fit.
        title: Per Channel Uncertainty
        type: boolean
      tail_ms:
        default:
        - 150.0
        - 1000.0
        description: '[low, high] of the intervals that give the tail exponent.'
        items:
          exclusiveMinimum: 0
          type: number
        maxItems: 2
        minItems: 2
        title: Tail Ms
        type: array
      tail_min_intervals:
        default: 30
        description: Fewest intervals within `tail_ms` that give a tail exponent.
        minimum: 10
        title: Tail Min Intervals
        type: integer
      tail_surrogates:
        default: 4
        description: Phase-randomised surrogates that `tail_surrogate` is the mean of. 0 gives none.
        maximum: 100
        minimum: 0
        title: Tail Surrogates
        type: integer
      exclude_c_at_most:
        anyOf:
        - type: number
        - type: 'null'
        default: null
        description: Leave a participant out of the statistics of q if c is at most this in any channel.
        title: Exclude C At Most
      exclude_rmse_above:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: null
        description: Leave a channel's or a pooled fit out of the statistics if its `rmse` by least squares is above this,
          in 1/ms. The adults paper's limit is read as 0.01.
        title: Exclude Rmse Above
    title: QstatSettings
    type: object
  Region:
    additionalProperties: false
    properties:
      name:
        minLength: 1
        title: Name
        type: string
      channels:
        items:
          type: string
        minItems: 1
        title: Channels
        type: array
    required:
    - name
    - channels
    title: Region
    type: object
  RenyiSettings:
    additionalProperties: false
    properties:
      dimensions:
        default:
        - 3
        - 4
        - 5
        - 6
        description: Pattern lengths D, from 3 to 7.
        items:
          maximum: 7
          minimum: 3
          type: integer
        minItems: 1
        title: Dimensions
        type: array
      delays:
        default:
        - 1
        description: Delays in samples. One may be `characteristic`.
        items:
          anyOf:
          - const: characteristic
            type: string
          - minimum: 1
            type: integer
        minItems: 1
        title: Delays
        type: array
      characteristic_delays:
        default: []
        description: Characteristic delays to use instead of measured ones, each {condition, delay}.
        items:
          $ref: '#/$defs/StatedDelay'
        title: Characteristic Delays
        type: array
      scan_delays:
        default: 30
        description: Shannon complexity is given for each delay from 1 to this. 0 turns that off.
        minimum: 0
        title: Scan Delays
        type: integer
      sfreq:
        anyOf:
        - const: auto
          type: string
        - minimum: 32
          type: number
        default: auto
        description: Sampling rate at which patterns are counted. `auto` is the cohort's lowest.
        title: Sfreq
    title: RenyiSettings
    type: object
  SecondFitSettings:
    additionalProperties: false
    properties:
      lines:
        default: cohort
        description: 'Lines of ln b and h against q: the `cohort`''s own, or the ADHD paper''s `published` ones.'
        enum:
        - cohort
        - published
        title: Lines
        type: string
      published_as:
        $ref: '#/$defs/PublishedNames'
        description: What this study calls the groups and conditions of the published lines.
    title: SecondFitSettings
    type: object
  SeriesBandSettings:
    additionalProperties: false
    properties:
      name:
        pattern: ^\w+$
        title: Name
        type: string
      low_hz:
        exclusiveMinimum: 0
        title: Low Hz
        type: number
      high_hz:
        exclusiveMinimum: 0
        title: High Hz
        type: number
      channels:
        items:
          type: string
        title: Channels
        type: array
    required:
    - name
    - low_hz
    - high_hz
    - channels
    title: SeriesBandSettings
    type: object
  SimulateSettings:
    additionalProperties: false
    properties:
      n_people:
        anyOf:
        - minimum: 1
          type: integer
        - type: 'null'
        default: null
        description: Participants to simulate when `recordings` is not set.
        title: N People
      conditions:
        default:
        - eyes_open
        - eyes_closed
        description: Conditions to simulate. Those with `closed` in their name have the eyes closed.
        items:
          pattern: ^\w+$
          type: string
        minItems: 1
        title: Conditions
        type: array
      seconds:
        default: 60
        description: Length of each simulated recording.
        minimum: 5
        title: Seconds
        type: integer
      sfreq:
        default: 250
        description: Its sampling rate in Hz.
        minimum: 128
        title: Sfreq
        type: integer
      realistic_artifacts:
        default: false
        description: Blink about 15 times a minute with the eyes open, and let an electrode pop now and then, so that ICA
          and rejection have something to find.
        title: Realistic Artifacts
        type: boolean
    title: SimulateSettings
    type: object
  SpectraSettings:
    additionalProperties: false
    properties:
      epoch_s:
        default: 5
        description: Length of the epochs whose spectra are averaged.
        minimum: 0.5
        title: Epoch S
        type: number
      epoch_overlap:
        default: 0.5
        description: Proportion by which epochs overlap.
        maximum: 0.9
        minimum: 0
        title: Epoch Overlap
        type: number
      taper:
        default: hann
        description: 'Taper of an epoch: `hann`, `hamming` or `boxcar`.'
        enum:
        - hann
        - hamming
        - boxcar
        title: Taper
        type: string
      bands:
        default:
        - name: delta
          low_hz: 1.0
          high_hz: 4.0
        - name: theta
          low_hz: 4.0
          high_hz: 8.0
        - name: alpha
          low_hz: 8.0
          high_hz: 12.0
        - name: beta1
          low_hz: 15.0
          high_hz: 25.0
        - name: beta2
          low_hz: 25.0
          high_hz: 35.0
        - name: gamma
          low_hz: 35.0
          high_hz: 50.0
        description: Frequency bands. A name alone stands for the default band.
        items:
          anyOf:
          - $ref: '#/$defs/BandSettings'
          - type: string
        minItems: 1
        title: Bands
        type: array
      slow_below_hz:
        default: 13
        description: Each band that ends by this frequency is divided by each band that starts above it.
        exclusiveMinimum: 0
        title: Slow Below Hz
        type: number
      power_law_hz:
        default:
        - 10
        - 40
        description: Range of the power-law fit that gives k.
        items:
          exclusiveMinimum: 0
          type: number
        maxItems: 2
        minItems: 2
        title: Power Law Hz
        type: array
    title: SpectraSettings
    type: object
  StageSettings:
    additionalProperties: false
    properties:
      files:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        title: Files
      codes:
        additionalProperties:
          enum:
          - W
          - N1
          - N2
          - N3
          - REM
          - unscored
          type: string
        default: {}
        title: Codes
        type: object
      epoch_s:
        default: 30
        exclusiveMinimum: 0
        title: Epoch S
        type: number
    title: StageSettings
    type: object
  StandardSettings:
    additionalProperties: false
    properties:
      epoch_s:
        default: 5
        description: Length of the epochs whose measures are averaged.
        minimum: 1
        title: Epoch S
        type: number
      max_sfreq:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: null
        description: Measure at this rate in Hz if the cohort's lowest is higher, to compare with another study.
        title: Max Sfreq
      scales_ms:
        default:
        - 10
        - 20
        - 30
        - 40
        - 50
        description: Scales of multiscale entropy. Each is rounded to whole samples.
        items:
          exclusiveMinimum: 0
          type: number
        minItems: 1
        title: Scales Ms
        type: array
    title: StandardSettings
    type: object
  StatedDelay:
    additionalProperties: false
    description: The characteristic delay of one condition, in samples.
    properties:
      condition:
        title: Condition
        type: string
      delay:
        minimum: 1
        title: Delay
        type: integer
    required:
    - condition
    - delay
    title: StatedDelay
    type: object
  StatedTarget:
    additionalProperties: false
    properties:
      band_hz:
        anyOf:
        - items:
            exclusiveMinimum: 0
            type: number
          maxItems: 2
          minItems: 2
          type: array
        - type: 'null'
        default: null
        description: '[low, high] of the common pass band. Here and below, null lets the cohort decide, and a recording that
          cannot give what is stated is excluded.'
        title: Band Hz
      sfreq:
        anyOf:
        - minimum: 32
          type: number
        - type: 'null'
        default: null
        description: The common sampling rate, in Hz.
        title: Sfreq
      seconds:
        anyOf:
        - minimum: 1
          type: number
        - type: 'null'
        default: null
        description: The clean signal that each recording gives.
        title: Seconds
    title: StatedTarget
    type: object
  StatisticsSettings:
    additionalProperties: false
    properties:
      groups:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Participant columns that form groups. null finds group, diagnosis, sex and gender.
        title: Groups
      correlates:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Participant columns to correlate with. null finds age.
        title: Correlates
      covariates:
        default: []
        description: Participant columns, measures or columns of quality.tsv to adjust for, in tests beside the unadjusted
          ones.
        items:
          type: string
        title: Covariates
        type: array
      categorical:
        default: []
        description: Participant columns whose numbers are codes, such as a site coded 1, 2 and 3.
        items:
          type: string
        title: Categorical
        type: array
      sessions:
        default: average
        description: '`compare` a participant''s sessions, `average` them, or name the one session to use.'
        minLength: 1
        title: Sessions
        type: string
      session_order:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: The sessions from first to last. null orders them by their names.
        title: Session Order
      exploratory_only:
        default: []
        description: Leave the differences between `conditions`, or between `sessions`, out of the findings. They are still
          tested as exploratory. Planned contrasts and group x session stay.
        items:
          enum:
          - conditions
          - sessions
          type: string
        title: Exploratory Only
        type: array
      cuts:
        default: []
        description: 'Groups cut from a number, each {name, column, edges, labels}. An edge goes to the upper group. With
          `optional: true`, a study that lacks the column runs without these groups, and warns.'
        items:
          $ref: '#/$defs/Cut'
        title: Cuts
        type: array
      contrasts:
        default: []
        description: Planned comparisons, each {name, first, second} of conditions, or of levels if it has a `group`.
        items:
          $ref: '#/$defs/Contrast'
        title: Contrasts
        type: array
      items:
        default: []
        description: Questionnaire columns for the factor analysis.
        items:
          type: string
        title: Items
        type: array
      permutations:
        default: 999
        description: Permutations in each permutation test.
        minimum: 19
        title: Permutations
        type: integer
      folds:
        default: 5
        description: Folds of the cross-validation.
        minimum: 2
        title: Folds
        type: integer
      n_factors:
        default: 2
        description: Factors to draw from the questionnaire's `items`.
        minimum: 1
        title: N Factors
        type: integer
      matched_people:
        anyOf:
        - minimum: 2
          type: integer
        - type: 'null'
        default: null
        description: Participants per group, matched for age, in the comparison by region. null uses everyone.
        title: Matched People
      claims:
        default: []
        description: Claims to test after the papers' own, written as in config/claims.yaml.
        items:
          $ref: '#/$defs/Claim'
        title: Claims
        type: array
      primary:
        anyOf:
        - items:
            anyOf:
            - minLength: 1
              type: string
            - $ref: '#/$defs/MeasureInChannel'
          type: array
        - type: 'null'
        default: null
        description: 'The measures of features.tsv whose tests are the study''s findings: each a name, or {measure, channel}
          for one channel or region. null takes one or two of each analysis.'
        title: Primary
      spectral_check:
        default: false
        description: Say of each finding how much of it is reproduced by copies of the recordings that keep only their spectrum.
        title: Spectral Check
        type: boolean
    title: StatisticsSettings
    type: object
  VariantSettings:
    additionalProperties: true
    description: A name, and any settings to lay over the study's. Those are checked once they have been laid over it.
    properties:
      name:
        pattern: ^\w(?:[\w .+-]{0,58}\w)?\Z
        title: Name
        type: string
    required:
    - name
    title: VariantSettings
    type: object
  WindowSettings:
    additionalProperties: false
    properties:
      seconds:
        anyOf:
        - exclusiveMinimum: 0
          type: number
        - type: 'null'
        default: null
        description: Length of the consecutive windows that give the primary measures over time.
        title: Seconds
      series:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: A pattern of tables, such as data/{subject}_bis.csv, with a column of seconds and others to correlate
          with the windows.
        title: Series
      findings:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Which of `time` and the series' columns are findings. null is all, but not `time` with stages.
        title: Findings
    title: WindowSettings
    type: object
additionalProperties: false
properties:
  unit:
    default: auto
    description: 'Unit of signals whose file states none: V, mV, uV, nV, `auto` (by amplitude) or `unknown`.'
    enum:
    - auto
    - unknown
    - V
    - mV
    - uV
    - µV
    - nV
    title: Unit
    type: string
  channels:
    $ref: '#/$defs/ChannelSettings'
  matrix:
    $ref: '#/$defs/MatrixSettings'
  study:
    default: study
    description: Name of the study. Its output goes to results/<study>/.
    pattern: ^\w[\w\u0300-\u036f .+-]{0,99}\Z
    title: Study
    type: string
  recordings:
    anyOf:
    - minLength: 1
      type: string
    - type: 'null'
    default: null
    description: A pattern such as data/{subject}_{condition}.edf, a BIDS folder, a plain folder, or a sheet. With none, and
      nothing to download or simulate, the demo runs.
    title: Recordings
  pattern:
    anyOf:
    - minLength: 1
      type: string
    - type: 'null'
    default: null
    description: The pattern of the files within `recordings`, when that is a folder.
    title: Pattern
  group_in_subject:
    default: false
    description: Call each participant `<group>-<subject>`, for numbers that start again in each group. The group is a field
      of the pattern or a column of the sheet.
    title: Group In Subject
    type: boolean
  ignore_files:
    default: []
    description: Recordings to leave out, each by its path within the recordings' folder.
    items:
      minLength: 1
      type: string
    title: Ignore Files
    type: array
  exclude:
    default: []
    description: Participants or recordings to leave out, each {subject, reason} and perhaps a `session`, `condition` or `run`.
      The flow chart, quality.tsv and the methods give the reason.
    items:
      $ref: '#/$defs/Exclusion'
    title: Exclude
    type: array
  bids:
    additionalProperties:
      anyOf:
      - type: string
      - items:
          type: string
        minItems: 1
        type: array
    default: {}
    description: 'Which recordings of a BIDS folder to use, by `datatype` or by any entity of their names, such as {datatype:
      eeg, acq: wet, run: [1, 2]}. The label n/a stands for a name without that entity.'
    title: Bids
    type: object
  participants:
    anyOf:
    - minLength: 1
      type: string
    - type: 'null'
    default: null
    description: A table with a row per participant. It is also looked for in the recordings' folder.
    title: Participants
  participant_table:
    $ref: '#/$defs/ParticipantTableSettings'
  on_bad_recording:
    default: exclude
    description: 'What an unusable recording does: `exclude` leaves it out and lists it, `stop` ends the run.'
    enum:
    - exclude
    - stop
    title: On Bad Recording
    type: string
  conditions:
    default: []
    description: Conditions' names, in display order. {name, label} renames one. {name, annotation} cuts one from a long file,
      and may add `seconds`, the length of each segment, or `until`, the markers that end one.
    items:
      anyOf:
      - $ref: '#/$defs/Condition'
      - type: string
    title: Conditions
    type: array
  stages:
    anyOf:
    - $ref: '#/$defs/StageSettings'
    - type: 'null'
    default: null
    description: 'Makes W, N1, N2, N3 and REM the conditions of each recording. `true` reads its own annotations. `files`
      is a pattern of hypnograms, such as data/{subject}_stages.csv, `codes` says what their numbers mean, such as {0: W,
      5: REM}, and `epoch_s`, by default 30, is the length of an epoch.'
  labels:
    additionalProperties:
      anyOf:
      - minLength: 1
        type: string
      - additionalProperties:
          minLength: 1
          type: string
        type: object
    default: {}
    description: 'Proper names of groups, conditions and sessions for sentences and figures, such as {sch: Schizophrenia},
      or {group: {F: FTD}} where columns share a code. Tables keep the codes.'
    title: Labels
    type: object
  regions:
    default: []
    description: Named sets of channels, each {name, channels}.
    items:
      $ref: '#/$defs/Region'
    title: Regions
    type: array
  own_measures:
    default: []
    description: 'Measures of your own, each {name, function: FILE.py:FUNCTION} or {name, table}, and perhaps a `unit`, a
      `title`, or the table''s `column`. The study runs the code in that file.'
    items:
      $ref: '#/$defs/OwnMeasure'
    title: Own Measures
    type: array
  bad_spans:
    anyOf:
    - minLength: 1
      type: string
    - type: 'null'
    default: null
    description: A table of segments and channels to leave out, with columns subject, start, stop, channel.
    title: Bad Spans
  component_choices:
    anyOf:
    - minLength: 1
      type: string
    - type: 'null'
    default: null
    description: A table that overrules ICA on single components, with columns subject, component, remove.
    title: Component Choices
  excluded_fits:
    anyOf:
    - minLength: 1
      type: string
    - type: 'null'
    default: null
    description: A table of q-exponential fits to leave out of the statistics, with columns subject, condition, channel, reason.
      The channel `all` is the pooled fit.
    title: Excluded Fits
  statistics:
    $ref: '#/$defs/StatisticsSettings'
  download:
    $ref: '#/$defs/DownloadSettings'
  simulate:
    $ref: '#/$defs/SimulateSettings'
  preprocess:
    $ref: '#/$defs/PreprocessSettings'
  harmonise:
    default: []
    description: 'What every recording is given alike before it is analysed: one pass `band` and sampling rate, and one `duration`
      of clean signal.'
    items:
      enum:
      - band
      - duration
      type: string
    title: Harmonise
    type: array
  harmonise_to:
    $ref: '#/$defs/StatedTarget'
  analyses:
    default:
    - qstat
    - renyi
    - spectra
    - attractors
    description: The analyses to run.
    items:
      enum:
      - qstat
      - renyi
      - spectra
      - attractors
      - standard
      type: string
    title: Analyses
    type: array
  outputs:
    default: full
    description: '`lean` keeps one copy of each signal, only what findings need of a variant, curves in single precision,
      and tests by channel only for primary measures and the papers'' own.'
    enum:
    - full
    - lean
    title: Outputs
    type: string
  seed:
    default: 0
    description: Seed of every random draw.
    minimum: 0
    title: Seed
    type: integer
  reference:
    anyOf:
    - minLength: 1
      type: string
    - type: 'null'
    default: null
    description: An earlier results folder, for the `verify` target to compare with.
    title: Reference
  sensitivity:
    default: []
    description: Variants that every finding is tried against, each a `name` and settings laid over the study's.
    items:
      $ref: '#/$defs/VariantSettings'
    title: Sensitivity
    type: array
  windows:
    $ref: '#/$defs/WindowSettings'
  pool:
    default: []
    description: Finished studies to pool in place of recordings, with the discovery first. Each is {results, contrast}, and
      may add a `name`, and the finding's `condition` or `term`.
    items:
      $ref: '#/$defs/PooledCohort'
    title: Pool
    type: array
  intervals:
    $ref: '#/$defs/IntervalSettings'
  qstat:
    $ref: '#/$defs/QstatSettings'
  second_fit:
    $ref: '#/$defs/SecondFitSettings'
  renyi:
    $ref: '#/$defs/RenyiSettings'
  spectra:
    $ref: '#/$defs/SpectraSettings'
  fooof:
    $ref: '#/$defs/FooofSettings'
  attractors:
    $ref: '#/$defs/AttractorSettings'
  standard:
    $ref: '#/$defs/StandardSettings'
title: StudyFile
type: object
