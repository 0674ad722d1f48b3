# This analysis in the report.
sections:
  own:
    title: The study's own measures
captions: {}
citations: []
