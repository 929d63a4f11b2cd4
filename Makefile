# Each target makes its own environment in .venv, from the versions pinned in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo serve test lint pins clean

demo: .venv/installed
	$(BIN)/shoptwin replay alarm-panel-week

serve: .venv/installed
	$(BIN)/shoptwin serve

# Compiled first, so that the test processes do not each do it.
test: .venv/installed-dev
	$(BIN)/shoptwin plan case-1 --iterations 1 > /dev/null & \
	$(BIN)/shoptwin plan alarm-panel-week --iterations 1 > /dev/null && wait $$!
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Moves every pin to the newest version that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear .venv-pins
	.venv-pins/bin/python -m pip install --quiet '.[dev,postgres,cluster]'
	.venv-pins/bin/python -m pip freeze --exclude shoptwin > constraints.txt
	rm -rf .venv-pins

clean:
	rm -rf .venv build dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "shoptwin needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev,postgres,cluster]'
	@touch $@ .venv/installed
