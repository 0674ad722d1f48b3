"""The page of a small study, in Chromium where a reader would use it."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from eegcomplexity.core.files import PACKAGE, ROOT
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.pipeline.source_code import files_used
from eegcomplexity.report import tables
from eegcomplexity.report.texts import MEANINGS
from eegcomplexity.stats.checks import VERDICTS

from .browser import open_offline
from .small_study import DESIGN, judged, render, small_study, tried

pytestmark = pytest.mark.xdist_group("page")

MARKUP = "<img src=x onerror=alert(1)>"
FINDINGS = [judged(2, "fragile", caveat="Reversed."), judged(1, sentence=MARKUP)]
FINDINGS += [judged(rank, "not_found", caveat="It rules out 0.9 SD.") for rank in range(3, 11)]
SENSITIVITY = [
    tried(2, "as_recorded", "settings", -0.5, verdict="fragile", description="preprocess.rereference: null"),
    tried(2, "primary", "nothing"),
    tried(2, "ranks", "test", 0.9),
    tried(10, "primary", "nothing", verdict="not_found"),
]
WARNINGS = [
    StudyWarning(MARKUP, severity=Severity.NOTE, advice="Read on."),
    StudyWarning("Unlike bands.", "harmonise: [band]", Severity.SERIOUS),
]
CLAIMS = {"claim": ["Tested claim", "Other claim"], "verdict": ["supported", "not testable"]}


def row_of_tests(term, measure, test, p, role="exploratory"):
    labels = {"family": "standard/x", "channel": "all", "condition": "rest", "uses_labels": False}
    numbers = dict.fromkeys(["p", "p_adjusted", "effect", "effect_low", "effect_high"], p / 3)
    return labels | numbers | {"term": term, "measure": measure, "test": test, "role": role}


TESTS = [
    row_of_tests("higuchi", "dfa", "pearson", 1e-9),
    row_of_tests("group", "dfa", "t_test", 1e-6, "as_published"),
    row_of_tests("age", "dfa", "pearson", 1e-3),
    row_of_tests("group", "dfa_" + "long" * 30, "welch_t", 0.1),
    row_of_tests("group", "dfa", "welch_t", 0.9),
]


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    results = small_study(folder, findings=FINDINGS, sensitivity=SENSITIVITY, tests=TESTS, claims=CLAIMS)
    (folder / "report.html").write_text(render(results, WARNINGS), encoding="utf-8")
    with open_offline(folder / "report.html") as page:
        yield page


@pytest.fixture
def page(chromium):
    chromium.emulate_media(media="screen")
    chromium.set_viewport_size({"width": 1280, "height": 720})
    chromium.goto(chromium.url.partition("#")[0])
    return chromium


def test_the_sections_are_in_order_and_every_link_leads_somewhere(page):
    order = "findings each-finding warnings summary participants checks quality standard claims methods".split()
    assert page.locator("h2").evaluate_all("headings => headings.map(heading => heading.id)") == order
    assert page.locator("a").evaluate_all("links => links.every(link => document.querySelector(link.hash))")
    assert page.get_by_text("Tested claim").is_visible()
    assert page.get_by_text("Other claim").is_hidden()


def test_findings_come_by_rank_and_lead_to_their_variants(page):
    first, second = page.locator("ol.findings li:visible").all_text_contents()
    assert MARKUP in first
    assert " ".join(second.split()) == "2fragile Sentence 2. Holm-adjusted p = 0.012, n = 6. Reversed."
    variants = page.locator("#finding-2 tbody tr")
    assert variants.locator("td:first-child").all_inner_texts()[2] == "as_recorded (preprocess.rereference: null)"
    assert variants.locator("td:last-child").all_inner_texts() == ["", "holds", "fragile"]
    assert page.locator("#finding-10 table").is_hidden()
    page.click("#not-found summary")
    page.click("a[href='#finding-10']")
    assert page.locator("#finding-10 table").is_visible()


def test_the_worst_warning_is_first_and_each_has_its_remedy(page):
    serious, note = page.locator(".warnings li").all_inner_texts()
    assert serious.split("\n") == ["serious", "Unlike bands.", "To fix this, set harmonise: [band]."]
    assert note.split("\n") == ["note", MARKUP, "Read on."]


def test_exploratory_tests_lead_with_the_design_and_can_be_filtered(page):
    of_design, of_measures = page.locator("details:has(.tag)").all()
    assert of_measures.locator("td:first-child").all_text_contents() == ["higuchi"]
    of_design.locator("summary").click()
    tests = of_design.locator("tr:visible td:nth-child(4)")
    assert tests.all_inner_texts() == ["welch_t", "welch_t", "pearson", "t_test"]
    for words, n_rows in [("GROUP welch", 2), ('"dfa" group welch', 1), ("as_published", 1), ("none", 0), ("", 4)]:
        of_design.locator("input").fill(words)
        assert tests.count() == n_rows
        assert of_design.locator("output").inner_text() == (f"{n_rows} of 4 rows" if words else "")


@pytest.mark.parametrize(("width", "is_beside"), [(1280, True), (400, False)])
def test_the_contents_stay_in_view_and_follow_the_reader(page, width, is_beside):
    page.set_viewport_size({"width": width, "height": 500})
    page.click("nav a[href='#claims']")
    page.wait_for_selector("nav a[href='#claims'][aria-current]", timeout=5000)
    nav, heading = page.locator("nav").bounding_box(), page.locator("#claims").bounding_box()
    assert nav["y"] == pytest.approx(0, abs=1)
    assert heading["x"] > nav["x"] + nav["width"] if is_beside else heading["y"] > nav["height"]
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_print_has_no_controls_and_clips_no_table(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("ol.findings li:visible").count() == len(FINDINGS)
    page.locator("details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    page.emulate_media(media="print")
    # The width of A4 inside the margins.
    page.set_viewport_size({"width": 688, "height": 1000})
    assert page.locator("nav:visible, input:visible").count() == 0
    assert page.locator("table").evaluate_all("tables => Math.max(...tables.map(t => t.offsetWidth))") <= 688


def test_a_study_with_nothing_to_test_says_why(tmp_path):
    skipped = {"family": ["primary", "other"], "term": "group", "reason": ["too few", "elsewhere"], "measures": "dfa"}
    opening = render(small_study(tmp_path, skipped=skipped)).partition('<h2 id="warnings">')[0]
    assert "Nothing could be tested." in opening
    assert "group (dfa): too few." in opening
    assert "elsewhere" not in opening


@pytest.mark.parametrize("is_planned", [False, True])
def test_a_study_that_found_nothing_says_so_and_what_it_left_to_defaults(tmp_path, is_planned):
    planned = {
        "statistics": {"primary": ["dfa"], "spectral_check": True},
        "sensitivity": [{"name": "ica", "preprocess": {"ica": True}}],
    }
    text = render(small_study(tmp_path, planned if is_planned else {}, findings=FINDINGS[2:]))
    assert "Nothing was found." in text
    assert "It rules out 0.9 SD." in text
    assert ("are the default ones" in text, "no <code>sensitivity</code> variant" in text) == (not is_planned,) * 2
    assert ("The spectral check was not made" in text) == (not is_planned)


def test_a_table_that_is_cut_short_names_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_MOST_TESTS", 3)
    text = render(small_study(tmp_path, tests=TESTS))
    assert "Only the first 3 of 4 rows are here, to be filtered and sorted. stats/tests.tsv has them all." in text


def test_an_edit_to_any_part_of_the_template_remakes_the_report():
    assert set((PACKAGE / "report/templates").iterdir()) <= set(files_used(ROOT / "scripts/write_report.py"))


def test_every_verdict_is_explained():
    assert tuple(MEANINGS) == VERDICTS


def test_a_main_question_that_was_not_found_opens_the_list(tmp_path):
    findings = [each | {"is_main": each["rank"] == 9} for each in FINDINGS]
    in_view, _, folded = render(small_study(tmp_path, findings=findings)).partition('<details id="not-found"')
    assert in_view.index("Main question.") < in_view.index("Sentence 9.") < in_view.index("Sentence 2.")
    assert "Sentence 9." not in folded.partition("</details>")[0]


def test_tables_show_a_conditions_proper_name(tmp_path):
    text = render(small_study(tmp_path, design=replace(DESIGN, labels={"condition": {"rest": "Repose"}}), tests=TESTS))
    assert text.count("<td>Repose</td>") == len(TESTS)
    assert "condition: Repose 6" in text


def test_an_interaction_names_both_of_its_contrasts():
    design = replace(DESIGN, conditions=["ec", "eo"], labels={"condition": {"ec": "Closed", "eo": "Open"}})
    named = tables.name_levels(pd.DataFrame({"term": ["group x condition"], "contrast": "(P - C) x (eo - ec)"}), design)
    assert named["contrast"].tolist() == ["(Patients - Controls) x (Open - Closed)"]


def test_cards_are_sorted_by_doubt_and_carry_the_users_labels(tmp_path):
    labels = {"condition": {"rest": "Repose"}, "group": {"P": "Cases"}}
    text = render(small_study(tmp_path, design=replace(DESIGN, labels=labels)), doubts=[0, 0.1, 0, 0.6, 0, 0, 0, 0])
    titles = re.findall('class="card"><strong>(.*?)<', text)
    assert titles[:3] == ["p4, Cases, Repose", "p2, Controls, Repose", "p1, Controls, Repose"]
    assert ['alt="traces as recorded"' in card for card in text.split('class="card"')[1:]] == [True] + 5 * [False]
