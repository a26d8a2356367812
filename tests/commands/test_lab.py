import json
import os
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest

from mixlearn import cli
from mixlearn.commands import lab, lessons
from tests.browser.driver import PATIENCE, started

ROOT = Path(__file__).parents[2]


@pytest.fixture
def launches(monkeypatch, tmp_path):
    """The arguments of each JupyterLab that would have started."""
    calls = []
    monkeypatch.setattr(lab, "_launch", calls.append)
    monkeypatch.chdir(tmp_path)
    return calls


def test_a_second_run_keeps_edits_and_restores_what_is_missing(launches):
    mine = Path(lab.DEFAULT_FOLDER, lessons.FIRST)
    assert cli.main(["lab"]) == 0
    mine.write_text("my work")
    cli.main(["lab"])
    assert mine.read_text() == "my work"
    mine.unlink()
    cli.main(["lab"])
    assert mine.read_bytes() == (lessons.source() / lessons.FIRST).read_bytes()


def test_inside_the_course_folder_no_second_course_is_made(launches, monkeypatch):
    cli.main(["lab"])
    monkeypatch.chdir(lab.DEFAULT_FOLDER)
    cli.main(["lab"])
    assert launches[0] == launches[1]


def test_fresh_copies_overwrite_nothing(launches):
    cli.main(["lab", ".", "--fresh", "0"])
    edited = [Path(lessons.FIRST), Path("00_start_here_fresh.ipynb")]
    for path in edited:
        path.write_text("my work")
    cli.main(["lab", ".", "--fresh", "start_here"])
    assert [path.read_text() for path in edited] == ["my work"] * 2
    assert Path("00_start_here_fresh_2.ipynb").read_bytes() == lessons.find("0").read_bytes()
    assert "--LabApp.default_url=/lab/tree/00_start_here_fresh_2.ipynb" in launches[1]


@pytest.mark.parametrize(
    ("words", "message"),
    [(["--fresh", "99"], "Choose from 00_start_here"), (["taken"], "taken is a file")],
)
def test_refusals_start_and_write_nothing(words, message, launches, capsys):
    Path("taken").touch()
    assert cli.main(["lab", *words]) == 1
    assert message in capsys.readouterr().err
    assert (launches, os.listdir()) == ([], ["taken"])


@pytest.mark.parametrize(
    "line",
    [
        "mine --port 9000 --no-browser",
        "--port 9000 --no-browser mine",
        "--port=9000 mine --no-browser",
    ],
)
def test_other_options_go_to_jupyterlab(line, launches):
    cli.main(["lab", *line.split()])
    assert launches[0][-2:] == ["--port=9000", "--no-browser"]
    assert os.listdir() == ["mine"]


@pytest.mark.parametrize("user", [0, 1000])
def test_only_root_gets_allow_root(user, launches, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    cli.main(["lab"])
    assert ("--allow-root" in launches[0]) == (user == 0)


def test_the_default_folder_is_ignored_by_git():
    assert f"{lab.DEFAULT_FOLDER}/" in (ROOT / ".gitignore").read_text().split()


@pytest.fixture
def server(tmp_path):
    """A real `mixlearn lab`, for a user whose "python3" kernel belongs to another Python."""
    kernel = tmp_path / "data" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["elsewhere"], "display_name": "Other"}')
    environment = os.environ | {
        "JUPYTER_PATH": str(tmp_path / "data"),
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_RUNTIME_DIR": str(tmp_path / "run"),
    }
    command = [sys.executable, "-m", "mixlearn", "lab", "my course", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as process:
        try:
            yield started(process, tmp_path / "run")
        finally:
            process.terminate()


def test_the_real_server(server):
    def get(path):
        with closing(HTTPConnection("localhost", server["port"], timeout=PATIENCE)) as connection:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.getheader("Location"), response.read()

    token = f"?token={server['token']}"
    assert server["hostname"] == "localhost"
    assert get(f"/api/contents/{lessons.FIRST}")[0] == 403
    assert get(f"/api/contents/{lessons.FIRST}{token}")[0] == 200
    assert get(f"/{token}")[1].startswith(f"/lab/tree/{lessons.FIRST}")
    kernels = json.loads(get(f"/api/kernelspecs{token}")[2])["kernelspecs"]
    assert kernels["python3"]["spec"]["argv"][0] == sys.executable
