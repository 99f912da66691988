# make bench-service: the daemon's throughput, latency, paging and memory, on loopback. It takes a few minutes.
.PHONY: bench-service
bench-service: $(BUILD)/isodyn | packages-test
	$(PYTHON) bench/service.py $<
