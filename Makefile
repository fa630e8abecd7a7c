# Each target makes the virtual environment that it needs, under build/.
PYTHON ?= python3
SOURCES := pyproject.toml CMakeLists.txt $(shell find cpp python -name '*.[ch]pp' -o -name '*.py' -o -name '*.pyi')
CPP_FILES := $(shell find cpp tests -name '*.[ch]pp')

.PHONY: run test test-slow bench lint format sanitize sanitize-quick platforms packages clean
.DELETE_ON_ERROR:
.SECONDARY:

run: build/env-plot/installed
	build/env-plot/bin/python examples/real_signals.py

test: build/env-test/installed
	OPENBLAS_NUM_THREADS=1 build/env-test/bin/python -m pytest --numprocesses=auto --dist=worksteal

test-slow: build/env-test/installed
	build/env-test/bin/python -m pytest -m slow

bench: build/env-bench/installed
	build/env-bench/bin/python -m pytest benchmarks -q --benchmark-json=build/bench.json \
		--benchmark-max-time=0.3 --benchmark-columns=median,rounds
	build/env-bench/bin/python benchmarks/report.py build/bench.json

lint: build/env-lint/ready
	PATH="$(CURDIR)/build/env-lint/bin:$$PATH" scripts/lint $(CPP_FILES)

format: build/env-lint/ready
	build/env-lint/bin/ruff format .
	build/env-lint/bin/clang-format -i $(CPP_FILES)

sanitize: build/env-test/installed
	scripts/sanitize address,undefined tests --ignore tests/test_instruction_sets.py -m 'not slow and not measures_memory'
	scripts/sanitize thread tests/test_threads.py -k 'not fork and not how_many'

sanitize-quick: build/env-test/installed
	scripts/sanitize address,undefined tests/test_bindings.py tests/test_properties.py tests/test_threads.py

platforms: build/env-lint/ready
	PATH="$(CURDIR)/build/env-lint/bin:$$PATH" scripts/platforms

packages:
	PYTHON=$(PYTHON) scripts/packages

clean:
	rm -rf build dist

build/env-%/bin/pip:
	$(PYTHON) -m venv build/env-$*

# The name of an environment is the extra that it is installed with.
build/env-%/installed: build/env-%/bin/pip $(SOURCES)
	$< install --quiet '.[$*]'
	touch $@

build/env-lint/ready: build/env-lint/bin/pip scripts/lint-requirements.txt
	$< install --quiet -r scripts/lint-requirements.txt
	touch $@
