# What belongs to no analysis, in the form of an analysis's report.yaml. citations.yaml has the papers.
sections:
  findings:
    title: Findings
  cleaning:
    title: Cleaning
captions:
  findings-forest: >-
    Every finding's effect with its 95% confidence interval, under the question that it answers. The intervals are not
    adjusted for the number of findings, but the verdicts are: an interval may miss 0 and its effect still be not found.
    An arrow marks an interval that runs off the scale.
  findings-each: >-
    (a) Every participant's value, not adjusted for covariates, with the mean or the fitted line and its 95% confidence
    interval. Thin lines join one participant's values. Open grey marks, if any, are of copies that keep only the
    spectrum. (b) The effect in each channel, as a description and not a
    further test. (c) The effect and its 95% confidence interval under each variant, in order of size, above the
    choices that the variant makes. A variant beyond the dashed line, on the side of 0, removes over half of the effect.
  cleaning-spectra: >-
    Spectra before and after components were removed or the EOG was regressed out: the median over recordings, with
    the quartiles. Removing the eyes lowers the slowest frequencies, and should leave the alpha peak as it was.
citations: []
