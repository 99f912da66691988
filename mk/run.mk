# make run: starts the service, and runs two examples through it: a comparison of masses, and a CAD part.
# LISTEN=HOST:PORT and DATA=DIR replace the defaults, 127.0.0.1:8080 (or a free port) and isodyn-data.
.PHONY: run
run: $(BUILD)/isodyn
	@LISTEN='$(LISTEN)' DATA='$(DATA)' tools/run-example $< examples/mass-comparison.json examples/bracket.json
