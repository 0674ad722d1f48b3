"""What docs/validation.md says of the figures."""

import re

from eegcomplexity.core.files import ROOT

PAGE = (ROOT / "docs/validation.md").read_text(encoding="utf-8")


def figures_of_one_design(section=""):
    """List the figures that the page marks as drawn only for their paper's design."""
    return set(re.findall(rf"`({section}\w*-\w+)`\*", PAGE))
