"""Reading what the variants' branches made."""

from collections import ChainMap
from collections.abc import Mapping
from typing import cast

import pandas as pd

from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.design_file import read_design
from eegcomplexity.pipeline.study_cohort import make_study_cohort
from eegcomplexity.pipeline.variants import VariantFiles
from eegcomplexity.stats.findings import Variant
from eegcomplexity.tables.files import read_table


def read_variant(files: VariantFiles, tables: Mapping[str, pd.DataFrame], analyses: list[str]) -> Variant:
    """`tables` and `analyses` are the study's. They give what the variant leaves as it is, and who is excluded."""
    of_variant = {name: read_table(path) for name, path in files.tables.items()}
    measures = tables["measures"]
    if "measures" in of_variant:
        # A recording that the variant cannot use has none of its measures.
        unchanged = measures[~measures["analysis"].isin(files.analyses)]
        usable = of_variant["quality"].loc[of_variant["quality"]["status"] == "ok", list(IDENTITY)]
        measures = pd.concat([unchanged.merge(usable), of_variant["measures"]], ignore_index=True)
    as_varied = ChainMap({"measures": measures}, of_variant, cast(dict[str, pd.DataFrame], tables))
    cohort = make_study_cohort(as_varied, read_design(files.design).design, analyses)
    return Variant(files.name, files.description, cohort)
