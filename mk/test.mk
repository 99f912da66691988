# Each tests/**/test_*.c is a cmocka program. pytest drives the real program from tests/**/test_*.py.
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(shell find tests -name 'test_*.c')))
TEST_SUPPORT := $(call objects,tests/support)
TEST_OBJECTS := $(call objects,tests)

.PHONY: test test-unit test-program
$(TEST_OBJECTS): | packages-test
$(BUILD)/libtest-support.a: $(TEST_SUPPORT)

$(UNIT_TESTS): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/libtest-support.a $(BUILD)/libisodyn-api.a $(BUILD)/libisodyn.a
	@mkdir -p $(@D)
	@$(LINK) $^ -lcmocka $(API_LIBS) -o $@

# The suites run one after another, since the daemon's tests wait on real deadlines.
test: $(BUILD)/isodyn $(UNIT_TESTS)
	@$(MAKE) test-unit
	@$(MAKE) test-program
	@$(MAKE) test-web

test-unit: $(UNIT_TESTS)
	@failed=0; for t in $^; do OPENBLAS_NUM_THREADS=1 $$t || failed=1; done; exit $$failed

test-program: $(BUILD)/isodyn | packages-test
	ISODYN=$(abspath $<) $(PYTHON) -m pytest -q -p no:cacheprovider tests $(PYTEST_FLAGS)
