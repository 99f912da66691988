# make bench measures the numerics, in about ten minutes on an idle machine. SECTIONS="steps scale" picks some.
.PHONY: bench
packages-bench: packages-test
bench: $(BUILD)/isodyn $(BUILD)/bench/plain | packages-bench
	$(PYTHON) -B bench/speed.py $^ $(SECTIONS)

# The plain path gets every advantage that the compiler can give it.
$(BUILD)/obj/bench/plain.o: CFLAGS += -O3 -march=native

$(BUILD)/bench/%: $(BUILD)/obj/bench/%.o $(BUILD)/libisodyn.a
	@mkdir -p $(@D)
	@$(LINK) $^ $(CORE_LIBS) -o $@
.PRECIOUS: $(BUILD)/obj/bench/%.o

# make bench-topology times the search for interfaces among 1,000 and 10,000 patches.
.PHONY: bench-topology
bench-topology: $(BUILD)/bench/topology
	@$<

# make bench-costs times the loops of the cost model, in core/base/costs.h.
.PHONY: bench-costs
bench-costs: $(BUILD)/bench/costs
	@OPENBLAS_NUM_THREADS=1 $<
