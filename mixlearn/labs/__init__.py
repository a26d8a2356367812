"""Live figures with controls, for a notebook: `ml.labs.posterior(model, data, prior)`.

`ALL` holds every lab by name. Each builds with no arguments, and takes starting values for its
controls as keywords. `interact` makes a lab from a function of your own.

>>> import mixlearn as ml
>>> ml.labs.ALL["posterior"](time=2).values["time"]
2.0
"""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from pkgutil import iter_modules

from mixlearn.labs import catalogue
from mixlearn.labs.lab import Lab
from mixlearn.labs.own_function import interact
from mixlearn.labs.top import start_at_the_top

_NAMES = [module.name for module in iter_modules(catalogue.__path__) if module.name[0] != "_"]


class _Catalogue(Mapping[str, Callable[..., Lab]]):
    """The labs by name. Each is imported when it is first asked for."""

    def __getitem__(self, name: str) -> Callable[..., Lab]:
        if name not in _NAMES:
            raise KeyError(f"There is no lab named {name!r}. The labs are {', '.join(_NAMES)}.")
        return getattr(import_module(f"{catalogue.__name__}.{name}"), name)

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)

    def __repr__(self) -> str:
        return f"<labs: {', '.join(_NAMES)}>"


ALL = _Catalogue()
__all__ = ["ALL", "Lab", "interact", "start_at_the_top"]
__all__ += _NAMES


def __getattr__(name: str) -> Callable[..., Lab]:
    try:
        return ALL[name]
    except KeyError as missing:
        raise AttributeError(*missing.args) from None


def __dir__() -> list[str]:
    return __all__
