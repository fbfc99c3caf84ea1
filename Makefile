PYTHON ?= python3
PORT ?= 8000
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt

.PHONY: demo test lint format translations

demo: $(VENV)/.demo
	@exec $(BIN)/vqa demo --port $(PORT) $(ARGS)

test: $(VENV)/.test
	$(BIN)/python -m tests.browser.chromium
	$(BIN)/python -m pytest --numprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

# Django's settings create a data folder, which should not be the user's own.
lint: export VQA_DATA_DIR := $(VENV)/lint-data
lint: $(VENV)/.lint node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py check --fail-level WARNING
	$(BIN)/python manage.py makemigrations --check --dry-run
	npx --no -- tsc --checkJs
	npx --no -- biome ci --error-on-warnings

format: $(VENV)/.lint node_modules
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	npx --no -- biome check --write

# Needs GNU gettext. The compiled catalogue is committed, so that installing does not.
translations: export VQA_DATA_DIR := $(abspath $(VENV))/lint-data
translations: $(VENV)/.lint
	cd assessments && $(abspath $(BIN))/python ../manage.py makemessages --all --no-location --no-obsolete
	cd assessments && $(abspath $(BIN))/python ../manage.py compilemessages

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "VQA Lab needs Python 3.11 or newer: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.demo $(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml requirements.txt | $(BIN)/pip
	@echo "Installing into $(VENV); this happens once."
	@$(INSTALL) --editable ".[demo,$*]"
	@$(BIN)/python -m compileall -q vqa_site frontend analysis assessments screening stimuli
	@touch $@

node_modules: package.json
	npm install --no-audit --no-fund --no-package-lock
	@touch $@
