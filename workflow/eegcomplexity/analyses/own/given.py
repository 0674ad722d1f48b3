"""The rows of the own measures that tables give."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from eegcomplexity.core.channel_names import clean_name
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.tables.rows import Row


def tabulate_given(given: Mapping[str, list[Row]], channels: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Make the usable recordings' rows of the measures that tables give. `channels` is the study's table of those."""
    recordings = channels.loc[channels["status"] == "ok", list(IDENTITY)].drop_duplicates()
    recorded = {name.casefold(): name for name in channels["channel"].unique()}
    for name, values in given.items():
        rows = pd.DataFrame(values).merge(recordings)
        rows["channel"] = [
            recorded.get(label.casefold()) or recorded.get(clean_name(label).casefold(), label)
            for label in rows["channel"]
        ]
        by_channel = rows[rows["channel"] != ALL]
        means = by_channel.groupby(list(IDENTITY), as_index=False).agg(value=("value", "mean"), n=("value", "size"))
        is_partial = means.pop("n") < by_channel["channel"].nunique()
        means["reason"] = np.where(is_partial, "it is the mean of fewer channels than the table has", "")
        absent = recordings.assign(reason="the table gives no value")
        # A pooled value of the table's own comes before the mean of its channels.
        pooled = pd.concat([rows[rows["channel"] == ALL], means, absent]).drop_duplicates(list(IDENTITY))
        yield pd.concat([by_channel, pooled.assign(channel=ALL)]).assign(measure=name)
