"""The settings that say how files are read."""

from typing import Literal

from pydantic import Field

from eegcomplexity.core.settings import Labels, Positive, Section, Text

Unit = Literal["auto", "unknown", "V", "mV", "uV", "µV", "nV"]


class ChannelSettings(Section):
    include: Labels = Field(default=[])
    """Analyse just these channels, whatever their names suggest. Empty means every EEG channel."""
    exclude: Labels = Field(default=[])
    """Never analyse these channels."""
    intracranial: bool = False
    """True for depth or grid contacts, whose names are then not read as scalp sites."""


class MatrixSettings(Section):
    sfreq: Positive | None = None
    """Sampling rate in Hz of MATLAB, NumPy and text files that do not give it."""
    channels: Labels = Field(default=[])
    """Their channel names, in order. A text file's header row serves too. A file with one column is divided between
    them, end to end."""
    unit: Unit = "auto"
    """Their unit, with the choices of `unit`."""
    variable: Text | None = None
    """The variable to read, when a file holds more than one matrix, FieldTrip struct or XDF stream."""


class ReaderSettings(Section):
    unit: Unit = "auto"
    """Unit of signals whose file states none: V, mV, uV, nV, `auto` (by amplitude) or `unknown`."""
    channels: ChannelSettings = Field(default_factory=ChannelSettings)
    matrix: MatrixSettings = Field(default_factory=MatrixSettings)

    @property
    def matrix_unit(self) -> Unit:
        return self.unit if self.matrix.unit == "auto" else self.matrix.unit
