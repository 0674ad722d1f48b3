"""The settings of preprocessing that can fix what the report warns of. Each is "" if the study has it."""

from eegcomplexity.preprocessing.harmonise.settings import HarmoniseSettings
from eegcomplexity.preprocessing.settings import PreprocessSettings


def advise_harmonising(harmonise: HarmoniseSettings, part: str) -> str:
    """Return the setting that adds `band` or `duration`."""
    if part in harmonise.harmonise:
        return ""
    # A list in a study file replaces the one before, so the advice keeps what is in it.
    return "harmonise: [band, duration]" if harmonise.harmonise else f"harmonise: [{part}]"


def advise_less_rejection(preprocess: PreprocessSettings) -> str:
    uses_papers_rule = preprocess.reject_artifacts and preprocess.reject_rule == "papers"
    return "preprocess.reject_rule: calibrated" if uses_papers_rule else ""
