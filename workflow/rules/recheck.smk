# Making a job run again when its receipt shows that its results were made from something else.

from eegcomplexity.pipeline.receipts import is_current, receipt_path


def recheck(rule_name):
    """Name a marker file as an input. It is newer than any result, but ancient if the job's receipt is current."""

    def marker(wildcards):
        checked = getattr(rules, rule_name)
        log = str(checked.log[0]).format(**dict(wildcards.items()))
        if not log.startswith(LOGS):
            raise WorkflowError(
                "eeg-complexity cannot be imported with a prefix. Its setting `study` names the folder."
            )
        path = enter_study(BRANCH if rule_name == "assess_cohort" else None)
        params = {name: value(wildcards) if callable(value) else value for name, value in checked.params.items()}
        if not workflow.is_main_process or is_current(receipt_path(log), params, lambda step: BRANCH.step_folder(step)):
            return ancient(path)
        return path

    return marker
