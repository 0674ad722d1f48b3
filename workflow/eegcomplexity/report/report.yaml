# What belongs to no analysis, in the form of an analysis's report.yaml. citations.yaml has the papers.
sections:
  findings:
    title: Findings
  cleaning:
    title: Cleaning
  windows:
    title: Over time
    tables: [window_correlations]
captions:
  windows-mean: >-
    The primary measures in consecutive windows, from the start of each file: the mean over the participants who have a
    value, with its standard error. It is drawn where at least half of them do.
  windows-each: >-
    One recording's primary measures in consecutive windows, under its hypnogram, its marks and its series. A gap is a
    window that is mostly masked or unscored. The report shows the first 40 recordings, and `plot` any.
  findings-forest: >-
    Every finding's effect with its 95% confidence interval, under the question that it answers. The intervals are not
    adjusted for the number of findings, but the verdicts are: an interval may miss 0 and its effect still be not found.
    An arrow marks an interval that runs off the scale.
  findings-each: >-
    (a) Every participant's value, not adjusted for covariates, with the mean or the fitted line and its 95% confidence
    interval. Thin lines join one participant's values. Open grey marks, if any, are of copies that keep only the
    spectrum. (b) The effect in each channel. Rings mark those that differ by a max-statistic permutation test of this
    comparison, adjusted over the measure's channels and regions but not over the findings. (c) The effect and its 95%
    confidence interval as planned, which the dashed line marks, and in each check and variant.
  cleaning-spectra: >-
    Spectra before and after components were removed or the EOG was regressed out: the median over recordings, with
    the quartiles. Removing the eyes lowers the slowest frequencies, and should leave the alpha peak as it was.
citations: []
