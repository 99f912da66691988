# make bench-topology times the search for interfaces among 1,000 and 10,000 patches.
.PHONY: bench-topology
bench-topology: $(BUILD)/bench/topology
	@$<

$(BUILD)/bench/topology: $(BUILD)/obj/bench/topology.o $(BUILD)/libisodyn.a
	@mkdir -p $(@D)
	@$(LINK) $^ $(CORE_LIBS) -o $@
