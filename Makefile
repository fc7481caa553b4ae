PYTHON ?= python3.11
BIN := .venv/bin

.PHONY: paper test test-full test-slurm lint benchmarks pins

paper: .venv/ready
	$(BIN)/python -m snakemake --cores 8

test: .venv/ready
	$(BIN)/python -m pytest -n 2 --dist loadfile

# The property tests on all their seeds, and the examples at full size.
test-full: .venv/ready
	$(BIN)/python -m pytest -n 2 --dist loadfile --full

# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
test-slurm: .venv/ready
	tests/slurm/with-slurm $(BIN)/python -m pytest -m slurm tests/slurm

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/python -m snakefmt --check Snakefile workflow
	$(BIN)/python -m snakemake --lint

benchmarks: .venv/ready
	status=0; for name in hyperterminants integrate methods paper sweeps; do \
		$(BIN)/python benchmarks/$$name.py || status=1; done; exit $$status

# Needs uv.
pins:
	uv pip compile --universal --python-version 3.11 --extra dev --no-header --no-annotate \
		pyproject.toml -o requirements.txt

.venv/ready: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
