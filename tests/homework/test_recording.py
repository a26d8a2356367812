"""What a student is told on answering, and that recorded values are judged as the answer is."""

import numpy as np
import pytest
import sympy as sp

import mixlearn as ml
from mixlearn import exercises
from mixlearn.exercises import Choice, Formula, Function, Number
from mixlearn.homework import drawing
from mixlearn.homework.judging import judge
from mixlearn.homework.recording import Record, receipt

x, p = sp.symbols("x p", positive=True)
k = sp.Symbol("k", integer=True, positive=True)
NUMBER = Number(answer=(0.25, 3), solution="")
COUNT = Number(answer=500, solution="", mistakes=[(499, "One short.")])
LETTERS = Choice(answer="A", solution="", mistakes=[("B", "No.")])
FORMULA = Formula(answer=p * sp.exp(-x), solution="")
KERNEL = Formula(answer=p**2 * sp.exp(-x * p), up_to_constant=[p], solution="")
SUM = Formula(answer=k * (k + 1) / 2, solution="")
CHOICE = Choice(answer="Falls", solution="", mistakes=[("rises", "No.")])


def total(values, n):
    return values.sum() / n


FUNCTION = Function(answer=total, inputs=[(np.array([1.0, 2]), 2), (np.ones(3), 5)], solution="")


def recorded(checker, answer):
    problem = ml.homework.Problem(title="T", question="Q", checker=checker)
    ((_, question),) = drawing.drawn(lambda rng: problem, None)
    return question, receipt("sheet", 1, question.form, answer, "")


@pytest.mark.parametrize(
    ("checker", "answer", "outcome", "reply"),
    [
        (NUMBER, [sp.Rational(1, 4), 3.001], "right", ""),
        (NUMBER, (3, 0.25), "wrong", "wrong order"),
        (NUMBER, (0.25, 7), "wrong", "only number 2"),
        (NUMBER, (1e308, -1e308), "wrong", "None of"),
        (Number(answer=0.1234, solution=""), 0.12, "wrong", "Keep more digits"),
        (COUNT, 500.0, "right", ""),
        (COUNT, 502, "wrong", "exact whole number"),
        (COUNT, 499, "mistake", "One short."),
        (LETTERS, "a", "right", ""),
        (LETTERS, "B", "mistake", "No."),
        (FORMULA, sp.Symbol("p") / sp.E ** sp.Symbol("x"), "right", ""),
        (FORMULA, -sp.Derivative(p * sp.exp(-x), x), "right", ""),
        (FORMULA, sp.exp(-x), "wrong", "`p` has gone missing"),
        (FORMULA, -p * sp.exp(-x), "wrong", "sign"),
        (FORMULA, 0, "wrong", "not equivalent"),
        (KERNEL, 3 * x**3 * p**2 * sp.exp(-x * p), "right", ""),
        (KERNEL, -(p**2) * sp.exp(-x * p), "wrong", "sign"),
        (KERNEL, p * sp.exp(-x * p), "wrong", "`p` has gone missing"),
        (KERNEL, 0, "wrong", "not equivalent"),
        (SUM, sp.Sum(x, (x, 1, k)), "right", ""),
        (CHOICE, " falls.", "right", ""),
        (CHOICE, "Rises", "mistake", "No."),
        (FUNCTION, lambda values, n: sum(values / n), "right", ""),
        (FUNCTION, lambda values, n: values.mean(), "wrong", "gives `1`, where `0.6` is right"),
    ],
)
def test_right_and_wrong_answers_are_received_alike(checker, answer, outcome, reply):
    question, shown = recorded(checker, answer)
    assert shown.status == "recorded"
    assert shown.message.endswith(". It will be marked after you hand it in.")
    verdict = judge(question, Record.unsealed(shown.record.sealed()).values)
    assert verdict[0] == outcome
    assert reply in verdict[1]


@pytest.mark.parametrize(
    ("checker", "answer", "advice"),
    [
        (NUMBER, ..., "Replace `...` with 2 numbers"),
        (NUMBER, 0.25, "you gave 1"),
        (NUMBER, "0.25, 3", "quotation marks"),
        (NUMBER, (np.nan, 3), "NaN"),
        (FORMULA, "p * exp(-x)", "SymPy expression"),
        (FORMULA, p * sp.Symbol("y"), "contains `y`"),
        (FORMULA, sp.Integral(p, (p, 0, x)), "integral"),
        (FORMULA, sp.log(-x), "no finite real value"),
        (FORMULA, sp.Function("f")(x), "no finite real value"),
        (CHOICE, "level", 'Choose `"Falls"` or `"rises"`'),
        (FUNCTION, lambda values, n: ..., "Replace `...`"),
        (FUNCTION, lambda values: 1, "TypeError"),
        (FUNCTION, lambda values, n: values / n, "gives 2 numbers, and should give 1"),
    ],
)
def test_an_answer_of_the_wrong_form_is_not_recorded(checker, answer, advice):
    _, shown = recorded(checker, answer)
    assert advice in shown.message
    assert list(shown._repr_mimebundle_()) == ["text/markdown"]


@pytest.mark.parametrize("lesson", [1, 2, 3, 6])
def test_a_practice_exercise_is_judged_in_the_same_way_as_homework(lesson):
    for exercise in exercises.of_lesson(lesson).values():
        if isinstance(exercise, Number):  # Some practice mistakes lie too near for homework.
            continue
        for answer, reply in [(exercise.answer, ""), *exercise.mistakes]:
            question, shown = recorded(exercise, exercise.resolve(answer))
            assert judge(question, shown.record.values)[1] == reply


def test_a_sheet_refuses_a_later_version_and_an_unknown_question():
    with pytest.raises(ml.MixlearnError, match="later mixlearn"):
        ml.homework.Sheet("a", version=2, forms={})
    with pytest.raises(ml.MixlearnError, match="questions 1, and not 2"):
        ml.homework.Sheet("a", version=1, forms={1: {"kind": "number", "size": 1}}).record(2, 0)


def test_of_two_mistakes_within_the_tolerance_the_nearer_is_named():
    checker = Number(answer=1, solution="", mistakes=[(2.0, "One."), (2.004, "Another.")])
    question, _ = recorded(checker, 1)
    assert [judge(question, [value])[1] for value in (2.001, 2.003)] == ["One.", "Another."]
