# What each setting may be. Defaults and meanings are in config/config.yaml.
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  - &text {type: string, minLength: 1}
  - &optional_text {type: [string, "null"], minLength: 1}
  - &label {type: [string, integer]}
  - &labels {type: array, items: *label, uniqueItems: true}
  - &optional_labels {type: [array, "null"], items: *label, uniqueItems: true}
  - &one_or_more {type: [string, integer, array], items: *label, minItems: 1}
  - &flag {type: boolean}
  - &positive {type: number, exclusiveMinimum: 0}
  - &optional_positive {type: [number, "null"], exclusiveMinimum: 0}
  - &count {type: integer, minimum: 1}
  - &count_or_zero {type: integer, minimum: 0}
  - &range {type: array, items: *positive, minItems: 2, maxItems: 2, rising: true}
  - &optional_range {type: [array, "null"], items: {type: number, minimum: 0}, minItems: 2, maxItems: 2, rising: true}
  - &parameters {type: array, items: {type: number, minimum: 0}, minItems: 4, maxItems: 4}
  - &unit {enum: [auto, unknown, V, mV, uV, µV, nV]}
  - &method {enum: [gaussian, fir]}
  - &closed {type: object, additionalProperties: false}
  - &band {name: {type: string, pattern: "^\\w+$", title: "letters, digits and _"}, low_hz: *positive, high_hz: *positive}
<<: *closed
properties:
  study: {type: string, pattern: "^\\w[\\w\\u0300-\\u036f .+-]{0,99}\\Z", title: "a folder name of letters, digits, spaces and . _ + -"}
  recordings: *optional_text
  pattern: *optional_text
  participants: *optional_text
  analyses: {type: array, items: {enum: [qstat, renyi, spectra, attractors]}, minItems: 1, uniqueItems: true}
  on_bad_recording: {enum: [exclude, stop]}
  seed: *count_or_zero
  reference: *optional_text
  conditions:
    type: array
    items:
      <<: *closed
      required: [name]
      properties: {name: *text, label: *one_or_more, annotation: *one_or_more, seconds: *positive}
      dependentRequired: {seconds: [annotation]}
  regions:
    type: array
    items: {<<: *closed, required: [name, channels], properties: {name: *text, channels: {<<: *labels, minItems: 1}}}
  bad_spans: *optional_text
  unit: *unit
  channels:
    <<: *closed
    properties: {include: *labels, exclude: *labels, intracranial: *flag}
  matrix:
    <<: *closed
    properties: {sfreq: *optional_positive, channels: *labels, unit: *unit, variable: *optional_text}
  preprocess:
    <<: *closed
    properties:
      highpass_hz: {type: [number, "null"], minimum: 0.01}
      highpass_method: *method
      lowpass_hz: *optional_positive
      lowpass_method: *method
      mains_hz: {anyOf: [{enum: [auto, null]}, {type: number, minimum: 10}], title: "auto, null or a frequency from 10"}
      recorded_band_hz: *optional_range
      resample_hz: {type: [number, "null"], minimum: 32}
      rereference: {anyOf: [{enum: [average, null]}, {<<: *labels, minItems: 1}], title: "average, null or a list of channels"}
      remove_cardiac: *flag
      reject_artifacts: *flag
      reject_sd: *positive
      mask_flat: *flag
      flat_ms: *positive
      drop_bad_channels: *flag
  intervals:
    <<: *closed
    properties:
      threshold_sd: *positive
      amplitude_limit_uv: *optional_positive
      smoothing_ms: {type: [integer, "null"], minimum: 2}
      class_ms: *positive
      n_classes: {type: integer, minimum: 20, maximum: 20000}
  qstat:
    <<: *closed
    properties:
      estimator: {enum: [likelihood, least_squares]}
      left_out_ms: *optional_range
      lower: *parameters
      upper: *parameters
      start: *parameters
      min_intervals: {type: integer, minimum: 20}
      resamples: {anyOf: [{const: 0}, {type: integer, minimum: 40}], title: "0, or a whole number from 40"}
      block_s: *positive
      per_channel_uncertainty: *flag
      exclude_c_at_most: {type: [number, "null"]}
  second_fit:
    <<: *closed
    properties:
      lines: {enum: [cohort, published]}
      published_as: {<<: *closed, properties: {typical: *label, adhd: *label, pretask: *label, task: *label}}
  renyi:
    <<: *closed
    properties:
      dimensions: {type: array, items: {type: integer, minimum: 3, maximum: 7}, minItems: 1, uniqueItems: true}
      delays:
        type: array
        items: {anyOf: [{const: characteristic}, *count], title: "characteristic or a whole number from 1"}
        minItems: 1
        uniqueItems: true
      characteristic_delays:
        type: array
        items: {<<: *closed, required: [condition, delay], properties: {condition: *label, delay: *count}}
      scan_delays: *count_or_zero
      sfreq: {anyOf: [{const: auto}, {type: number, minimum: 32}], title: "auto or a rate from 32"}
  spectra:
    <<: *closed
    properties:
      epoch_s: {type: number, minimum: 0.5}
      epoch_overlap: {type: number, minimum: 0, maximum: 0.9}
      taper: {enum: [hann, hamming, boxcar]}
      bands: {type: array, minItems: 1, items: {<<: *closed, required: [name, low_hz, high_hz], properties: *band}}
      slow_below_hz: *positive
      power_law_hz: *range
  fooof:
    <<: *closed
    properties: {range_hz: *range, peak_width_hz: *range, peak_threshold: *positive, mode: {enum: [fixed, knee]}}
  attractors:
    <<: *closed
    properties:
      window_s: {type: number, minimum: 0.5}
      step_s: {type: number, minimum: 0.04}
      n_windows: {anyOf: [{const: auto}, *count], title: "auto or a whole number"}
      max_bridged: {type: number, minimum: 0, maximum: 0.9}
      lags: {type: integer, minimum: 2}
      mixing: *flag
      exclusion_steps: *count
      n_shifts: {type: integer, minimum: 19}
      bands:
        type: array
        items: {<<: *closed, required: [name, low_hz, high_hz, channels], properties: {<<: *band, channels: *labels}}
      exponent_channels: *labels
  statistics:
    <<: *closed
    properties:
      groups: *optional_labels
      correlates: *optional_labels
      covariates: *labels
      cuts:
        type: array
        items:
          <<: *closed
          required: [name, column, edges, labels]
          properties:
            name: *text
            column: *text
            edges: {type: array, items: {type: number}, minItems: 1, rising: true}
            labels: *labels
      contrasts:
        type: array
        items:
          <<: *closed
          required: [name, first, second]
          properties: {name: *text, first: *one_or_more, second: *one_or_more, group: *text}
      items: *labels
      n_factors: *count
      permutations: {type: integer, minimum: 19}
      folds: {type: integer, minimum: 2}
      matched_people: {type: [integer, "null"], minimum: 2}
      claims:
        type: array
        items:
          <<: *closed
          required: [claim, measure]
          properties:
            claim: *text
            source: *text
            published: *text
            caveat: *text
            measure: *one_or_more
            channels: *labels
            direction: {enum: [higher, lower]}
            than_measure: *one_or_more
            with: *one_or_more
            in_condition: *one_or_more
            than_condition: *one_or_more
            group: *one_or_more
            in_level: *one_or_more
            curves_by: *one_or_more
          dependentRequired: {in_condition: [than_condition], than_condition: [in_condition], group: [in_level], in_level: [group]}
          oneOf: [{required: [than_measure]}, {required: [with]}, {required: [in_condition]}, {required: [group]}, {required: [curves_by]}]
          title: a claim with just one of than_measure, with, in_condition, group and curves_by
  download:
    <<: *closed
    properties: {url: *optional_text, checksums: *text, files: {type: array, items: *text}}
  simulate:
    <<: *closed
    properties:
      n_people: {type: [integer, "null"], minimum: 1}
      conditions: {type: array, items: {type: string, pattern: "^\\w+$", title: "letters, digits and _"}, minItems: 1, uniqueItems: true}
      seconds: {type: integer, minimum: 5}
      sfreq: {type: integer, minimum: 128}
