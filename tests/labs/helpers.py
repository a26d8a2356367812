"""Reading a lab as a student would."""

import contextlib
import html
import io
import math
import re


def words(lab):
    """The readout without its markup."""
    return html.unescape(re.sub(r"<[^>]+>", " ", lab.readout))


def decimals(text):
    """The numbers in a text that are not whole, as they are written."""
    return re.findall(r"(?<![\w.])-?\d+(?:\.\d+(?:e[+-]?\d+)?|e-\d+)", text.replace("−", "-"))


def run_code(lab, **names):
    """Run the fold-out's code; return what it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(lab.code, names)
    return printed.getvalue()


def reproduced(lab, **names):
    """For each decimal that the fold-out's code prints, whether the readout has it, rounded."""
    shown = [float(number) for number in decimals(words(lab))]
    found = decimals(run_code(lab, **names))
    assert found, "The code prints no decimal."
    return [
        any(
            math.isclose(float(f"{float(printed):.{digits}g}"), number)
            for number in shown
            for digits in (3, 4, 5, 6)
        )
        for printed in found
    ]
