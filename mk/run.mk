# make run: starts the service, runs an example through it and prints the comparison.
# LISTEN=HOST:PORT and DATA=DIR replace the defaults, 127.0.0.1:8080 (or a free port) and isodyn-data.
.PHONY: run
run: $(BUILD)/isodyn
	@LISTEN='$(LISTEN)' DATA='$(DATA)' tools/run-example $< examples/mass-comparison.json
