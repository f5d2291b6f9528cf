PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test install lint bench messages pins

demo: .venv/runtime
	$(BIN)/python manage.py demo $(ARGS)

test: install
	$(BIN)/python -m pytest $(ARGS)

install: .venv/development

lint: install node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run
	npx eslint static
	npx prettier --check "static/**/*.js"

bench: install
	$(BIN)/python -m benchmarks $(ARGS)

# Collects the strings to translate, and compiles the translations. Needs GNU gettext.
MESSAGES := $(BIN)/python manage.py makemessages --all --no-location --no-obsolete -v0 -i tests -i node_modules -i var
messages: install
	$(MESSAGES)
	$(MESSAGES) --domain djangojs
	@sed -i.old '/^"POT-Creation-Date/d' parking/locale/*/*/*.po && rm parking/locale/*/*/*.old
	$(BIN)/python manage.py compilemessages -v0 -i .venv -i node_modules

# Rewrites the pinned files from pyproject.toml. ARGS=--upgrade moves to newer versions.
pins: install
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate $(ARGS) \
		pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate $(ARGS) \
		pyproject.toml --all-extras --group dev -c requirements.txt -o requirements-dev.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("FPS needs Python 3.11 or newer: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv

.venv/runtime: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@

.venv/development: requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@ .venv/runtime

node_modules: package.json
	npm install --no-audit --no-fund --no-package-lock
	@touch $@
