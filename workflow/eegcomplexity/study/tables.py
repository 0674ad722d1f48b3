"""The participants and the regions as tables."""

from collections.abc import Mapping, Sequence

import pandas as pd

from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.errors import StudyError, suggest
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.study.participants import Participants
from eegcomplexity.study.settings import Region
from eegcomplexity.tables.schema import Column

# Each recording's identity, with the channels of each region that its dataset defines.
DatasetRegions = Sequence[tuple[Mapping[str, str], Mapping[str, Sequence[str]]]]


def participant_table(participants: Participants) -> pd.DataFrame:
    """Make a table with a row for each subject and session."""
    frame = pd.DataFrame(participants.keys, columns=["subject", "session"])
    for name, values in participants.columns.items():
        holds_text = any(isinstance(value, str) for value in values)
        frame[name] = pd.Series(values, dtype="str" if holds_text else "float64")
    return frame


def participant_columns(frame: pd.DataFrame) -> dict[str, Column]:
    """Describe the columns that a study's participants bring, which no schema can declare."""
    names = [name for name in frame.columns if name not in IDENTITY]
    numbers = [name for name in names if pd.api.types.is_numeric_dtype(frame[name])]
    return {name: Column("A column of the participants", "number" if name in numbers else "text") for name in names}


def region_table(channels: pd.DataFrame, regions: Sequence[Region], dataset_regions: DatasetRegions) -> pd.DataFrame:
    """List the usable channels of each region in each recording. The study's `regions` apply to every recording."""
    usable = channels.loc[channels["status"] == "ok", [*IDENTITY, "channel"]]
    study_members = _list_study_members(regions, list(channels["channel"].unique()))
    rows = [
        {**identity, "region": name, "channel": members}
        for identity, named in dataset_regions
        for name, members in named.items()
    ]
    dataset_members = pd.DataFrame(rows, columns=[*IDENTITY, "region", "channel"]).explode("channel").astype("str")
    return pd.concat([usable.merge(study_members), usable.merge(dataset_members)]).drop_duplicates()


def _list_study_members(regions: Sequence[Region], recorded_channels: list[str]) -> pd.DataFrame:
    by_folded_name = {name.casefold(): name for name in recorded_channels}
    rows = []
    for region in regions:
        for label in region.channels:
            channel = by_folded_name.get(label.casefold()) or by_folded_name.get(clean_name(label).casefold())
            if channel is None:
                advice = suggest(label, by_folded_name.values())
                raise StudyError(f"The region '{region.name}' names '{label}', which no recording has. {advice}")
            rows.append((region.name, channel))
    return pd.DataFrame(rows, columns=["region", "channel"]).astype("str")
