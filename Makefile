# make          builds build/isodyn and build/libisodyn.a
# make run      starts the service, runs an example through it and prints the comparison
# make test     runs every test; SANITIZE=1 does so under ASan and UBSan, in build/sanitize
# make lint     format, lint and type checks; `make format` applies the format
# The other targets are in mk/, a file for each subject.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDEXPANSION:
MAKEFLAGS += --no-print-directory $(if $(filter 0,$(MAKELEVEL)),-j$(shell nproc))

VERSION := $(shell sed -n 's/^.define ISO_VERSION "\(.*\)"/\1/p' core/include/isodyn/base.h)
PYTHON ?= /usr/bin/python3
CFLAGS ?= -O2 -g

ifdef SANITIZE
BUILD ?= build/sanitize
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
endif
BUILD ?= build

LANGUAGE := -std=c11 -D_GNU_SOURCE -fopenmp -Wall -Wextra -Wshadow -Wno-psabi $(if $(WERROR),-Werror)
INCLUDES := -I. -Icore/include -isystem /usr/include/suitesparse
COMPILE = $(CC) $(LANGUAGE) $(INCLUDES) -fPIC -fno-semantic-interposition -ffp-contract=fast -fno-math-errno \
	$(CPPFLAGS) $(CFLAGS) $(SANITIZERS)
LINK = $(CC) -fopenmp $(CFLAGS) $(SANITIZERS) $(LDFLAGS)
CORE_LIBS := -lcholmod -larpack -llapacke -lopenblas -lexpat -lz -lm
API_LIBS := -lcjson -ludunits2 $(CORE_LIBS)
SERVER_LIBS := -lmicrohttpd -lsqlite3 -lsodium -lcurl -lpthread $(API_LIBS)

sources = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(call sources,$(1)))
CORE_OBJECTS := $(call objects,core)
API_OBJECTS := $(call objects,api)
SERVER_OBJECTS := $(call objects,server)

include $(sort $(wildcard mk/*.mk))

.PHONY: all clean
all: $(BUILD)/isodyn

# packages-NAME installs what is missing from packages/NAME.txt.
packages-build:
	@tools/install-packages build
packages-%: packages-build
	@tools/install-packages $*

ifdef SANITIZE # at -O2, the instrumented kernels take minutes to compile
$(filter $(addprefix %/kernels/,avx2.o avx512.o portable.o),$(CORE_OBJECTS)): CFLAGS += -O1 -g1
endif

$(BUILD)/obj/%.o: %.c | packages-build
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/libisodyn.a: $(CORE_OBJECTS)
$(BUILD)/libisodyn-api.a: $(API_OBJECTS)
$(BUILD)/%.a:
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/isodyn: $(SERVER_OBJECTS) $(BUILD)/libisodyn-api.a $(BUILD)/libisodyn.a
	@echo "  LD  $@"
	@$(LINK) $^ $(SERVER_LIBS) -o $@

clean:
	rm -rf build

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
