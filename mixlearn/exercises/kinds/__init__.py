"""The four kinds of exercise."""

from mixlearn.exercises.kinds.base import Exercise
from mixlearn.exercises.kinds.choice import Choice
from mixlearn.exercises.kinds.formula import Formula
from mixlearn.exercises.kinds.function import Function
from mixlearn.exercises.kinds.number import Number

__all__ = ["Choice", "Exercise", "Formula", "Function", "Number"]
