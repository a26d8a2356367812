"""The parameters as the engine holds them: logs of the rates and shapes, and the logit of p."""

from typing import NamedTuple

from mixlearn.arrays import Values
from mixlearn.inference.part import Logs
from mixlearn.symbolic.mixture import mixture_functions


class Parameters(NamedTuple):
    """Values of all the parameters, as arrays that broadcast against each other."""

    first: Logs
    second: Logs
    logit: Values

    def log_of(self, name: str) -> Values:
        if name == "p":
            return mixture_functions().log_shares(self.logit)[0]
        return self[kind_of(name)][name.startswith("shape")]


def kind_of(name: str) -> int:
    """0 for a parameter of kind 1, 1 for one of kind 2."""
    return int(name[-1]) - 1
