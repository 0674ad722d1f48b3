"""What a reader must know before trusting a study's own measures."""

from collections.abc import Iterator

from eegcomplexity.core.errors import counted, listing
from eegcomplexity.core.names import ALL
from eegcomplexity.core.warning_record import StudyWarning
from eegcomplexity.stats.results import AnalysisReport, Results


def list_warnings(results: Results) -> Iterator[StudyWarning]:
    """Warn of the recordings that have no value, and of any remark on a value from a table."""
    pooled = results.table("own", channel=ALL)
    doubtful = pooled[pooled["value"].isna() | pooled["n_epochs"].isna()]
    for (measure, reason), rows in doubtful.groupby(["measure", "reason"]):
        recordings = f"{counted(len(rows), 'recording')} (of {listing(rows['subject'].unique())})"
        yield StudyWarning(f"For '{measure}' in {recordings}, {reason}.", advice="See tables/own.tsv.")


REPORT = AnalysisReport(list_warnings)
