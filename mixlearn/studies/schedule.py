"""Running blocks in order, here or on an executor, with a progress bar if they take long."""

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from itertools import islice

from mixlearn.errors import require
from mixlearn.studies.blocks import Block, blocks, run_block
from mixlearn.studies.design import Design
from mixlearn.studies.progress import progress_bar

# Enough to keep a cluster busy, without queueing a million futures.
_MOST_PENDING = 1024


def finished_blocks(
    designs: Sequence[Design], executor: Executor | None, progress: bool | None
) -> Iterator[tuple[Design, Block]]:
    if executor is not None:
        require(executor, Executor, "executor", "concurrent.futures.ProcessPoolExecutor()")
    jobs = [(design, rows) for design in designs for rows in blocks(design)]
    total, done = sum(design.replications for design in designs), 0
    bar = progress_bar(progress, total, unit=" replications")
    with bar as show, closing(_results(jobs, executor)) as results:
        for (design, rows), block in zip(jobs, results, strict=True):
            done += len(rows)
            show(done)
            yield design, block


def _results(
    jobs: list[tuple[Design, range]], executor: Executor | None
) -> Generator[Block, None, None]:
    if executor is None:
        yield from (run_block(*job) for job in jobs)
        return
    submitted = (executor.submit(run_block, *job) for job in jobs)
    pending: deque[Future[Block]] = deque()
    try:
        pending.extend(islice(submitted, _MOST_PENDING))
        while pending:
            yield pending.popleft().result()
            pending.extend(islice(submitted, 1))
    finally:
        for future in pending:
            future.cancel()
