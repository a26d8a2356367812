# `make lab` opens the course and `make test` runs the tests. Each sets up what it needs.
# ARGS goes to the command: make lab ARGS="--port 9000", make test ARGS=tests/data

PYTHON ?= python3
VENV ?= .venv
RUN = $(VENV)/bin/python
SCRIPTS = mixlearn/book/assets/*.js mixlearn/labs/top.js

.PHONY: lab test lint lint-scripts

lab: $(VENV)/.course
	$(RUN) -m mixlearn lab $(ARGS)

# One BLAS thread a worker, or the two workers fight over the cores. The tests start many
# kernels, which need not each compile the package. With worksteal a folder stays with one worker,
# so its derivations are made once.
test: $(VENV)/.tools
	$(RUN) -m compileall -q mixlearn
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 $(RUN) -m pytest -n 2 --dist worksteal $(ARGS)

lint: $(VENV)/.tools
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

# The scripts are not modules, since a page on a disk cannot load those.
# Node.js is needed only to check them.
lint-scripts:
	npx --yes @biomejs/biome@2.6.11 lint --error-on-warnings \
		--skip suspicious/noRedundantUseStrict $(SCRIPTS)
	npx --yes --package typescript@5.9 tsc --allowJs --checkJs --noEmit --strict --target es2023 \
		$(SCRIPTS)

$(VENV)/.course: pyproject.toml | $(VENV)/bin/pip
	$(RUN) -m pip install --disable-pip-version-check -e .
	touch $@

$(VENV)/.tools: pyproject.toml | $(VENV)/bin/pip
	$(RUN) -m pip install --disable-pip-version-check -e ".[test]"
	touch $@ $(VENV)/.course

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
	"mixlearn needs Python 3.11 or later. Name one: make $(MAKECMDGOALS) PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
