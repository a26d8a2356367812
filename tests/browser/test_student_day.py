"""Cells run again, pages reloaded, and kernels that restart or end."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Notebook, write_notebook

CELLS = (
    "import mixlearn as ml\nml.labs.posterior()",
    "kept = ml.labs.prediction()",
    "kept",
    "from ipywidgets.widgets.widget import _instances\nprint(len(_instances), 'widgets')",
)


@pytest.fixture
def book(page, server, request):
    name = f"{request.node.name}.ipynb"
    write_notebook(Path(server["root_dir"], name), *CELLS)
    book = Notebook(page, server, name)
    book.run_all()
    book.labs(2)
    yield book
    book.shut_down()


def run_cell(book, number):
    book.page.evaluate(
        "n => { window.jupyterapp.shell.currentWidget.content.activeCellIndex = n }", number
    )
    book.command("notebook:run-cell")


def widgets(book):
    run_cell(book, 3)
    return book.page.locator(".jp-RenderedText").last.inner_text()


def test_reruns_leave_no_widgets_behind_and_a_reload_finds_the_labs(book):
    count = widgets(book)
    for _ in range(12):
        book.run_all()
    run_cell(book, 2)
    run_cell(book, 2)
    assert widgets(book) == count

    book.command("docmanager:save")
    book.page.reload()
    first, second = book.labs(2)
    first.press("time", "Home")
    expect(first.readout).to_contain_text("failed by T = 0.1:")
    second.press("m", "Home")
    expect(second.readout).to_contain_text("Of 1 new unit")
    expect(book.page.locator(".mixlearn-still:visible, .mixlearn-stopped:visible")).to_have_count(0)
    assert book.errors() == []


def test_a_second_window_follows_the_slider(book, server):
    book.command("docmanager:save")
    lab, window = book.labs(2)[0], book.page.context.browser.new_page()
    name = book.page.evaluate("() => window.jupyterapp.shell.currentWidget.context.path")
    copy = Notebook(window, server, name).labs(2)[0]
    for moved, other, key, time in (lab, copy, "Home", "0.1"), (copy, lab, "End", "3"):
        moved.press("time", key)
        expect(other.readout).to_contain_text(f"failed by T = {time}:")
        expect(other.control("time").locator(".widget-readout")).to_have_text(time)
    window.close()


def test_after_a_restart_a_lab_says_how_to_get_it_back(book):
    lab = book.labs(2)[0]
    book.page.evaluate("() => window.jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    book.wait_until("panel.sessionContext.session.kernel.status === 'idle'")
    expect(lab.element.get_by_role("alert")).to_contain_text("choose Run ▸ Run All Cells")
    expect(lab.element.locator(".mixlearn-control-time")).to_have_css("pointer-events", "none")
    icons = book.page.locator(".jupyter-widgets-disconnected").evaluate_all(
        "all => all.map(widget => getComputedStyle(widget, '::before').content)"
    )
    assert set(icons) == {"none"}

    book.run_all()
    lab = book.labs(2)[0]
    lab.press("time", "Home")
    expect(lab.readout).to_contain_text("failed by T = 0.1:")
    expect(lab.element.get_by_role("alert")).to_have_count(0)


def test_a_lab_whose_kernel_was_ended_for_idling_says_so(book, server):
    lab, waiting = book.labs(2)[0], book.page.locator(".mixlearn-waiting").first
    lab.press("time", "Home")
    expect(lab.readout).to_contain_text("failed by T = 0.1:")
    book.page.wait_for_timeout(4000)
    assert not waiting.is_visible()

    kernel = book.page.evaluate(
        "() => window.jupyterapp.shell.currentWidget.sessionContext.session.kernel.id"
    )
    book.page.request.delete(f"{server['url']}api/kernels/{kernel}?token={server['token']}")
    expect(lab.element.get_by_role("alert")).to_contain_text("This lab has stopped")

    # With a new kernel the notebook looks well again, but the old lab is still dead.
    book.page.evaluate(
        """async () => {
            const panel = window.jupyterapp.shell.currentWidget;
            await window.jupyterapp.serviceManager.sessions.refreshRunning();
            await panel.sessionContext.changeKernel({name: "python3"});
        }"""
    )
    book.wait_until("panel.sessionContext.session.kernel.status === 'idle'")
    lab.press("time", "End")
    expect(waiting).to_be_visible()

    book.run_all()
    book.labs(2)[0].press("time", "Home")
    expect(lab.readout).to_contain_text("failed by T = 0.1:")
    expect(lab.element.get_by_role("alert")).to_have_count(0)
