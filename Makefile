PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
# Each core has a worker, so threads in BLAS only wait. Without bytecode, each job would compile its imports anew.
TEST_ENV := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=

.PHONY: demo install test test-slow test-install test-conda test-oldest test-newest lint verify bench lock docs

demo: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES)
	@echo "The demo's report, of simulated data: $(CURDIR)/results/demo/report.html"

install: $(INSTALLED)

$(INSTALLED): envs/requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --no-compile --no-deps --require-hashes -r envs/requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	-$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib workflow scripts
	$(BIN)/python envs/compile_kernels.py
	touch $@

test: $(INSTALLED)
	$(TEST_ENV) $(BIN)/pytest -n auto --dist loadgroup -m "not slow"

test-slow: $(INSTALLED)
	$(TEST_ENV) $(BIN)/pytest -n auto --dist loadgroup -m "slow and not install and not conda"

test-install: $(INSTALLED)
	$(TEST_ENV) $(BIN)/pytest -m install

test-conda: $(INSTALLED)
	conda --version
	$(TEST_ENV) $(BIN)/pytest -m conda

# The rules' environments follow the lock, so their results are compared only with those of the lock's versions.
test-oldest test-newest: test-%:
	bash envs/unlocked.sh $* .venv-$* $(PYTHON)
	$(TEST_ENV) .venv-$*/bin/pytest -n auto --dist loadgroup -m "not conda" \
		-k "not test_each_environment_is_enough_for_its_rules"

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/Snakefile workflow/rules
	$(BIN)/snakemake --lint

verify: $(INSTALLED)
	$(BIN)/snakemake verify --cores $(CORES) --forceall --configfile tests/reference/study.yaml

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(ONLY)

lock:
	$(BIN)/uv pip compile pyproject.toml --all-extras --group dev --group peers --universal \
		--python-version 3.11 --generate-hashes --no-header --quiet --output-file envs/requirements.lock
	$(BIN)/python envs/generate.py

docs: $(INSTALLED)
	$(BIN)/python docs/write_reference.py
