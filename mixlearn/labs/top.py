"""Bringing the reader back to the top of a lesson."""

from importlib.resources import files

from IPython.core.getipython import get_ipython
from IPython.display import display

_SCRIPT = files("mixlearn.labs").joinpath("top.js").read_text(encoding="utf-8")
HTML = f"<script>{_SCRIPT}</script>"


def start_at_the_top() -> None:
    """In a lesson's first cell, undo JupyterLab's jump to the last cell on "Run All Cells".

    It shows nothing, and moves the page only if the selected cell ends with a link that reads
    "Back to the top".

    >>> import mixlearn as ml
    >>> ml.labs.start_at_the_top()
    """
    if hasattr(get_ipython(), "kernel"):
        # A notebook that is not trusted drops a script in HTML, but would ask about a bare one.
        display({"text/html": HTML, "text/plain": ""}, raw=True)
