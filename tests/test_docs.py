import doctest
import re
from importlib import import_module

import pytest
import yaml
from docs import write_reference

import eegcomplexity
from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.files import ROOT
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.report.figures import load_figures
from eegcomplexity.settings import resolve

from . import examples, papers

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_every_setting_is_documented():
    for settings in write_reference.described_settings().values():
        assert [key for key, (_, meaning) in settings.items() if not meaning] == []


@pytest.mark.parametrize("name", write_reference.FILES)
def test_generated_files_are_current(name):
    assert (ROOT / name).read_text(encoding="utf-8") == write_reference.FILES[name](), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_study_files_in_a_page_are_valid(page):
    text = page.read_text(encoding="utf-8")
    for example in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL):
        assert resolve(yaml.safe_load(example))


def anchors_of(page):
    """List a page's headings as GitHub spells them in links."""
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, anchor):
    return page.exists() and (not anchor or anchor in anchors_of(page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8"))
    assert [(path, at) for path, at in links if not leads_somewhere(page.parent / (path or page.name), at)] == []


def test_pages_that_the_code_names_exist():
    folders = ("workflow", "scripts", "config", "benchmarks", "tests")
    suffixes = {".py", ".smk", ".yaml", ".txt", ".html", ".rst"}
    files = [file for folder in folders for file in (ROOT / folder).rglob("*") if file.suffix in suffixes]
    named = {
        mention
        for file in [*files, ROOT / "Makefile", ROOT / "results/README.md"]
        for mention in re.findall(r"(docs/[\w-]+\.md)#?([\w-]*)", file.read_text("utf-8", errors="replace"))
    }
    assert len(named) > 10
    assert [(path, anchor) for path, anchor in named if not leads_somewhere(ROOT / path, anchor)] == []


def test_the_map_of_the_papers_names_figures_and_tables_that_exist():
    figures = set(re.findall(r"`((?:qstat|cq|renyi|systems|spectra|attractors)-\w+)`", papers.PAGE))
    tables = set(re.findall(r"`(\w+\.(?:tsv|parquet))`", papers.PAGE))
    assert len(figures) > 30
    assert figures <= load_figures(NAMES).keys()
    assert tables <= {table.file.split("/")[-1] for table in all_tables().values()}


@pytest.mark.parametrize(
    "name", sorted(set(eegcomplexity.__all__) - {"__version__", "SNAKEFILE", "DataError", "StudyError"})
)
def test_a_public_name_is_documented_with_an_example(name):
    docstring = getattr(eegcomplexity, name).__doc__
    assert "Parameters\n" in docstring
    assert ">>> " in docstring
    assert f"`{name}(" in "".join(page.read_text(encoding="utf-8") for page in PAGES)


@pytest.mark.parametrize("name", examples.modules_with_examples())
def test_the_examples_of_a_module_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = import_module(name)
    runner = doctest.DocTestRunner()
    n_blocks = 0
    for docstring in doctest.DocTestFinder().find(module):
        examples.make_stand_ins("".join(example.source for example in docstring.examples))
        runner.run(docstring)
        n_blocks += examples.run_blocks(docstring.docstring, docstring.name)
    assert (runner.failures, runner.tries + n_blocks > 0) == (0, True)


@pytest.mark.parametrize("page", list(filter(examples.has_blocks, PAGES)), ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert examples.run_blocks(page.read_text(encoding="utf-8"), page.name) > 0


def test_an_example_that_is_wrong_fails(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = "```python\nimport eegcomplexity as ec\n```\n1. Then:\n   ```python\n   ec.analyse('a.edf')\n   ```"
    with pytest.raises(AttributeError, match="analyse"):
        examples.run_blocks(page, "page")
    with pytest.raises(AssertionError, match="prints something else"):
        examples.run_blocks("```pycon\n>>> 1 + 1\n3\n```", "page")
