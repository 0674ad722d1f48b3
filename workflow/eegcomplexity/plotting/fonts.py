"""The figures' font, and the system's fonts for the letters that it lacks."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

import matplotlib as mpl
from fontTools import subset
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

FULL_FONT = "DejaVu Sans"
_SMALL_FONT = "DejaVu Sans Basic"
_USUAL_CHARACTERS = [*range(0x20, 0x7F), *range(0xA0, 0x100), *map(ord, "αβγδθτ₀₁⁰⁴⁵⁶⁷⁸⁹⁻…“”○\N{MINUS SIGN}")]
# The family, the style and the full name, by their numbers in a font's table of names.
_FONT_NAMES = {1: _SMALL_FONT, 2: "Regular", 4: _SMALL_FONT}


def add_fallback_fonts(figure: Figure) -> None:
    """Let a figure's text use a font of the system for each letter that its own lacks."""
    texts = figure.findobj(Text)
    letters = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    families = {font.family_name for font in map(find_font, letters) if font} - {FULL_FONT}
    for text in texts if families else ():
        text.set_fontfamily([*text.get_fontfamily(), *sorted(families)])


def list_undrawable_words(figure: Figure) -> set[str]:
    """List a figure's words that have a letter which no font has."""
    words = {word for text in figure.findobj(Text) for word in text.get_text().split()}
    return {word.strip("(),:") for word in words if not all(map(find_font, filter(str.isprintable, word)))}


@cache
def find_font(letter: str) -> FT2Font | None:
    """Find the plainest font that has a letter, and register it with matplotlib."""
    if load_full_font().get_char_index(ord(letter)):
        return load_full_font()
    for path in _list_system_fonts():
        font = font_manager.get_font(path)
        if font.get_char_index(ord(letter)):
            _register(path)
            return font
    return None


def load_full_font() -> FT2Font:
    return font_manager.get_font(font_manager.findfont(FULL_FONT))


@cache
def _list_system_fonts() -> list[str]:
    """Search anew, because matplotlib's stored list lacks any font that was installed after its first run."""
    fonts = [font for font in font_manager.FontManager().ttflist if not font.fname.startswith(mpl.get_data_path())]
    fonts.sort(key=lambda font: (font.style != "normal", font.weight != 400, "Sans" not in font.name, font.fname))
    return list(dict.fromkeys(font.fname for font in fonts))


@cache
def _register(path: str) -> None:
    font_manager.fontManager.addfont(path)


@cache
def register_small_font() -> list[str]:
    """Register a small copy of the font, and list the families in the order in which matplotlib should search them.

    Each PDF embeds the characters that it uses. Cutting them out of the whole of DejaVu Sans takes as long as drawing a
    small figure. So the usual characters are cut out once, beforehand.
    """
    options = subset.Options(layout_features=[], legacy_kern=True, notdef_outline=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    folder = tempfile.mkdtemp(prefix="eegcomplexity-font-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path = Path(folder, "basic.ttf")
    with subset.load_font(str(font_manager.findfont(FULL_FONT)), options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=_USUAL_CHARACTERS)
        subsetter.subset(font)
        for record in font["name"].names:
            if record.nameID in _FONT_NAMES:
                record.string = _FONT_NAMES[record.nameID]
        font.save(path)
    font_manager.fontManager.addfont(path)
    return [_SMALL_FONT, FULL_FONT]
