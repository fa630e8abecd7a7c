# Each target makes the virtual environment that it needs, under build/. They all install the same
# wheel, which is built once and then only where the source has changed.
PYTHON ?= python3
SOURCES := pyproject.toml CMakeLists.txt $(shell find cmake cpp python -type f -not -name '*.pyc')
CPP_FILES := $(shell find cpp -name '*.[ch]pp')
# CXX chooses the compiler, and each compiler keeps its object files in a folder of its own.
COMPILER := $(notdir $(firstword $(CXX)))
OBJECTS := build/objects-$(COMPILER)
INSTALLED := installed-$(COMPILER)
CLANG ?= clang++
WERROR ?= OFF

.PHONY: run test test-slow bench cliffs recipes docs lint check-inlining format sanitize sanitize-quick platforms wheels packages clean
# Ninja would look in this for a way to share jobs with make, and complain.
unexport MAKEFLAGS
.DELETE_ON_ERROR:
.SECONDARY:

run: build/env-plot/$(INSTALLED)
	build/env-plot/bin/python examples/real_signals.py

test: build/env-test/$(INSTALLED)
	OPENBLAS_NUM_THREADS=1 build/env-test/bin/python -m pytest --numprocesses=auto --dist=worksteal

test-slow: build/env-test/$(INSTALLED)
	build/env-test/bin/python -m pytest -m slow

BENCH := build/env-bench/bin/python -m pytest benchmarks -q --benchmark-max-time=0.3 \
	--benchmark-columns=median,rounds

# With AVX-512, the main tables are measured again as a processor with only AVX2 would run them.
bench: build/env-bench/$(INSTALLED)
	rm -f build/bench*.json
	$(BENCH) -k 'not with_avx2' --benchmark-json=build/bench-1.json
	if build/env-bench/bin/python -c 'import jacket; jacket.show_config()' | grep -q 'set: avx512'; then \
		JACKET_ISA=avx2 OPENBLAS_CORETYPE=Haswell MKL_ENABLE_INSTRUCTIONS=AVX2 $(BENCH) -k with_avx2 --benchmark-json=build/bench-2.json; fi
	build/env-bench/bin/python benchmarks/report.py build/bench-*.json

cliffs: build/env-bench/$(INSTALLED)
	build/env-bench/bin/python benchmarks/cliffs.py

recipes: build/env-bench/$(INSTALLED)
	build/env-bench/bin/python benchmarks/recipes.py

docs: build/env-docs/$(INSTALLED)
	build/env-docs/bin/sphinx-build --quiet --fresh-env --fail-on-warning docs build/docs
	@echo "Open build/docs/index.html"

lint: build/env-lint/ready
	PATH="$(CURDIR)/build/env-lint/bin:$$PATH" scripts/lint $(CPP_FILES)

# The kernels of the tested build, and then the same kernels from Clang.
check-inlining: build/env-test/$(INSTALLED) build/env-lint/ready
	$(PYTHON) scripts/check_inlining.py $(OBJECTS)/CMakeFiles/*.dir/cpp/kernels/*.o
	PATH="$(CURDIR)/build/env-lint/bin:$$PATH" scripts/check-kernels $(CLANG)

format: build/env-lint/ready
	build/env-lint/bin/ruff format .
	build/env-lint/bin/clang-format -i $(CPP_FILES)

sanitize: build/env-test/$(INSTALLED)
	scripts/sanitize address,undefined tests --ignore tests/test_instruction_sets.py -m 'not slow and not measures_memory'
	scripts/sanitize thread tests/engine/test_threads.py -k 'not fork and not how_many'

sanitize-quick: build/env-test/$(INSTALLED)
	scripts/sanitize address,undefined tests/engine/test_bindings.py tests/engine/test_properties.py tests/engine/test_threads.py

platforms: build/env-cross/ready
	PATH="$(CURDIR)/build/env-cross/bin:$$PATH" python scripts/platforms.py $(ONLY)

wheels: build/env-cross/ready
	PATH="$(CURDIR)/build/env-cross/bin:$$PATH" python scripts/wheels.py

packages:
	PYTHON=$(PYTHON) scripts/packages

clean:
	rm -rf build dist

build/env-%/bin/pip:
	$(PYTHON) -m venv build/env-$*

$(OBJECTS)/built: build/env-build/ready $(SOURCES)
	@echo "== Building jacket"
	@rm -rf $(OBJECTS)/wheel
	PATH="$(CURDIR)/build/env-build/bin:$$PATH" python -m build --wheel --no-isolation \
		--outdir $(OBJECTS)/wheel -Cbuild-dir=$(OBJECTS) -Ccmake.define.JACKET_WERROR=$(WERROR)
	@touch $@

# The name of such an environment is the extra that it is installed with.
build/env-%/$(INSTALLED): build/env-%/bin/pip $(OBJECTS)/built
	@echo "== Installing jacket[$*] in $(@D)"
	@rm -f $(@D)/installed-*
	@$< install --quiet --force-reinstall --no-deps $(OBJECTS)/wheel/*.whl
	@$< install --quiet "$$(echo $(OBJECTS)/wheel/*.whl)[$*]"
	@touch $@

# The name of such an environment is that of its list of tools.
build/env-%/ready: build/env-%/bin/pip scripts/%-requirements.txt
	@echo "== Installing the $* tools in $(@D)"
	@$< install --quiet -r scripts/$*-requirements.txt
	@touch $@
