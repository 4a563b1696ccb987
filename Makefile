PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

.PHONY: install run test test-package lint bench requirements

install: .venv/compiled

run: install
	@exec $(BIN)/kutay serve $(if $(PORT),--port $(PORT))

test: install
	$(BIN)/pytest $(PYTEST_ARGS)

test-package: .venv/installed
	$(BIN)/pytest -m package $(PYTEST_ARGS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# DATA names the folder of public instances and real calls; without it, only generated ships are measured.
bench: install
	$(BIN)/python -m benchmarks $(if $(DATA),--data $(DATA)) $(ONLY)

requirements: .venv/installed
	$(BIN)/pip-compile --quiet --extra dev --strip-extras --no-header --no-annotate --no-emit-index-url \
		--no-emit-find-links --no-emit-trusted-host --output-file requirements.txt pyproject.toml

.venv/installed: requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

# Numba's cache notices a change to a kernel's own file, but not to a file that the kernel calls into.
.venv/compiled: .venv/installed $(shell find solvers -name '*.py')
	@echo "Compiling the solvers; this takes about a minute, once."
	@find solvers -name '*.nb[ci]' -delete
	@$(BIN)/python -c "from solvers.planning.warm_up import warm_up_all; warm_up_all()"
	@touch $@
