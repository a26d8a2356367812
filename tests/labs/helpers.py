"""Reading a lab as a student would."""

import contextlib
import html
import io
import math
import re

import ipywidgets


def words(lab):
    """The readout without its markup."""
    return html.unescape(re.sub(r"<[^>]+>", " ", lab.readout))


def panels(lab):
    return lab._page.frame.picture.panels


def drawn(lab, panel, label):
    """The points of a labelled line."""
    (mark,) = [one for one in panels(lab)[panel].marks if one.label == label]
    return mark.x, mark.y


def limits(lab, which="xy"):
    return [panel.axis_of[axis].limits for panel in panels(lab) for axis in which]


def frame(lab):
    """What a move sends to the browser."""
    return lab._page._results.value


def open_widgets():
    module = ipywidgets.widgets.widget
    return set(module._instances if hasattr(module, "_instances") else module.Widget.widgets)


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
