PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n 2 --dist loadfile

# The extras that the pages need, with commas and no spaces. A new one goes here, and every target gets it.
PAGES := fast
EVERYTHING := $(PAGES),cluster,test,test-all,lint

.PHONY: run test test-all lint benchmark

run: .venv/with-$(PAGES)
	$(BIN)/streamlit run app.py

test: .venv/with-$(PAGES),test
	$(PYTEST) -m "not (browser or slow or install)"

test-all: .venv/with-$(EVERYTHING)
	$(PYTEST)

lint: .venv/with-$(EVERYTHING)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/with-$(PAGES),benchmark
	$(BIN)/python -m benchmarks.engines

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Each such file records that the project is installed with the extras in its name.
.venv/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[$*]"
	touch "$@"
