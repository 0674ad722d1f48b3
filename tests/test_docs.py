import re

import pytest
from docs import generate

from eegcomplexity.locations import ROOT
from eegcomplexity.study.settings import packaged, resolve

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_every_setting_is_documented():
    sections = {key for key, value in packaged("config/config.yaml").items() if isinstance(value, dict)}
    assert {key for key, comment in generate.setting_comments().items() if not comment} == sections


@pytest.mark.parametrize("name", generate.PAGES)
def test_reference_pages_are_current(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == generate.PAGES[name](), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_examples_are_valid(page):
    import yaml

    text = page.read_text(encoding="utf-8")
    assert [link for link in re.findall(r"\]\(([^)#:]+)[)#]", text) if not (page.parent / link).exists()] == []
    for example in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL):
        assert resolve(yaml.safe_load(example))
