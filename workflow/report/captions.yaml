# Each section's title, and how to read each figure.
sections:
  qstat: q-statistics of event intervals
  cq: The (c, q) plane
  renyi: Rényi entropy and complexity
  systems: Reference systems
  spectra: Spectra
  attractors: Spectral attractors
figures:
  qstat-distributions: >-
    Intervals between events, pooled over channels, for the recordings with the lowest, median and
    highest q of each condition. Grey classes were left out of the fit. Where the dashed q = 1
    curve falls below the dots on the right, the tail is heavier than Boltzmann-Gibbs statistics allow.
  qstat-reliability: >-
    A dot per recording; the line is equality. Left: a reliable q is the same in both halves.
    Middle: dots on the line mean that q follows from the power spectrum alone. Right: dots under
    the line have a pooled q above the mean of their channels.
  qstat-age: Pooled q against age, a dot per person, with the least-squares line.
  qstat-ratios: Pooled q against ratios of slow to fast band power, a dot per person, with the least-squares line.
  qstat-scalp: >-
    Mean q at each site. White dots mark channels where q differs between conditions
    (repeated-measures ANOVA, adjusted p < 0.05). Colour between the sites is interpolated.
  qstat-scalp_power: >-
    Correlation over people of each channel's q with its band power. White dots mark adjusted p < 0.05.
  qstat-channels: >-
    Paired t of q between every two channels, from front to back. Red means that the column's
    channel has the higher q.
  cq-map: >-
    Each person's c and q. In the free fit, bars are 95% bootstrap intervals and shapes are clusters
    found without labels. The second fit ties b and h to lines drawn through the person's own group,
    so groups can part there by construction.
  cq-parameters: >-
    The four fitted parameters against each other. Dots in a straight row along an edge sit on a
    bound. Tight slopes mean that the data cannot tell those two parameters apart.
  cq-normalisation: >-
    The q-exponential is a probability density only under the dashed line. A fit above it describes
    the fitted range of intervals, and nothing beyond.
  cq-scores: c and q against the study's scores, a dot per person, with the least-squares line.
  renyi-curves: >-
    Mean curves over all channels, as the Rényi order runs from 0.1, at the right, to 7. Low orders
    weigh rare patterns and high orders common ones.
  renyi-planes: >-
    A dot per person and condition, among simulated reference systems. Every possible distribution
    lies in the grey area. Noise lies low and to the right, and chaos near the upper edge.
  renyi-space: >-
    Each group's mean curve over channels, with rings of one SD. Curves that overlap in the plane may
    part along the Rényi order.
  renyi-delay: >-
    Shannon complexity against the delay between a pattern's samples: mean and SD over people.
  renyi-exponent: >-
    The power-law exponent k of every channel. Notches that do not overlap are the paper's sign of a
    difference. They count channels, not people, so they overstate the evidence.
  renyi-regions: >-
    Difference between the groups' means at the order where complexity peaks. A filled dot means that
    their mean ± SD curves part at some order. The tests named curve_permutation ask the same of people.
  systems-planes: >-
    Simulated reference systems between the least and greatest possible complexity, for each pattern
    length D and four Rényi orders.
  systems-noise: >-
    Simulated noise whose power falls as f to the power -k. Its curves cross in the plane (below),
    and stay apart in the space (above).
  spectra-means: Spectra averaged over channels and then over people, with the standard error.
  spectra-fooof: >-
    The worst, the median and the best FOOOF fit of any channel. Periodic power is the spectrum's
    height above the dashed aperiodic fit.
  attractors-trajectories: >-
    One recording's attractors in their first three components, of the many that are retained.
  attractors-variance: >-
    Mean share of variance in each retained component. A steep curve is a simple attractor.
  attractors-dimension: >-
    The number of retained components, a dot per person, with the mean. It grows with the length of
    the series, so compare it only with values at the same length.
  attractors-dynamics: >-
    Mean frequency and largest Lyapunov exponent of each component. Smoothed noise has a positive
    exponent too, so that alone is no sign of chaos.
  attractors-coupling: >-
    How well each source predicts each target: means over people. Only what the score has over its
    null is evidence of coupling. The rest is smoothness, and vanishes when close moments are excluded.
