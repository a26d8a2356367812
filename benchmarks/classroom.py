"""Many students on one machine: memory and slider delay, and what a larger class would need.

    python -m benchmarks.classroom [--kernels 10] [--moves 20]

Prints the two tables of docs/teaching.md. Each kernel runs the tour, and then gets the messages
that a browser sends for steps of the posterior lab's time slider. A move is timed until the kernel
has sent its new picture and is idle, so the network and the browser are left out.
"""

import argparse
import math
import random
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import nbformat
import psutil
from jupyter_client import KernelManager

from benchmarks.lessons import TOUR
from benchmarks.timing import machine, one_thread, shown
from mixlearn.commands.kernel import OwnKernel
from tests.browser.driver import PATIENCE, jupyterlab

PAUSE = 2.0
"""Mean seconds between one student's moves."""
OPEN_LESSONS = 2
BUSY = 0.7
"""The share of the time for which a core may work. Queues grow fast beyond it."""
CLASSES = 30, 100

FIND_SLIDER = """import gc
lab = next(x for x in gc.get_objects() if type(x) is ml.labs.Lab and "time" in x.controls)
lab._repeatable = False  # The worst case: every frame is computed.
print(lab.controls["time"].widget.model_id, lab.controls["time"].widget.index)"""


class Student:
    """One kernel, driven as its browser would drive it."""

    def __init__(self, stack, seed):
        manager = KernelManager(kernel_spec_manager=OwnKernel())
        manager.start_kernel(cwd=stack.enter_context(tempfile.TemporaryDirectory()))
        stack.callback(manager.shutdown_kernel, now=True)
        self.process = psutil.Process(manager.provisioner.pid)
        self.client = manager.blocking_client()
        self.client.start_channels()
        stack.callback(self.client.stop_channels)
        self.client.wait_for_ready(timeout=PATIENCE)
        self.random = random.Random(seed)
        self.moves, self.pictures = 0, []

    def cpu(self):
        return sum(self.process.cpu_times()[:2])

    def run_all(self):
        start = time.perf_counter()
        for cell in nbformat.read(TOUR, as_version=4).cells:
            if cell.cell_type == "code":
                self._replies(self.client.execute(cell.source))
        return time.perf_counter() - start

    def find_slider(self):
        replies = self._replies(self.client.execute(FIND_SLIDER))
        self.slider, end = "".join(reply["content"].get("text", "") for reply in replies).split()
        self.end = int(end)

    def move(self):
        """Step the slider, ten stops down from its end and back. Returns the delay."""
        self.moves += 1
        state = {"index": self.end - 10 + abs(self.moves % 20 - 10)}
        update = {"method": "update", "state": state, "buffer_paths": []}
        message = self.client.session.msg("comm_msg", {"comm_id": self.slider, "data": update})
        start = time.perf_counter()
        self.client.shell_channel.send(message)
        replies = self._replies(message["header"]["msg_id"])
        delay = time.perf_counter() - start
        states = (reply["content"].get("data", {}).get("state", {}) for reply in replies)
        frames = (str(state.get("value")) for state in states)
        pictures = [len(frame.encode()) for frame in frames if "mixlearn-figure" in frame]
        if not pictures:
            raise SystemExit("A move brought no new picture.")
        self.pictures += pictures
        return delay

    def work(self, moves, wait):
        delays = []
        for _ in range(moves):
            wait(self)
            delays.append(self.move())
        return delays

    def _replies(self, request):
        replies = []
        while not replies or replies[-1]["content"].get("execution_state") != "idle":
            reply = self.client.get_iopub_msg(timeout=10 * PATIENCE)
            if reply["msg_type"] == "error":
                raise SystemExit("\n".join(reply["content"]["traceback"]))
            if reply["parent_header"].get("msg_id") == request:
                replies.append(reply)
        return replies


def server_memory():
    """A hub gives each student a Jupyter server as well as kernels."""
    with tempfile.TemporaryDirectory() as folder, jupyterlab(folder) as server:
        return psutil.Process(server["pid"]).memory_info().rss


def spread(delays):
    slow = statistics.quantiles(delays, n=20, method="inclusive")[-1]
    return f"{shown(statistics.median(delays))} ({shown(slow)})"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kernels", type=int, default=10)
    parser.add_argument("--moves", type=int, default=20, help="for each kernel and pattern")
    options = parser.parse_args()
    count, moves = options.kernels, options.moves
    if count < 1 or moves < 2:
        parser.error("Ask for at least one kernel and two moves.")
    one_thread()
    server = server_memory()

    with ThreadPoolExecutor(count) as pool, ExitStack() as stack:
        students = [Student(stack, seed) for seed in range(count)]
        together = threading.Barrier(count, timeout=10 * PATIENCE)

        def cpu():
            return statistics.mean(student.cpu() for student in students)

        def everyone(wait):
            runs = pool.map(lambda student: student.work(moves, wait), students)
            return [delay for run in runs for delay in run]

        before = cpu()
        run_all = max(pool.map(Student.run_all, students))
        run_cpu = cpu() - before
        for student in students:
            student.find_slider()
        alone = students[0].work(moves, lambda _: None)
        before = cpu()
        paced = everyone(lambda student: time.sleep(student.random.expovariate(1 / PAUSE)))
        burst = everyone(lambda _: together.wait())
        move_cpu = (cpu() - before) / (2 * moves)
        kernel = max(student.process.memory_info().rss for student in students)

    print(machine(), end="\n\n")
    rows = {
        "Memory of the largest kernel": f"{kernel / 1e6:.0f} MB",
        "Memory of an idle Jupyter server": f"{server / 1e6:.0f} MB",
        'CPU time of one "Run all"': shown(run_cpu),
        'Longest wait when all choose "Run all" together': shown(run_all),
        "CPU time of one move": shown(move_cpu),
        "Frame sent for one move": f"{statistics.median(students[0].pictures) / 1e3:.0f} kB",
        "Delay, one student moving": spread(alone),
        f"Delay, each moving about every {PAUSE:g} s": spread(paced),
        "Delay, all moving at the same instant": spread(burst),
    }
    print(f"| With {count} kernels | Measured |\n|---|---|")
    for label, figure in rows.items():
        print(f"| {label} | {figure} |")
    print('\n| Students | Memory | Cores | Wait when all choose "Run all" |\n|---|---|---|---|')
    for size in CLASSES:
        memory = math.ceil(size * (server + OPEN_LESSONS * kernel) / 1e9)
        cores = math.ceil(size * move_cpu / PAUSE / BUSY)
        print(f"| {size} | {memory} GB | {cores} | {size * run_cpu / cores:.0f} s |")


if __name__ == "__main__":
    main()
