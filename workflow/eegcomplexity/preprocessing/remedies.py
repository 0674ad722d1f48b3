"""The settings of preprocessing that can fix what the report warns of."""

from dataclasses import dataclass

from eegcomplexity.preprocessing.harmonise.settings import HarmoniseSettings
from eegcomplexity.preprocessing.settings import PreprocessSettings

# A low-pass here has ended by 50 Hz.
BELOW_LINE_NOISE_HZ = 40


@dataclass(frozen=True)
class Remedies:
    """Each is a setting to advise, or "" if the study has it or cannot use it."""

    band: str
    duration: str
    ica: str
    more_components: str
    calibrated_rejection: str
    average_reference: str
    line_noise: str


def advise_harmonising(harmonise: HarmoniseSettings, part: str) -> str:
    """Return the setting that adds `band` or `duration`, or "" if the study has it."""
    if part in harmonise.harmonise:
        return ""
    # A list in a study file replaces the one before, so the advice keeps what is in it.
    return "harmonise: [band, duration]" if harmonise.harmonise else f"harmonise: [{part}]"


def advise_less_rejection(preprocess: PreprocessSettings) -> str:
    uses_papers_rule = preprocess.reject_artifacts and preprocess.reject_rule == "papers"
    return "preprocess.reject_rule: calibrated" if uses_papers_rule else ""


def find_remedies(preprocess: PreprocessSettings, harmonise: HarmoniseSettings, on_scalp: bool) -> Remedies:
    with_eyes = f"preprocess.ica_remove: [{', '.join([*preprocess.ica_remove, 'eye'])}]"
    more_components = "component_choices" if "eye" in preprocess.ica_remove else with_eyes
    return Remedies(
        band=advise_harmonising(harmonise, "band"),
        duration=advise_harmonising(harmonise, "duration"),
        ica="preprocess.ica: true" if on_scalp and not preprocess.ica else "",
        more_components=more_components if preprocess.ica else "",
        calibrated_rejection=advise_less_rejection(preprocess),
        average_reference="" if preprocess.rereference == "average" else "preprocess.rereference: average",
        line_noise=_find_line_noise_remedy(preprocess),
    )


def _find_line_noise_remedy(preprocess: PreprocessSettings) -> str:
    # A notch leaves the line's skirts.
    is_filtered_out = preprocess.lowpass_hz is not None and preprocess.lowpass_hz <= BELOW_LINE_NOISE_HZ
    return "" if is_filtered_out else f"preprocess.lowpass_hz: {BELOW_LINE_NOISE_HZ}"
