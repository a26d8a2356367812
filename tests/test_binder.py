"""Binder installs the package without its dependencies, so its pins must keep up with them."""

import json
import tomllib
from pathlib import Path

import pytest
from jupyterlab.commands import get_app_dir
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from mixlearn.commands import lessons

ROOT = Path(__file__).parents[1]
BINDER = ROOT / "binder"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.mark.parametrize("needed", list(map(Requirement, PROJECT["dependencies"])), ids=str)
def test_each_dependency_is_pinned_within_its_range(needed):
    lines = (BINDER / "requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    name = canonicalize_name(needed.name)
    assert name in pins, "Run the command at the top of binder/requirements.txt."
    assert pins[name] in needed.specifier


def test_the_pins_are_for_binders_python():
    version = (BINDER / "runtime.txt").read_text().strip().removeprefix("python-")
    assert version in SpecifierSet(PROJECT["requires-python"])
    assert f"--python-version {version} " in (BINDER / "requirements.txt").read_text()


def test_jupyterlab_knows_each_overridden_setting_and_its_value():
    overrides = json.loads((BINDER / "overrides.json").read_text())
    assert {"commsOverSubshells": "disabled"} in overrides.values()
    for plugin, settings in overrides.items():
        schema = Path(get_app_dir(), "schemas", f"{plugin.replace(':', '/')}.json")
        known = json.loads(schema.read_text(encoding="utf-8"))["properties"]
        for name, value in settings.items():
            assert value in [choice["const"] for choice in known[name]["oneOf"]]


def test_the_workspace_opens_the_first_lesson():
    workspace = json.loads((BINDER / "workspace.json").read_text())["data"]
    current = workspace["layout-restorer:data"]["main"]["current"]
    assert (ROOT / workspace[current]["data"]["path"]).samefile(lessons.source() / lessons.FIRST)
