PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: demo serve install install-dev test lint format lock

demo: install
	$(BIN)/riskpanel demo --port $(PORT)

serve: install
	$(BIN)/riskpanel serve --port $(PORT)

test: install-dev
	$(BIN)/pytest -q -n 3 --dist loadgroup -m "not workers"
	TEST_ON=postgresql $(BIN)/pytest -q -n 3 --dist loadgroup -m database

lint: install-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint --check --quiet frontend/templates
	RISKPANEL_DATA=.mypy_cache/data $(BIN)/mypy
	$(BIN)/lint-imports

format: install-dev
	$(BIN)/ruff format .
	$(BIN)/djlint --reformat --quiet --warn frontend/templates

install: .venv/.installed

install-dev: .venv/.installed-dev

.venv/.installed: requirements.txt requirements-fast.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Riskpanel needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --only-binary :all: -r requirements-fast.txt || echo "No numba here, so fault trees use NumPy alone."
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv/.installed-dev: .venv/.installed requirements-dev.txt
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@

# Pins the dependencies in pyproject.toml for every platform.
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
lock: install
	$(BIN)/pip install --quiet uv
	$(COMPILE) -o requirements.txt
	$(COMPILE) --extra fast -c requirements.txt | grep -E '^(numba|llvmlite)=' > requirements-fast.txt
	$(COMPILE) --extra dev -c requirements.txt -o requirements-dev.txt
