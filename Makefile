PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

# The editable install links each file, so it is made again when the list of files changes.
SOURCES := $(shell find app checkers instances runtime theory -type f -not -path '*/__pycache__/*' | sort | cksum | tr ' ' -)
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --config-settings editable_mode=strict
STAMPS := $(VENV)/installed-* $(VENV)/writer-* $(VENV)/developer-*

.PHONY: demo test coverage lint docs bench clean

demo: $(VENV)/installed-$(SOURCES)
	$(BIN)/adaptgap solve examples/sensors.toml --rounds 1,2
	$(BIN)/adaptgap solve example-4.1:n=6 --rounds 1
	$(BIN)/adaptgap check lemma-4.2 example-4.1
	$(BIN)/adaptgap census --items 3 --elements 3 --outcomes 2 --denominator 2 --rounds 1,2

test: $(VENV)/developer-$(SOURCES)
	$(BIN)/pytest --quiet --numprocesses 2 --dist worksteal

# Commands that the tests start are measured too. Their workers and compiled kernels are not.
coverage: $(VENV)/developer-$(SOURCES)
	$(BIN)/pytest --quiet --numprocesses 2 --dist worksteal --cov --cov-report term --cov-report html

lint: $(VENV)/developer-$(SOURCES)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p adaptgap
	$(BIN)/lint-imports

docs: $(VENV)/writer-$(SOURCES)
	$(BIN)/python -m sphinx --fail-on-warning --quiet --fresh-env docs build/site
	@echo "Open build/site/index.html in a browser."

bench: $(VENV)/developer-$(SOURCES)
	$(BIN)/python benchmarks/storm.py

clean:
	rm -rf $(VENV) build *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed-$(SOURCES): pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	rm -f $(STAMPS)
	touch $@

$(VENV)/writer-$(SOURCES): pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[docs]'
	rm -f $(STAMPS)
	touch $@ $(VENV)/installed-$(SOURCES)

$(VENV)/developer-$(SOURCES): pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	rm -f $(STAMPS)
	touch $@ $(VENV)/installed-$(SOURCES) $(VENV)/writer-$(SOURCES)
