"""The exported book as a reader meets it: opened from the disk, with no network."""

import re
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

import mixlearn as ml
from mixlearn import cli
from mixlearn.book import frames
from mixlearn.commands import lessons
from mixlearn.exercises.kinds import Choice, Number
from tests.browser.driver import SCREEN

SMALL = """
record = [0, 1, 2]

def line(ax, slope=2, height=0):
    ax.plot(record, [height, height + slope, height + 2 * slope])
    return f"Slope {slope} from {height}. <i>"

ml.labs.interact(line, slope=(1, 5), height=(0, 3))
"""
TASK = {"mixlearn": {"tasks": [{"prior_kind": ["vague"], "time": [2]}]}}
EXERCISES = {
    number: exercise
    for lesson in (1, 6, 7)
    for number, exercise in ml.exercises.of_lesson(lesson).items()
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    course, site = tmp_path_factory.mktemp("course"), tmp_path_factory.mktemp("site")
    first = [
        new_markdown_cell("# Start\n\n1. [More](01_more.ipynb): is $x^2$ large?"),
        # Fewer stops than the book's own, to be quick.
        new_code_cell(f"import mixlearn as ml, {frames.__name__} as frames\nframes._SECONDS = 0"),
        new_code_cell(SMALL),
        new_code_cell("ml.derive.estimator(ml.Linex(1))"),
        new_markdown_cell("Far below.\n\n" * 60),
        new_code_cell("ml.labs.posterior()", metadata=TASK),
    ]
    second = [new_markdown_cell("# More\n\n## Hidden kinds\n\nA survivor hides its kind.")]
    second += [
        new_code_cell(f'import mixlearn as ml; ml.exercises.check("{n}", ...)') for n in EXERCISES
    ]
    for name, cells in {lessons.FIRST: first, "01_more.ipynb": second}.items():
        nbformat.write(new_notebook(cells=cells), course / name)
    # Playwright's event loop may be running in this thread.
    with mock.patch.object(lessons, "source", return_value=course), ThreadPoolExecutor() as thread:
        assert thread.submit(cli.main, ["export", str(site)]).result() == 0
    return site


@pytest.fixture
def reader(page, site):
    context = page.context.browser.new_context(viewport=SCREEN, offline=True)
    reader, faults = context.new_page(), []
    reader.on("pageerror", faults.append)
    # Leaving a page aborts what it was loading.
    reader.on("requestfailed", lambda one: "ABORTED" in one.failure or faults.append(one))
    reader.goto((site / "00_start_here.html").as_uri())
    yield reader
    context.close()
    assert faults == []


def large_lab(reader):
    lab = reader.locator(".lab").last
    lab.scroll_into_view_if_needed()
    return lab, lab.locator(".mixlearn-readout")


def test_formulas_are_typeset_and_far_frames_wait(reader):
    assert reader.locator("math").count() > 10
    assert not re.search(r"\$|\\[a-z]", reader.locator("main").inner_text())
    assert reader.evaluate(
        "async () => (await document.fonts.load('1em \"STIX Two Math\"')).length"
    )
    expect(reader.locator(".lab").first.get_by_role("slider")).to_have_count(2)
    expect(reader.locator(".lab").last.get_by_role("button")).to_have_text("Load the controls")


def test_a_small_lab_takes_every_combination_by_mouse_and_keyboard(reader):
    lab = reader.locator(".lab").first
    before = lab.locator(".mixlearn-figure").inner_html()
    slope = lab.get_by_role("slider", name="slope")
    slope.click(position={"x": slope.bounding_box()["width"] - 3, "y": 14})
    lab.get_by_role("slider", name="height").press("ArrowRight")
    expect(lab.locator(".mixlearn-readout")).to_have_text("Slope 5 from 1. <i>")
    assert lab.locator(".mixlearn-figure").inner_html() != before
    lab.get_by_role("button", name="Reset").click()
    assert lab.locator(".mixlearn-figure").inner_html() == before


def test_a_combination_that_is_not_held_moves_the_other_control_back(reader):
    lab, readout = large_lab(reader)
    lab.locator(".mixlearn-control-time input").press("Home")
    expect(readout).to_contain_text("failed by T = 0.1:")
    lab.locator(".mixlearn-control-loss_kind select").select_option(label="LINEX")
    expect(readout).to_contain_text("failed by T = 3:")
    expect(lab.locator(".mixlearn-control-time b")).to_have_text("3")
    expect(lab.get_by_role("status")).to_contain_text("needs the notebook")
    lab.locator(".mixlearn-control-q input").press("End")
    expect(readout).to_contain_text("LINEX q = 20")
    hidden = lab.locator(".mixlearn-control-q span").inner_text()
    lab.locator(".mixlearn-control-time input").press("Home")
    expect(lab.locator(".mixlearn-control-q")).to_be_hidden()
    expect(lab.get_by_role("status")).to_contain_text(hidden)


def test_a_task_can_be_carried_out(reader):
    lab, readout = large_lab(reader)
    lab.get_by_text("Prior", exact=True).first.click()
    lab.locator(".mixlearn-control-prior_kind select").select_option(index=2)
    lab.get_by_text("Test", exact=True).click()
    lab.locator(".mixlearn-control-time input").press("ArrowLeft")
    with ThreadPoolExecutor() as thread:
        live = thread.submit(ml.labs.posterior, prior_kind="vague", time=2).result()
    for number in re.findall(r"0\.\d{4}", live.readout):
        expect(readout).to_contain_text(number)


def test_on_a_phone_a_slider_is_in_sight_with_its_figure(reader):
    reader.set_viewport_size({"width": 375, "height": 667})
    lab, _ = large_lab(reader)
    slider = lab.locator(".mixlearn-control-level input")
    slider.evaluate("slider => slider.scrollIntoView({block: 'end'})")
    slider.hover()
    expect(lab.locator(".mixlearn-figure")).to_be_in_viewport(ratio=0.99)
    assert reader.evaluate("document.documentElement.scrollWidth") == 375


def test_exercises_give_the_notebooks_verdicts(reader):
    reader.get_by_role("link", name="More →").click()
    checked = 0
    for number, exercise in EXERCISES.items():
        form = reader.get_by_role("form", name=f"Exercise {number}")
        if isinstance(exercise, Choice):
            answers = [exercise.answer, exercise.mistakes[0][0]]
        elif isinstance(exercise, Number):
            answers = [factor * exercise.right for factor in (1, 1.03, -1, 100, 7.7, 1e5)]
        else:
            assert form.count() == 0
            continue
        for answer in answers:
            if isinstance(answer, str):
                form.get_by_label(answer, exact=True).check()
            else:
                for box, value in zip(form.get_by_role("textbox").all(), answer, strict=True):
                    box.fill(f"{value:,}")
            form.evaluate("form => form.requestSubmit()")
            words = re.split(r"[$`*'\"]", repr(ml.exercises.check(number, answer)))[0]
            assert words.strip() in " ".join(form.get_by_role("status").inner_text().split())
            checked += 1
    assert checked > 20
    assert reader.get_by_text("Worked solution", exact=True).count() == len(EXERCISES)


def test_search_and_the_dark_theme(reader):
    reader.get_by_role("button", name="Dark theme").click()
    expect(reader.locator(".mixlearn-figure text").first).to_have_css("fill", "rgb(230, 230, 230)")
    reader.keyboard.press("/")
    reader.keyboard.type("Survivor kind")
    expect(reader.locator("#found a")).to_have_text("More › Hidden kinds")
    reader.keyboard.press("Enter")
    reader.wait_for_url("**/01_more.html#Hidden-kinds")
    expect(reader.get_by_role("button", name="Light theme")).to_be_visible()


def test_without_javascript_each_lab_is_a_still(page, site):
    with page.context.browser.new_context(java_script_enabled=False) as context:
        plain = context.new_page()
        plain.goto((site / "00_start_here.html").as_uri())
        assert plain.locator(".mixlearn-figure > svg:visible").count() == 2
        assert plain.locator("input:visible, button:visible").count() == 0
