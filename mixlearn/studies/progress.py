"""A progress bar that stays away from short work."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import Any

from mixlearn.errors import require

_QUIET_SECONDS = 2.0


@contextmanager
def progress_bar(
    wanted: bool | None, total: float, **look: Any
) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the work done. For None, the bar comes after a while."""
    if wanted is not None:
        require(wanted, bool, "progress", "True, False or None")
    bar, due = None, monotonic() + _QUIET_SECONDS

    def show(done: float) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(done - bar.n)
        elif wanted or (wanted is None and done < total and monotonic() > due):
            # In a notebook this imports ipywidgets, which short work has no use for.
            from tqdm.auto import tqdm

            bar = stack.enter_context(tqdm(total=total, initial=done, leave=False, **look))

    with ExitStack() as stack:
        show(0)
        yield show
