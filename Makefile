PYTHON ?= python3
PORT ?= 8000
VENV ?= .venv
TESTS ?=
QUICK = $(addprefix tests/,practice simulation records callboxes desk orders/test_assignment.py proof/test_impact.py)
TEMPLATES = $(wildcard templates/*.html templates/*/*.html)

unexport PYTHONDONTWRITEBYTECODE  # every command and test would compile Django afresh

.PHONY: run test quick check format bench release-record api-examples

run: $(VENV)/installed
	$(VENV)/bin/python manage.py demo --port $(PORT)

test: $(VENV)/installed-dev
	$(VENV)/bin/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal $(TESTS)

quick: $(VENV)/installed-dev
	$(MAKE) test TESTS="$(QUICK)"

check: $(VENV)/installed-dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/djade --target-version 5.2 --check $(TEMPLATES)
	$(VENV)/bin/djhtml --tabwidth 2 --check templates
	! LC_ALL=C.UTF-8 grep -nE '^.{121}' $(TEMPLATES)
	DJANGO_SETTINGS_MODULE=carw.settings CARW_HOME=$(VENV)/home $(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

format: $(VENV)/installed-dev
	$(VENV)/bin/ruff format .
	-$(VENV)/bin/djade --target-version 5.2 $(TEMPLATES)
	$(VENV)/bin/djhtml --tabwidth 2 templates

bench: $(VENV)/installed
	$(VENV)/bin/python benchmarks/run.py

release-record: $(VENV)/installed-dev
	$(VENV)/bin/python -m tests.release.record

api-examples: $(VENV)/installed-dev
	$(VENV)/bin/python -m tests.release.examples

$(VENV)/installed: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "carw needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	@echo "Installing what carw needs into $(VENV). This is done once, and takes about a minute."
	$(VENV)/bin/python -m pip install --disable-pip-version-check -r requirements.txt
	@touch $@

$(VENV)/installed-dev: $(VENV)/installed tests/requirements.txt
	$(VENV)/bin/python -m pip install --disable-pip-version-check -r tests/requirements.txt
	@touch $@
