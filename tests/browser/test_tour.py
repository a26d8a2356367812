"""The first lesson as a student meets it, and what is left of a lab without its kernel."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import SCREEN, Notebook, write_notebook

POSTERIOR, PREDICTION = 2, 3

LONG_WORK = """
import time
import mixlearn as ml
from mixlearn.labs.controls import Slider

def update(v, view):
    for chunk in range(1, v.chunks + 1):
        time.sleep(0.02)
        view.panels()[0].plot([0, chunk])
        view.say(f"chunk {chunk} of {v.chunks}.")
        yield chunk / v.chunks

ml.labs.Lab(update, [Slider("chunks", "Chunks", 2, 1, 10**5, 1, log=True)], simulated=True)
"""


@pytest.fixture(scope="module")
def tour(page, server):
    book = Notebook(page, server)
    book.run_from_the_toolbar()
    return book


def test_the_reader_stays_at_the_top_and_can_move_a_picture_there(tour):
    lab = tour.labs(4)[0]
    expect(tour.page.get_by_role("heading", name="Start here")).to_be_in_viewport()
    expect(lab.figure).to_be_in_viewport(ratio=0.99)
    lab.press("day", "End")
    expect(lab.readout).to_contain_text("Failed: 17. Still running: 12.")


def test_the_run_menu_leads_back_to_the_top(tour):
    title = tour.page.get_by_role("heading", name="Start here")
    tour.page.get_by_role("link", name="Back to the top").scroll_into_view_if_needed()
    expect(title).not_to_be_in_viewport()
    tour.run_all()
    expect(title).to_be_in_viewport()


def test_run_all_gives_four_labs_that_fit_the_screen(tour):
    assert "00_start_here.ipynb" in tour.page.url
    assert [lab.layout_faults() for lab in tour.labs(4)] == [[]] * 4
    assert tour.errors() == []
    expect(tour.page.locator("[class^=mixlearn-still]:visible")).to_have_count(0)
    expect(tour.page.locator("mjx-merror")).to_have_count(0)


def test_dragging_a_slider_changes_the_picture_and_the_numbers(tour):
    lab = tour.labs(4)[POSTERIOR]
    slider = lab.control("time")
    lab.show()
    picture, numbers = lab.curves(), lab.readout.locator("table").inner_text()
    expect(lab.figure.get_by_text("at the start")).to_be_hidden()
    time = lab.drag("time", 0.5)
    assert float(time) < 2
    expect(lab.readout).to_contain_text(f"failed by T = {time}:")
    assert lab.curves() != picture
    expect(lab.figure.get_by_text("at the start")).to_be_visible()
    assert lab.readout.locator("table").inner_text() != numbers

    lab.button("The code for these numbers").press("Enter")
    expect(lab.element.locator("pre")).to_contain_text(f"time = {time}")
    lab.button("Reset").click()
    expect(lab.readout).to_contain_text("failed by T = 3:")
    assert lab.curves() == picture
    expect(slider.locator(".widget-readout")).to_have_text("3")


def test_a_value_can_be_typed(tour):
    lab = tour.labs(4)[POSTERIOR]
    lab.type("time", "1.234")
    expect(lab.readout).to_contain_text("failed by T = 1.234:")
    lab.type("time", "7")
    expect(lab.element.get_by_role("alert")).to_contain_text("from 0.1 to 3, not 7")
    expect(lab.control("time").locator(".widget-readout")).to_have_text("1.234")
    lab.button("Reset").click()
    expect(lab.readout).to_contain_text("failed by T = 3:")


def test_a_figure_has_a_text_alternative(tour):
    described = re.compile("posterior density.*Rate of kind 2: across, rate2 from 0 to")
    expect(tour.labs(4)[POSTERIOR].element.get_by_role("img", name=described)).to_be_visible()


@pytest.mark.parametrize(("width", "height"), [(900, 768), (768, 768), (768, 600)])
def test_in_a_narrow_window_each_slider_is_in_sight_with_its_figure(tour, width, height):
    lab = tour.labs(4)[POSTERIOR]
    tour.page.set_viewport_size({"width": width, "height": height})
    try:
        lab.show()
        for name in ("time", "level", "rate1_mean", "p_weight"):
            handle = lab.control(name).locator(".noUi-handle")
            handle.evaluate("handle => handle.scrollIntoView({block: 'end'})")
            handle.hover()
            expect(lab.figure).to_be_in_viewport(ratio=0.99)
        lab.control("time")
        assert lab.smallest_text() >= 10
    finally:
        tour.page.set_viewport_size(SCREEN)


def test_a_figure_follows_the_dark_theme(tour):
    ink = "text => getComputedStyle(text).fill"
    label = tour.labs(4)[POSTERIOR].figure.locator("text").first
    assert label.evaluate(ink).startswith("rgba(0, 0, 0")
    tour.command("apputils:change-theme", theme="JupyterLab Dark")
    expect(label).to_have_css("fill", "rgb(255, 255, 255)")
    tour.command("apputils:change-theme", theme="JupyterLab Light")
    expect(tour.page.locator("#jupyterlab-splash")).to_have_count(0)


def test_a_refusal_takes_the_place_of_the_picture(tour):
    lab = tour.labs(4)[POSTERIOR]
    lab.control("prior_kind").locator("select").select_option(index=2)
    lab.press("time", "Home")
    expect(lab.readout).to_contain_text("No answer for these settings")
    expect(lab.figure).to_be_hidden()
    lab.button("Reset").click()
    expect(lab.figure).to_be_visible()


def test_by_keyboard_s_stays_within_m(tour):
    lab = tour.labs(4)[PREDICTION]
    lab.press("m", "Home")
    expect(lab.readout).to_contain_text("Of 1 new unit, the 1st failure")
    lab.press("m", "End")
    expect(lab.readout).to_contain_text("Of 100 new units, the 1st failure")
    for _ in range(11):
        lab.press("s", "ArrowRight")
    expect(lab.readout).to_contain_text("Of 100 new units, the 12th failure")
    lab.type("s", "100")
    expect(lab.readout).to_contain_text("Of 100 new units, the 100th failure")
    lab.press("m", "Home")
    expect(lab.readout).to_contain_text("Of 1 new unit, the 1st failure")
    lab.button("Reset").press("Enter")
    expect(lab.readout).to_contain_text("Of 8 new units, the 4th failure")
    assert tour.errors() == []


def test_long_work_can_be_cancelled_and_a_still_outlives_the_kernel(page, server):
    folder = Path(server["root_dir"])
    write_notebook(folder / "long.ipynb", LONG_WORK)
    book = Notebook(page, server, "long.ipynb")
    book.run_all()
    (lab,) = book.labs(1)
    lab.press("chunks", "End")
    expect(lab.readout).to_contain_text("of 100000.")
    first = lab.readout.inner_text()
    expect(lab.readout).not_to_have_text(first, use_inner_text=True)
    lab.button("Cancel").click()
    expect(lab.readout).to_contain_text("Stopped with")

    book.command("docmanager:save")
    book.shut_down()
    edited = (folder / "long.ipynb").read_text().replace("import time", "import  time")
    (folder / "untrusted.ipynb").write_text(edited)
    for name in ("long.ipynb", "untrusted.ipynb"):
        Notebook(page, server, name)
        still = page.locator("[class^=mixlearn-still]")
        expect(still).to_contain_text("chunk 2 of 2.")
        expect(still.locator("img")).to_be_visible()
        expect(still.get_by_text("choose Run ▸ Run All Cells")).to_be_visible()
        assert not re.search("widget|{", page.locator(".jp-OutputArea").inner_text())
        width = "image => image.decode().then(() => image.naturalWidth)"
        assert still.locator("img").evaluate(width) > 1000
