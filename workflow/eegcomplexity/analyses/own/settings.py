"""The settings of a study's own measures. Their list is the study's, as planning reads the tables in it."""

from eegcomplexity.analyses.standard.settings import EpochSettings, StandardSettings
from eegcomplexity.core.analysis import AnalysisSettings
from eegcomplexity.core.settings import Section
from eegcomplexity.study.settings import OwnMeasure


class Settings(AnalysisSettings):
    own_measures: list[OwnMeasure]
    standard: StandardSettings


class OwnStepSettings(Section):
    """All that decides a recording's own measures, besides its signal and their code."""

    own_measures: list[OwnMeasure]
    standard: EpochSettings
    common_channels: list[str] | None
    common_sfreq: float
