"""A cell's outputs on the page."""

from nbformat.v4 import new_code_cell, new_notebook, new_output

from mixlearn.book.cells import Body
from mixlearn.book.running import Ran
from mixlearn.labs import top


def page(*outputs):
    cell = new_code_cell("pass", outputs=list(outputs))
    return Body(Ran(new_notebook(cells=[cell]), {}), "lesson").html


def printed(text):
    return new_output("stream", name="stdout", text=text)


def test_printed_pieces_are_joined_and_only_columns_are_kept_from_wrapping():
    shown = new_output("display_data", {"text/html": "<b>between</b>"})
    html = page(printed("One sen"), printed("tence."), shown, printed("p   0.5"))
    parts = "<pre>One sentence.</pre>", "<b>between</b>", '<pre class="columns">p   0.5</pre>'
    assert sorted(parts, key=html.index) == list(parts)


def test_the_script_for_jupyterlab_is_left_out():
    assert page(new_output("display_data", {"text/html": top.HTML})) == page()
