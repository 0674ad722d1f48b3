"""Write the participants as they were understood, and the design of the statistics."""

from itertools import zip_longest
from pathlib import Path

import pandas as pd

from _job import Job, run

from eegcomplexity.core.files import to_plain, write_json
from eegcomplexity.readers.selection import SelectedFile, Selection
from eegcomplexity.study.design import DesignFile, make_design
from eegcomplexity.study.design_warnings import warn_of_covariates, warn_of_sessions
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.participants import join_participants
from eegcomplexity.study.settings import DesignStepSettings
from eegcomplexity.study.tables import participant_columns, participant_table
from eegcomplexity.tables.files import with_columns, write_table
from eegcomplexity.tables.schema import common_tables


@run
def main(job: Job) -> None:
    settings = DesignStepSettings.select(job.params.settings)
    entries = []
    for (identity, fields), name in zip_longest(job.params.entries, job.params.file_names):
        selection = Selection((SelectedFile(name),) if name else ())
        entries.append(Entry(selection, **identity, fields=fields))
    path = Path(job.params.table) if job.params.table else None
    bids_tables = [Path(table) for table in job.params.bids_tables]
    participants = join_participants(entries, path, bids_tables, settings)
    design = make_design(entries, participants, settings)
    frame = participant_table(participants)
    of_sessions = warn_of_sessions(pd.DataFrame([entry.identity for entry in entries]), frame, design)
    warnings = of_sessions + participants.warnings + warn_of_covariates(participants, design)
    print(*warnings, sep="\n")
    table = with_columns(common_tables()["participants"], participant_columns(frame))
    write_table(job.output.participants, table, frame)
    write_json(job.output.design, to_plain(DesignFile(design, warnings)))
