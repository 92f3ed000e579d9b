PYTHON ?= python3
PORT ?= 8000
VENV ?= .venv
TESTS ?=

.PHONY: run test check bench release-record

run: $(VENV)/installed
	$(VENV)/bin/python manage.py demo --port $(PORT)

test: $(VENV)/installed-dev
	$(VENV)/bin/python -m pytest -q -n auto --maxprocesses 4 $(TESTS)

check: $(VENV)/installed-dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	DJANGO_SETTINGS_MODULE=carw.settings CARW_HOME=$(VENV)/home $(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

bench: $(VENV)/installed
	$(VENV)/bin/python benchmarks/run.py

release-record: $(VENV)/installed-dev
	$(VENV)/bin/python -m tests.release.record

$(VENV)/installed: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "carw needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	@touch $@

$(VENV)/installed-dev: $(VENV)/installed tests/requirements.txt
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check -r tests/requirements.txt
	@touch $@
