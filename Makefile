PYTHON ?= python3

# Modules are compiled when first imported: most of what gets installed never is.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test bench

demo: .venv/installed
	.venv/bin/encode demo

test: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy
	.venv-test/bin/pytest -q -n auto -rs

bench: .venv-bench/installed
	.venv-bench/bin/python -m compileall -q encode
	.venv-bench/bin/python -m benchmarks $(ONLY)

.venv/installed: EXTRAS =
.venv-test/installed: EXTRAS = [test]
.venv/installed .venv-test/installed: LAZILY = --no-compile
.venv-bench/installed: EXTRAS = [bench]

%/installed: pyproject.toml
	$(PYTHON) -m venv $*
	$*/bin/pip install --quiet $(LAZILY) --editable '.$(EXTRAS)' --config-settings editable_mode=compat
	touch $@
