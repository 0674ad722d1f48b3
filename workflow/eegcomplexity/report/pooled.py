"""The report of a pooled study, which opens with its forest plot."""

import base64
from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from eegcomplexity.pipeline.finished_study import FinishedStudy
from eegcomplexity.plotting import style
from eegcomplexity.plotting.fonts import add_fallback_fonts
from eegcomplexity.report.figures import label_as_simulated, save_figure
from eegcomplexity.report.forest import POOLED, draw_effects, spell_effect, spell_p
from eegcomplexity.report.page import load_template
from eegcomplexity.report.tables import list_rows, show_table
from eegcomplexity.report.texts import name_verdict
from eegcomplexity.tables.rows import Frames, Row

_ENDS = ("effect", "effect_low", "effect_high")


def render_pooled_report(name: str, tables: Frames, studies: Mapping[str, FinishedStudy], figure: Path) -> str:
    """Save the forest plot as the PNG `figure` and as a PDF beside it, and write the page."""
    pooled, simulated = tables["pooled"], any(study.provenance["simulated"] for study in studies.values())
    style.apply_style()
    forest = draw_effects(pd.DataFrame(_list_lines(pooled, tables["pooled_cohorts"])), "Cohort", "p")
    if simulated:
        label_as_simulated(forest)
    add_fallback_fonts(forest)
    save_figure(forest, figure.parent, figure.stem, with_pdf=True)
    png = base64.b64encode(figure.read_bytes()).decode()
    return load_template("pooled.html").render(
        name=name,
        simulated=simulated,
        studies=studies,
        figure={"name": figure.stem, "file": f"{figure.stem}.pdf", "png": png},
        measures=[row | {"sentence": _write_sentence(row)} for row in list_rows(pooled)],
        tables=[show_table(table, frame) for table, frame in tables.items()],
    )


def _list_lines(pooled: pd.DataFrame, cohorts: pd.DataFrame) -> Iterator[Row]:
    """List the forest's lines: under each measure its cohorts, the later ones' verdict, and the two pooled effects."""
    for measure in pooled.to_dict("records"):
        block = {"question": measure["title"], "effect_name": measure["effect_name"], "rank": float("nan")}
        if not measure["comparable"]:
            block["question"] += " (not the same in each cohort: see its caveat)"
        rows = cohorts[(cohorts["measure"] == measure["measure"]) & (cohorts["channel"] == measure["channel"])]
        for row in rows.to_dict("records"):
            title = f"{row['cohort']}, n = {row['n']:.0f}"
            if pd.notna(row["spectral_verdict"]):
                title += f". Spectral check: {name_verdict(row['spectral_verdict'])}"
            yield block | {name: row[name] for name in (*_ENDS, "verdict")} | {"title": title, "p_adjusted": row["p"]}
        summaries = [("later_", "Later cohorts alone", measure["verdict"]), ("common_", "Common effect", POOLED)]
        for prefix, title, verdict in [*summaries, ("", "Random effects", POOLED)] if len(rows) > 1 else []:
            if pd.notna(measure.get(f"{prefix}effect")):
                line = {name: measure[prefix + name] for name in _ENDS}
                yield block | line | {"title": title, "p_adjusted": measure[f"{prefix}p"], "verdict": verdict}


def _write_sentence(row: Row) -> str:
    def spell(prefix: str) -> str:
        return spell_effect(*(row[prefix + name] for name in _ENDS))

    if row["n_cohorts"] == 1:
        return f"In its one cohort, the effect on the {row['title']} is {spell('')}."
    sentence = (
        f"Over {row['n_cohorts']} cohorts and {row['n']:.0f} participants, the effect on the {row['title']} is "
        f"{spell('')} by random effects (I² = {row['i2']:.0%}), and {spell('common_')} if it is common to all."
    )
    if pd.isna(row.get("later_effect")):
        return sentence
    return f"{sentence} In the later cohorts alone it is {spell('later_')}, p {spell_p(row['later_p'], '= ')}."
