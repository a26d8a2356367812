"""A worked solution that shows a function can be pasted into its lesson."""

import inspect
import json
import re

import pytest

from mixlearn import exercises
from mixlearn.exercises.kinds import Function
from tests.notebooks.cells import FOLDER

FUNCTIONS = [
    number
    for lesson in exercises.lessons()
    for number, exercise in exercises.of_lesson(lesson).items()
    if isinstance(exercise, Function)
]


@pytest.mark.parametrize("number", FUNCTIONS)
def test_a_solution_needs_only_the_imports_that_the_reader_has_seen(number):
    exercise = exercises.find(number)
    (path,) = FOLDER.glob(f"{int(number.partition('.')[0]):02d}_*.ipynb")
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    lines = [line for cell in cells if cell["cell_type"] == "code" for line in cell["source"]]
    imports = [line for line in lines if line.startswith(("import ", "from "))]
    imports += re.findall(r"`(import \w+)`", exercise.solution)
    names = {}
    exec("\n".join([*imports, inspect.getsource(exercise.answer)]), names)
    assert exercises.check(number, names[exercise.answer.__name__]).status == "right"
