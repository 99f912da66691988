# This test stands between the core and the allocator.
$(BUILD)/tests/core/test_allocation: LDFLAGS += $(foreach f,malloc calloc realloc strdup iso_doubles,-Wl,--wrap=$(f))
# This test stands between CHOLMOD and the allocator.
$(BUILD)/tests/core/test_ordering: API_LIBS += -lsuitesparseconfig
