"""The settings that say what a study's recordings, participants and design are."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from eegcomplexity.core import settings
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.names import STAGES, as_labels, column_key
from eegcomplexity.core.settings import Labels, OneOrMore, Positive, Rising, Section, Text, Word
from eegcomplexity.readers.selection import Hypnogram
from eegcomplexity.readers.settings import ReaderSettings
from eegcomplexity.readers.text import tidy
from eegcomplexity.simulate.settings import SimulateSettings


def _numbers_as_text(value: Any) -> Any:
    """YAML reads `run: 1` as a number, and an empty `bids:` as null."""
    if isinstance(value, dict):
        return {str(key): _numbers_as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_numbers_as_text(item) for item in value]
    if value is None:
        return {}
    return str(value) if type(value) is int else value


def _codes_as_text(value: Any) -> Any:
    """YAML reads -99 as a number, and one code needs no list."""
    if not isinstance(value, dict):
        return {} if value is None else value
    lists = {str(column): codes if isinstance(codes, list) else [codes] for column, codes in value.items()}
    return {column: [str(code) if type(code) in (int, float) else code for code in lists[column]] for column in lists}


FolderName = Annotated[
    str,
    Field(pattern=re.compile(r"^\w[\w\u0300-\u036f .+-]{0,99}\Z")),
    settings.must_be("a folder name of letters, digits, spaces and . _ + -"),
]
BidsChoice = Annotated[
    dict[str, OneOrMore],
    BeforeValidator(_numbers_as_text),
    settings.must_be("entities with a label or a list of labels each, such as {acq: wet, run: [1, 2]}"),
]
LabelsByCode = Annotated[
    dict[str, Text | dict[str, Text]],
    BeforeValidator(_numbers_as_text),
    settings.must_be(
        "codes with a name each, such as {sch: Schizophrenia}, or columns with those, such as {sex: {F: Women}}"
    ),
]
MissingCodes = Annotated[
    dict[str, list[str]],
    BeforeValidator(_codes_as_text),
    settings.must_be("columns with a code or a list of codes each, such as {score: [-99, 999]}"),
]


class Condition(Section):
    name: Text
    label: OneOrMore | None = None
    annotation: OneOrMore | None = None
    seconds: Positive | None = None
    until: OneOrMore | None = None

    @property
    def file_labels(self) -> list[str]:
        """The labels by which it may appear in file names or a sheet."""
        return as_labels(self.name if self.label is None else self.label)

    @model_validator(mode="after")
    def _check_seconds(self) -> Self:
        if self.seconds is not None and self.annotation is None:
            raise ValueError("'seconds' needs an 'annotation' that starts each segment")
        if self.until is not None and (self.annotation is None or self.seconds is not None):
            raise ValueError("'until' needs an 'annotation' that starts each segment, and no 'seconds'")
        return self


class StageSettings(Section):
    files: Text | None = None
    codes: Annotated[
        dict[str, Literal["W", "N1", "N2", "N3", "REM", "unscored"]],
        BeforeValidator(_numbers_as_text),
        settings.must_be("labels that each stand for W, N1, N2, N3, REM or unscored, such as {0: W, 1: N1, 5: REM}"),
    ] = Field(default={})
    epoch_s: Positive = 30

    def hypnogram(self, path: str) -> Hypnogram:
        return Hypnogram(path, self.codes, self.epoch_s)

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {} if given is True else {"files": given} if isinstance(given, str | Path) else given


class Region(Section):
    name: Text
    channels: Annotated[Labels, Field(min_length=1)]


class Exclusion(Section):
    """A participant's recordings, or just those that have the further labels."""

    subject: Text
    session: Text | None = None
    condition: Text | None = None
    run: Text | None = None
    reason: Annotated[str, Field(pattern=r"\S"), AfterValidator(tidy), settings.must_be("a reason in words")]


class OwnMeasure(Section):
    """A `function` of an epoch in µV and its rate, or a `table`'s `column`, which by default has the measure's name."""

    name: Word
    function: Annotated[
        Annotated[str, Field(pattern=r"^.+:\w+$")] | SkipJsonSchema[Callable[..., object]] | None,
        settings.must_be("a file and a function in it, such as mine.py:mobility"),
    ] = None
    table: Text | None = None
    column: Text | None = None
    title: Text | None = None
    unit: Text | None = None

    @property
    def file_and_function(self) -> tuple[Path, str]:
        file, _, function = str(self.function).rpartition(":")
        return Path(file).expanduser(), function

    @model_validator(mode="before")
    @classmethod
    def _name_function(cls, given: Any) -> Any:
        return {"name": getattr(given, "__name__", None), "function": given} if callable(given) else given

    @model_validator(mode="after")
    def _check_origin(self) -> Self:
        if (self.function is None) == (self.table is None) or (self.column and not self.table):
            raise ValueError("it needs either a function, or a table and perhaps its column")
        return self


class Cut(Section):
    name: Text
    column: Text
    edges: Annotated[list[float], Field(min_length=1), Rising]
    labels: Labels
    optional: bool = False

    @model_validator(mode="after")
    def _check_labels(self) -> Self:
        if len(self.labels) != len(self.edges) + 1:
            raise StudyError(f"The cut '{self.name}' in statistics.cuts needs one more label than it has edges.")
        return self


class Contrast(Section):
    name: Text
    first: OneOrMore
    second: OneOrMore
    group: Text | None = None


class DesignSettings(Section):
    """The part of `statistics` that says how the participants' columns are used."""

    groups: Labels | None = None
    """Participant columns that form groups. null finds group, diagnosis, sex and gender."""
    correlates: Labels | None = None
    """Participant columns to correlate with. null finds age."""
    covariates: Labels = Field(default=[])
    """Participant columns, measures or columns of quality.tsv to adjust for, in tests beside the unadjusted ones."""
    categorical: Labels = Field(default=[])
    """Participant columns whose numbers are codes, such as a site coded 1, 2 and 3."""
    sessions: Text = "average"
    """`compare` a participant's sessions, `average` them, or name the one session to use."""
    session_order: Labels | None = None
    """The sessions from first to last. null orders them by their names."""
    exploratory_only: list[Literal["conditions", "sessions"]] = Field(default=[])
    """Leave the differences between `conditions`, or between `sessions`, out of the findings. They are still tested as
    exploratory. Planned contrasts and group x session stay."""
    cuts: list[Cut] = Field(default=[])
    """Groups cut from a number, each {name, column, edges, labels}. An edge goes to the upper group. With `optional:
    true`, a study that lacks the column runs without these groups, and warns."""
    contrasts: list[Contrast] = Field(default=[])
    """Planned comparisons, each {name, first, second} of conditions, or of levels if it has a `group`."""
    items: Labels = Field(default=[])
    """Questionnaire columns for the factor analysis."""

    @property
    def level_columns(self) -> set[str]:
        """The columns that these settings use as levels."""
        return set(map(column_key, [*(self.groups or []), *self.categorical]))

    @property
    def number_columns(self) -> set[str]:
        """The columns that these settings use as numbers."""
        return set(map(column_key, [*(self.correlates or []), *self.items, *(cut.column for cut in self.cuts)]))

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        settings.check_names([cut.name for cut in self.cuts], "statistics.cuts")
        settings.check_names([contrast.name for contrast in self.contrasts], "statistics.contrasts")
        return self


class ParticipantTableSettings(Section):
    sheet: Text | None = None
    """The worksheet to read. null takes the first visible one with a subject column."""
    subject_column: Text | None = None
    """The column that names the participants. null finds it by its name, or else by its values."""
    missing_codes: MissingCodes = Field(default={})
    """Values that stand for a missing one, by column, such as {score: [-99, 999]}."""
    midpoints: Labels = Field(default=[])
    """Columns in which a range, such as an age of 20-25, is read as its midpoint."""
    keep_columns: Labels = Field(default=[])
    """Columns to keep in the results although they look like names, birth dates or the like."""


class DownloadSettings(Section):
    url: Text | None = None
    """Address of a folder that serves the cohort. It is used when `recordings` is not set."""
    checksums: Text = "SHA256SUMS.txt"
    """Name of the publisher's list of SHA-256 checksums there."""
    files: list[Text] = Field(default=[])
    """Files to fetch. {00..35} stands for each number in that range."""

    @model_validator(mode="after")
    def _check_files(self) -> Self:
        if self.url and not self.files:
            raise StudyError("download.files must list the files to fetch from download.url.")
        if self.url and "://" not in self.url and not self.url.startswith("doi:"):
            raise StudyError(f"download.url must start with its scheme, as in https://{self.url}")
        return self


class StudySettings(ReaderSettings):
    """All that is needed to find a study's recordings and participants."""

    study: FolderName = "study"
    """Name of the study. Its output goes to results/<study>/."""
    recordings: Text | None = None
    """A pattern such as data/{subject}_{condition}.edf, a BIDS folder, a plain folder, or a sheet. With none, and
    nothing to download or simulate, the demo runs."""
    pattern: Text | None = None
    """The pattern of the files within `recordings`, when that is a folder."""
    group_in_subject: bool = False
    """Call each participant `<group>-<subject>`, for numbers that start again in each group. The group is a field of
    the pattern or a column of the sheet."""
    ignore_files: list[Text] = Field(default=[])
    """Recordings to leave out, each by its path within the recordings' folder."""
    exclude: list[Exclusion] = Field(default=[])
    """Participants or recordings to leave out, each {subject, reason} and perhaps a `session`, `condition` or `run`.
    The flow chart, quality.tsv and the methods give the reason."""
    bids: BidsChoice = Field(default={})
    """Which recordings of a BIDS folder to use, by `datatype` or by any entity of their names, such as {datatype: eeg,
    acq: wet, run: [1, 2]}. The label n/a stands for a name without that entity."""
    participants: Text | None = None
    """A table with a row per participant. It is also looked for in the recordings' folder."""
    participant_table: ParticipantTableSettings = Field(default_factory=ParticipantTableSettings)
    on_bad_recording: Literal["exclude", "stop"] = "exclude"
    """What an unusable recording does: `exclude` leaves it out and lists it, `stop` ends the run."""
    conditions: list[Annotated[Condition, settings.or_its_name(Condition)]] = Field(default=[])
    """Conditions' names, in display order. {name, label} renames one. {name, annotation} cuts one from a long file, and
    may add `seconds`, the length of each segment, or `until`, the markers that end one."""
    stages: StageSettings | None = None
    """Makes W, N1, N2, N3 and REM the conditions of each recording. `true` reads its own annotations. `files` is a
    pattern of hypnograms, such as data/{subject}_stages.csv, `codes` says what their numbers mean, such as {0: W, 5:
    REM}, and `epoch_s`, by default 30, is the length of an epoch."""
    labels: LabelsByCode = Field(default={})
    """Proper names of groups, conditions and sessions for sentences and figures, such as {sch: Schizophrenia}, or
    {group: {F: FTD}} where columns share a code. Tables keep the codes."""
    regions: list[Region] = Field(default=[])
    """Named sets of channels, each {name, channels}."""
    own_measures: list[OwnMeasure] = Field(default=[])
    """Measures of your own, each {name, function: FILE.py:FUNCTION} or {name, table}, and perhaps a `unit`, a `title`,
    or the table's `column`. The study runs the code in that file."""
    bad_spans: Text | None = None
    """A table of segments and channels to leave out, with columns subject, start, stop, channel."""
    component_choices: Text | None = None
    """A table that overrules ICA on single components, with columns subject, component, remove."""
    # The whole study's settings describe and check this one, since they know the analysis that it serves.
    excluded_fits: Text | None = None
    statistics: DesignSettings = Field(default_factory=DesignSettings)
    download: DownloadSettings = Field(default_factory=DownloadSettings)
    simulate: SimulateSettings = Field(default_factory=SimulateSettings)

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        settings.check_names([condition.name for condition in self.conditions], "conditions")
        settings.check_names([region.name for region in self.regions], "regions")
        if self.stages and any(each.name not in STAGES or each.label or each.annotation for each in self.conditions):
            raise StudyError("With `stages`, `conditions` can only order them. `labels` gives them other names.")
        return self

    @model_validator(mode="before")
    @classmethod
    def _order_stages(cls, given: Any) -> Any:
        has_stages = isinstance(given, Mapping) and given.get("stages") is not None
        return {**given, "conditions": given.get("conditions") or list(STAGES)} if has_stages else given


class DesignStepSettings(Section):
    """All that decides the participants' table and the design."""

    conditions: list[Condition]
    labels: LabelsByCode
    statistics: DesignSettings
    participant_table: ParticipantTableSettings


WithDesign = DesignStepSettings | StudySettings


class RegionStepSettings(Section):
    regions: list[Region]
