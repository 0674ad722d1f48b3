"""The settings of a simulated cohort."""

from typing import Annotated

from pydantic import Field

from eegcomplexity.core.settings import Count, Section, Unique, Word


class SimulatedSignalSettings(Section):
    seconds: int = Field(default=60, ge=5)
    """Length of each simulated recording."""
    sfreq: int = Field(default=250, ge=128)
    """Its sampling rate in Hz."""
    realistic_artifacts: bool = False
    """Blink about 15 times a minute with the eyes open, and let an electrode pop now and then, so that ICA and
    rejection have something to find."""


class SimulatedCohortSettings(Section):
    n_people: Count | None = None
    """Participants to simulate when `recordings` is not set."""
    conditions: Annotated[list[Word], Field(min_length=1), Unique] = Field(default=["eyes_open", "eyes_closed"])
    """Conditions to simulate. Those with `closed` in their name have the eyes closed."""


class SimulateSettings(SimulatedSignalSettings, SimulatedCohortSettings):
    pass


class SimulateStepSettings(Section):
    """All that decides a simulated recording."""

    seed: int
    simulate: SimulatedSignalSettings
