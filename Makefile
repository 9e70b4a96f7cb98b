# Every target makes its own virtual environment, so only Python 3.11+ and make are needed.
PYTHON ?= python3
JOBS ?= 2
BIN := .venv/bin
VRPSA := $(BIN)/vrpsa
STUDIES := baseline paper tight open sensitivity density costs controllers day smoke

.PHONY: demo install test lint types format wheel-check instances helsinki upgrades bench $(STUDIES)

demo: install
	$(VRPSA) solve P-n40-k5 --budget 2

install: .venv/installed

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@ .venv/installed

test: .venv/installed-dev
	$(BIN)/pytest -q -n $(JOBS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: .venv/installed-dev
	$(BIN)/mypy

format: .venv/installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# Installs a wheel into a new environment, and uses it in an empty folder with an empty cache.
wheel-check: | $(BIN)/python
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away" "$(CURDIR)/build"' EXIT; \
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir "$$away" .; \
	$(BIN)/python -m venv "$$away/env"; cd "$$away"; env/bin/pip install --quiet --no-compile ./*.whl; \
	VRPSA_CACHE=cache env/bin/vrpsa solve P-n40-k5 --budget 2 --method two-phase | tee summary; \
	grep -q "Routing cost 452.3 " summary; \
	VRPSA_CACHE="$$away/cache" PATH="$$away/env/bin:$$PATH" python "$(CURDIR)/tests/own_method_page.py"

instances: install
	$(VRPSA) build-instances configs/instances.yaml

$(STUDIES): install
	$(VRPSA) sweep configs/$@.yaml --jobs $(JOBS)
	$(VRPSA) report results/$@ --html results/$@/report.html --figures results/$@
	$(VRPSA) report results/$@ --format markdown > results/$@/tables.md

upgrades: install
	$(BIN)/python -m benchmarks.upgrades --jobs $(JOBS)

# After `make density`, `make keep-density` puts its tables, figures and page into the manual.
keep-%: install
	cp results/$*/tables.md results/$*/*.png $(wildcard results/$*/report.html) docs/studies/$*/
	$(if $(filter tight open,$*),$(BIN)/python -m benchmarks.records $*)

helsinki: .venv/installed-example
	$(BIN)/python examples/helsinki_inputs.py instances/helsinki
	$(VRPSA) size configs/helsinki.yaml --shift 4h --shift-cost 120 --late-stops 2% --day-noise 0.1 \
		--time-limit 3 --jobs $(JOBS) --output results/helsinki

# `make bench PARTS="search bound"` runs some parts only. CITY names street configs to measure on.
bench: .venv/installed-example
	$(BIN)/python -m benchmarks --jobs $(JOBS) $(addprefix --city ,$(CITY)) $(PARTS)
