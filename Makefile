PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmark

run: .venv/with-fast
	$(BIN)/streamlit run app.py

test: .venv/with-fast,cluster,test
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: .venv/with-fast,cluster,test,lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/with-fast,benchmark
	$(BIN)/python -m benchmarks.engines

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Each such file records that the project is installed with the extras in its name.
.venv/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[$*]"
	touch "$@"
