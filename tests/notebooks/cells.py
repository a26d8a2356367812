"""A lesson's own objects, so that claims are tested on what the reader has."""

import contextlib
import io
import json
from pathlib import Path
from types import SimpleNamespace

from tests.labs.helpers import decimals, words

FOLDER = Path(__file__).parents[2] / "notebooks"


def setting_and_lab(source):
    """A cell's code up to the call that opens its lab, and that call, if it has one."""
    setting, opener, call = source.replace("ml.labs.start_at_the_top()", "").partition("ml.labs.")
    return setting, opener + call


def run(number):
    """Run a lesson's cells, except those that open a lab, show a derivation or check an answer.

    Returns their names, with `printed`, `labs` (the calls that open them), and `lab(n)` to open
    the n-th lab, or `lab("word")` for the first whose call has that word.
    """
    (path,) = FOLDER.glob(f"{number:02d}_*.ipynb")
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    names, labs = {}, []
    with contextlib.chdir(FOLDER), contextlib.redirect_stdout(io.StringIO()) as printed:
        for source in ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"):
            setting, call = setting_and_lab(source)
            labs += [call] * bool(call)
            if not any(slow in setting for slow in ("ml.derive", "steps[", "ml.exercises")):
                exec(setting, names)

    def lab(which):
        call = labs[which] if isinstance(which, int) else next(c for c in labs if which in c)
        return eval(call, names)

    return SimpleNamespace(**names | {"printed": printed.getvalue(), "labs": labs, "lab": lab})


def says(lab, **values):
    """The readout of a lab, with these controls moved from their start."""
    lab.set(**values)
    text = " ".join(words(lab).split())
    lab.reset()
    return text


def figures(lab, **values):
    """The decimals in that readout."""
    return [float(number) for number in decimals(says(lab, **values))]
