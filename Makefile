# The system's own Python is built with optimisations that pyenv's lacks. It can be used if it can make a venv.
SYSTEM_PYTHON := /usr/bin/python3.11
PYTHON ?= $(shell $(SYSTEM_PYTHON) -c "import ensurepip" 2>/dev/null && echo $(SYSTEM_PYTHON) || command -v python3.11 || command -v python3)
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet
LOCK := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
# Many tests wait for other processes, so there are more of them than cores.
TEST_PROCESSES ?= 4
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install run test test-package lint bench pictures requirements

install: .venv/installed
	@$(BIN)/kutay compile

run: .venv/installed
	@exec $(BIN)/kutay serve $(if $(PORT),--port $(PORT))

test: .venv/tools install
	$(BIN)/pytest --numprocesses $(TEST_PROCESSES) $(PYTEST_ARGS)

test-package: .venv/tools
	$(BIN)/pytest -m package $(PYTEST_ARGS)

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# DATA names the folder of public instances and real calls; without it, only generated ships are measured.
bench: .venv/tools install
	$(BIN)/python -m benchmarks $(if $(DATA),--data $(DATA)) $(ONLY)

pictures: .venv/tools install
	$(BIN)/python -m docs.take_pictures

requirements: .venv/tools
	$(LOCK) --output-file requirements.txt
	$(LOCK) --extra dev --constraint requirements.txt --output-file requirements-dev.txt

# Where a pinned version has no wheel for this machine, take the newest versions that have.
.venv/installed: requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) --only-binary :all: --constraint requirements.txt --editable . || $(PIP) --prefer-binary --editable .
	touch $@

.venv/tools: .venv/installed requirements-dev.txt
	$(PIP) --only-binary :all: --requirement requirements-dev.txt || $(PIP) --prefer-binary --editable ".[dev]"
	touch $@
