PYTHON ?= python3
BIN := .venv/bin
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: compile demo test docs board lint bench bench-rendezvous verify validate yamcs

demo: .venv/installed
	$(BIN)/restation simulate weak-thruster --out runs/demo

test: .venv/installed-dev
	$(MAKE) --jobs 2 lint compile
	$(BIN)/pytest --numprocesses 2 --dist worksteal

compile: .venv/installed-dev
	$(BIN)/python -m guidance.delivery.shipping.ahead

# On emulated processors. docs/architecture.md names the Debian packages that it needs.
board: compile
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m board -rs tests/hil

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The API reference from the docstrings, and then the manual as a site in build/manual.
docs: .venv/installed-dev
	$(BIN)/python docs/site/api_reference.py
	$(BIN)/mkdocs build --config-file docs/site/mkdocs.yml

# The full-size campaigns, of which `make test` runs samples.
verify: .venv/installed
	$(BIN)/python -m tests.campaigns

# Fly an example into Yamcs, which stays up until Ctrl-C. It needs Java.
yamcs: .venv/installed-yamcs
	$(BIN)/restation-hil yamcs bench-faults

# Against Orekit, Basilisk and Yamcs. It needs Java.
validate: .venv/installed-validate .venv/installed-yamcs
	$(BIN)/python -m tests.validation

bench: .venv/installed-bench .venv/installed-validate .venv/release/installed
	$(BIN)/python -m tests.benchmarks

# The last release, which the benchmarks run beside this checkout.
.venv/release/installed:
	$(PYTHON) -m venv .venv/release
	git archive --prefix=source/ 399f0cc | tar -x -C .venv/release
	.venv/release/bin/pip install --quiet --disable-pip-version-check --editable .venv/release/source
	touch $@

# pykep pins an older heyoka than the other benchmarks use, so it has an environment of its own.
bench-rendezvous: .venv/pykep/installed
	.venv/pykep/bin/python -m tests.benchmarks.rendezvous

.venv/pykep/installed: .venv/installed
	$(PYTHON) -m venv .venv/pykep
	.venv/pykep/bin/pip install --quiet --disable-pip-version-check --prefer-binary --editable '.[bench-rendezvous]'
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

# In one pass, and with no byte code for the many modules that are never imported.
.venv/installed-dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --prefer-binary --no-compile --editable '.[dev]'
	touch .venv/installed $@

.venv/installed-%: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --prefer-binary --editable '.[$*]'
	touch $@
