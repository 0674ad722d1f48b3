# eeg-complexity: from a cohort's raw EEG to complexity measures, statistics and a report.
# The workflow itself is where the Workflow Catalog and snakedeploy look for it.


include: "workflow/Snakefile"


# An included file cannot set the default target.
rule default:
    input:
        rules.all.input,
