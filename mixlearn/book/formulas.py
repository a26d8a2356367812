"""TeX as MathML, which browsers typeset by themselves, and the font that they need for it."""

import io
import re
from functools import cache
from html import unescape
from importlib.metadata import distribution

from fontTools import subset
from fontTools.ttLib import TTFont
from math_core import LatexError, LatexToMathML
from nbconvert.filters import markdown2html_mistune

from mixlearn.errors import MixlearnError

_NOT_TEXT = re.compile(r"(?s)(<(?:pre|code|style|svg)\b.*?</(?:pre|code|style|svg)>|<[^>]*>)")
_FORMULA = re.compile(
    r"(?s)\\\$|\$\$(?P<block>.+?)\$\$|\$(?P<inline>(?:\\.|[^$\\])+)\$(?P<stop>[,.:)?]*)"
    r"|(?P<environment>\\begin\{(?P<name>[a-z*]+)\}.*?\\end\{(?P=name)\})"
)
_CONVERTER = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)
_CHARACTERS = (
    "20-FF,2C6-2DC,300-308,332,391-3F5,2010-2063,20D7,2102-2138,2190-21D4,2200-22FF,2308-230B,"
    "23DE-23DF,2713,27E8-27FA,2A7D-2A7E,1D400-1D467,1D49C-1D4B5,1D538-1D551,1D6E2-1D71B"
)
"""Latin, Greek, operators, and the bold, italic, script and double-struck letters of formulas."""


def typeset(html: str) -> str:
    """A formula lies within one run of text, so a dollar sign in a tag of its own is left alone."""
    parts = _NOT_TEXT.split(html)
    parts[::2] = (_FORMULA.sub(_mathml, text) for text in parts[::2])
    return "".join(parts)


def from_markdown(markdown: str) -> str:
    return typeset(markdown2html_mistune(markdown))


def _mathml(formula: re.Match[str]) -> str:
    tex = formula["inline"] or formula["block"] or formula["environment"]
    if tex is None:
        return "$"
    try:
        mathml = _CONVERTER.convert_with_local_state(
            unescape(tex), displaystyle=not formula["inline"]
        )
    except LatexError as error:
        raise MixlearnError(f"The formula {unescape(tex)} cannot be typeset: {error}") from None
    # MathML breaks no lines, so a long formula scrolls in its box. Its punctuation stays with it.
    role = "formula" if formula["inline"] else "formula block"
    return f'<span class="{role}">{mathml}{formula["stop"] or ""}</span>'


@cache
def font() -> bytes:
    """The part of STIX Two Math that the course needs, as WOFF. Its licence notice stays inside."""
    file = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    options = subset.Options(layout_features=["ssty"], name_IDs=["*"], hinting=False)
    cutter, written = subset.Subsetter(options), io.BytesIO()
    cutter.populate(unicodes=subset.parse_unicodes(_CHARACTERS))
    with TTFont(str(file), recalcTimestamp=False) as whole:
        # The plain prime is small and raised already, and Chromium would raise it again.
        for table in whole["cmap"].tables:
            if ord("′") in table.cmap:
                table.cmap[ord("′")] = "minute.ssty"
        cutter.subset(whole)
        whole.flavor = "woff"
        whole.save(written)
    return written.getvalue()
