# Builds the dashboard, the examples and the API's description into the program.
EMBEDDED := $(sort $(wildcard examples/*.json examples/*.step api/*.json))
SERVER_OBJECTS += $(BUILD)/obj/embedded.o

# The folder is a prerequisite too, so that removing an example rebuilds.
$(BUILD)/embedded.c: tools/embed $$(WEB_STAMP) $(EMBEDDED) examples
	@mkdir -p $(@D)
	@tools/embed $(WEB_DIR) $(EMBEDDED) >$@

$(BUILD)/obj/embedded.o: $(BUILD)/embedded.c server/routes/embedded.h | packages-build
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(COMPILE) -c $< -o $@
