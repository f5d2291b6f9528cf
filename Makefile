PYTHON ?= python3
BIN := .venv/bin
# More than two cores can run, as the browser tests mostly wait.
WORKERS ?= 3

ifeq ($(OS),Windows_NT)
$(error FPS does not run on Windows itself. Install WSL (wsl --install), and run make in its Linux shell)
endif

.PHONY: demo test test-slow install lint bench messages pins

demo: .venv/runtime
	$(BIN)/python manage.py demo $(ARGS)

test: install
	$(BIN)/python -m pytest -n $(WORKERS) -m "not slow" $(ARGS)

# Processes, installs, faults, large maps and SUMO. A file's tests stay together, as they share servers.
test-slow: install .venv/sumo
	$(BIN)/python -m pytest -n 2 --dist loadfile -m slow $(ARGS)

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
		pyproject.toml --group dev -c requirements.txt -o requirements-dev.txt
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate $(ARGS) \
		pyproject.toml --extra sumo -c requirements.txt -o requirements-sumo.txt

$(BIN)/python:
	@$(PYTHON) deploy/check_platform.py
	$(PYTHON) -m venv .venv

.venv/runtime: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@

.venv/development: requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@ .venv/runtime

.venv/sumo: requirements-sumo.txt | .venv/development
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --only-binary eclipse-sumo,libsumo -r $< \
		&& touch $@ || echo "SUMO could not be installed (on a Mac it needs macOS 15), so its tests will skip."

node_modules: package.json
	npm install --no-audit --no-fund --no-package-lock
	@touch $@
