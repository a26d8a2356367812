"""Every notebook of the course, found by looking."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from tests.outputs import holds_tex, missed_by_vs_code

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("[0-9]*.ipynb"))
APPENDICES = sorted(set(FOLDER.glob("*.ipynb")) - set(NOTEBOOKS))
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS + APPENDICES, ids=lambda path: path.stem)
every_lesson = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def test_the_tour_links_to_every_lesson():
    tour, *lessons = NOTEBOOKS + APPENDICES
    text = tour.read_text(encoding="utf-8")
    assert tour.name == "00_start_here.ipynb"
    assert [lesson.name for lesson in lessons if f"]({lesson.name})" not in text] == []


@every_notebook
def test_is_committed_without_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@every_notebook
def test_links_lead_somewhere(path):
    cells = nbformat.read(path, as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    links = re.findall(r"\]\(([\w./-]+\.\w+)(?:#[^)]*)?\)", prose)
    assert [link for link in links if not (FOLDER / link).exists()] == []


@pytest.mark.parametrize("path", NOTEBOOKS[1:], ids=lambda path: path.stem)
def test_a_lesson_has_the_common_shape(path):
    text = "\n\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)
    assert re.findall(r"^## (.*)", text, re.MULTILINE)[-2:] == ["Exercises", "Summary"]
    teaching = text.partition("## Exercises")[0]
    assert "exercises.check" not in teaching
    _, *tasks = re.split(r"^\*\*(\d+)\.\*\* ", teaching, flags=re.MULTILINE)
    assert tasks[::2] == [str(n + 1) for n in range(len(tasks) // 2)]
    assert all("<details>" in task for task in tasks[1::2])


@every_lesson
def test_a_picture_comes_within_300_words_and_three_more_follow(path):
    cells = nbformat.read(path, as_version=4).cells
    lab = re.compile(r"ml\.labs\.(?!start_at_the_top)")
    pictures = [n for n, c in enumerate(cells) if c.cell_type == "code" and lab.search(c.source)]
    opening = [cell.source for cell in cells[: pictures[0]] if cell.cell_type == "markdown"]
    assert len(" ".join(opening).split()) <= 300
    assert len(pictures) >= 4
    assert cells[pictures[0]].metadata.jupyter.source_hidden


@every_lesson
def test_running_a_lesson_leaves_the_reader_at_the_top(path):
    """JupyterLab's Run menu jumps to the last cell. The first cell undoes that."""
    first, *_, last = cells = nbformat.read(path, as_version=4).cells
    opening = " ".join(cell.source for cell in cells[:3])
    assert "click **▸▸** in the toolbar, then **Restart**" in opening
    title = first.source.partition("\n")[0].removeprefix("# ")
    code = next(cell.source for cell in cells if cell.cell_type == "code")
    assert "ml.labs.start_at_the_top()" in code
    assert last.source.endswith(f"[Back to the top](#{title.replace(' ', '-')})")


@every_notebook
def test_runs_cleanly_in_a_fresh_kernel(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    for other in FOLDER.iterdir():
        if other.is_file():
            (tmp_path / other.name).write_bytes(other.read_bytes())
    NotebookClient(
        notebook,
        timeout=300,
        store_widget_state=False,
        resources={"metadata": {"path": tmp_path}},
    ).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"] == []
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert list(filter(holds_tex, pages)) == [], "VS Code and Colab typeset no TeX in HTML."
    texts = [output.get("data", {}).get("text/markdown", "") for output in outputs]
    texts += [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    assert [missed for text in texts for missed in missed_by_vs_code(text)] == []
    stills = [page for page in pages if "mixlearn-still" in page]
    assert stills or path in APPENDICES, "A lesson has a lab."
    assert all("data:image/png" in page or "mixlearn-refusal" in page for page in stills)
