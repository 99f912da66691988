C_FILES = $(shell find core api server tests bench examples -name '*.[ch]' 2>/dev/null) $(wildcard cad/*)
PYTHON_SOURCE = $(shell find bench paper tools examples -name '*.py' 2>/dev/null)
SHELL_SCRIPTS = $(shell grep -rlE '^.!/(usr/)?bin/(env )?(ba)?sh' tools tests .ci packaging 2>/dev/null)

.PHONY: lint lint-c lint-layers lint-scripts format
lint: lint-c lint-layers lint-scripts lint-web

lint-c: $(addprefix tidy/,$(filter %.c %.cpp,$(C_FILES))) | packages-lint
	@clang-format --dry-run --Werror $(C_FILES)

# tidy/FILE.c checks one file. The analyser follows each function for ANALYSIS steps; its own default of 225000 takes five
# times as long.
ANALYSIS ?= 40000
TIDY_FLAGS = $(if $(filter %.cpp,$<),$(CAD_LANGUAGE),$(LANGUAGE) $(INCLUDES)) $(CPPFLAGS) \
	-Xclang -analyzer-config -Xclang max-nodes=$(ANALYSIS)
tidy/%: % | packages-lint
	@report=$$(clang-tidy --quiet $< -- $(TIDY_FLAGS) 2>&1) || { echo "$$report"; exit 1; }

lint-layers: | packages-lint
	$(PYTHON) tools/check_layers.py

packages-lint: packages-test
lint-scripts: | packages-lint
	$(PYTHON) -m flake8
	$(if $(PYTHON_SOURCE),$(PYTHON) -m mypy --strict --ignore-missing-imports $(PYTHON_SOURCE))
	shellcheck $(SHELL_SCRIPTS)

format: | packages-lint
	@clang-format -i $(C_FILES)
