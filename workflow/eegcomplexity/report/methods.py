"""A methods text, written from the settings that were used."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

CITATIONS = {
    "qstat": [
        "Abramov DM, Lima HS, Lazarev V, Galhanone PR, Tsallis C (2024). Identifying attention-deficit/hyperactivity "
        "disorder through the electroencephalogram complexity. Physica A 653, 130093.",
        "Abramov DM, Quintanilha DF, Lima HS, Costa RP, Kamil-Leite C, Lazarev VV, Tsallis C (2025). "
        "Neurophysiological correlates to the human brain complexity through q-statistical analysis of "
        "electroencephalogram.",
    ],
    "renyi": [
        "Guisande N, Montani F (2024). Rényi entropy-complexity causality space: a novel neurocomputational tool for "
        "detecting scale-free features in EEG/iEEG data. Frontiers in Computational Neuroscience 18, 1342985."
    ],
    "spectra": [
        "Donoghue T et al. (2020). Parameterizing neural power spectra into periodic and aperiodic components. "
        "Nature Neuroscience 23, 1655-1665."
    ],
    "attractors": [
        "Pourdavood P, Jacob M (2024). EEG spectral attractors identify a geometric core of "
        "brain dynamics. Patterns 5, 101025."
    ],
}


def methods_text(provenance: Mapping[str, Any], quality: pd.DataFrame) -> list[str]:
    """Paragraphs. `quality` holds the usable recordings."""
    source = Path(__file__).with_name("methods.txt").read_text(encoding="utf-8")
    template = jinja2.Template(source, trim_blocks=True, undefined=jinja2.StrictUndefined)
    text = template.render(s=provenance["settings"], provenance=provenance, quality=quality)
    return [" ".join(part.split()) for part in text.split("\n\n") if part.strip()]
