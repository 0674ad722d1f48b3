# This analysis in the report: its sections, how to read each figure, and the papers to cite.
sections:
  spectra:
    title: Spectra
captions:
  spectra-means: Spectra averaged over channels and then over participants, with the standard error.
  spectra-groups: >-
    Spectra by group, averaged over channels: the mean over participants, in a band of one SD. Each grouping has its
    row of panels.
  spectra-fooof: >-
    The worst, the median and the best FOOOF fit of any channel. Periodic power is the spectrum's
    height above the dotted aperiodic fit.
citations:
  - >-
    Donoghue T et al. (2020). Parameterizing neural power spectra into periodic and aperiodic components. Nature
    Neuroscience 23, 1655-1665.
