# make install, make uninstall    with PREFIX, LIBDIR, UNITDIR and DESTDIR
# make deb                        builds build/isodyn_VERSION_ARCHITECTURE.deb
# make test-install               tries both ways of installing; it needs root or sudo, and changes nothing
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
UNITDIR ?= $(PREFIX)/lib/systemd/system

# The number in the library's name changes when its interface does: with the minor version before 1.0, then the major.
SONAME := libisodyn.so.$(if $(filter 0.%,$(VERSION)),$(basename $(VERSION)),$(basename $(basename $(VERSION))))
SHARED_LIBRARY := libisodyn.so.$(VERSION)
PUBLIC_HEADERS := core/include/isodyn.h $(wildcard core/include/isodyn/*.h)

.PHONY: install uninstall deb test-install

# The shared library exports the functions that the public headers declare, and no others.
$(BUILD)/libisodyn.map: $(PUBLIC_HEADERS) | packages-build
	@mkdir -p $(@D)
	@{ echo '{ global:'; $(CC) -E -P $< | grep -oE '\biso_\w+\(' | sort -u | tr '(' ';'; echo 'local: *; };'; } >$@

$(BUILD)/$(SHARED_LIBRARY): $(CORE_OBJECTS) $(BUILD)/libisodyn.map
	@echo "  LD  $@"
	@$(LINK) -shared -Wl,-soname,$(SONAME),--version-script,$(BUILD)/libisodyn.map,--no-undefined \
	  -Wl,--no-undefined-version $(CORE_OBJECTS) $(CORE_LIBS) -o $@

$(BUILD)/isodyn.1: packaging/manual-page packaging/isodyn.1.in $(BUILD)/isodyn
	@packaging/manual-page $(BUILD)/isodyn >$@

# $(call place,FILES,FOLDER) copies files, and $(call fill,TEMPLATE,FILE) one with this installation's paths put in.
place = install -D -m 644 -t '$(DESTDIR)$(2)' $(1)
fill = sed -e 's|@PREFIX@|$(PREFIX)|g; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|; s|@LIBS@|$(CORE_LIBS)|' \
	-e 's|^ExecStart=/usr|ExecStart=$(PREFIX)|' $(1) | install -D -m 644 /dev/stdin '$(DESTDIR)$(2)'
refresh_linker = if [ -z '$(DESTDIR)' ] && [ -w /etc/ld.so.cache ]; then /sbin/ldconfig; fi

install: $(BUILD)/isodyn $(BUILD)/libisodyn.a $(BUILD)/$(SHARED_LIBRARY) $(BUILD)/isodyn.1
	@install -D -t '$(DESTDIR)$(PREFIX)/bin' $(BUILD)/isodyn
	@install -D -t '$(DESTDIR)$(PREFIX)/libexec/isodyn' $(BUILD)/isodyn-cad
	@$(call place,$(BUILD)/libisodyn.a $(BUILD)/$(SHARED_LIBRARY),$(LIBDIR))
	@ln -sf $(SHARED_LIBRARY) '$(DESTDIR)$(LIBDIR)/$(SONAME)'
	@ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libisodyn.so'
	@$(call place,core/include/isodyn.h,$(PREFIX)/include)
	@$(call place,core/include/isodyn/*.h,$(PREFIX)/include/isodyn)
	@$(call fill,packaging/isodyn.pc.in,$(LIBDIR)/pkgconfig/isodyn.pc)
	@$(call fill,packaging/isodyn.service,$(UNITDIR)/isodyn.service)
	@$(call fill,$(BUILD)/isodyn.1,$(PREFIX)/share/man/man1/isodyn.1)
	@$(call fill,packaging/completion.bash,$(PREFIX)/share/bash-completion/completions/isodyn)
	@$(call place,$(wildcard README*) LICENSE NOTICE CITATION.cff $(WEB_DIR)/vendor/*-license.txt,$(PREFIX)/share/doc/isodyn)
	@$(call place,api/*.json,$(PREFIX)/share/isodyn)
	@cp -R --no-preserve=mode docs '$(DESTDIR)$(PREFIX)/share/doc/isodyn'
	@cp -R --no-preserve=mode examples '$(DESTDIR)$(PREFIX)/share/isodyn'
	@chmod -R go=rX '$(DESTDIR)$(PREFIX)/share/doc/isodyn' '$(DESTDIR)$(PREFIX)/share/isodyn'
	@$(refresh_linker)
	@echo "Installed isodyn $(VERSION) in $(DESTDIR)$(PREFIX)"

uninstall:
	@rm -rf $(foreach name,bin/isodyn libexec/isodyn include/isodyn.h include/isodyn share/isodyn \
	  share/doc/isodyn share/man/man1/isodyn.1 share/bash-completion/completions/isodyn,'$(DESTDIR)$(PREFIX)/$(name)')
	@rm -f $(foreach name,libisodyn.a libisodyn.so $(SONAME) $(SHARED_LIBRARY) pkgconfig/isodyn.pc, \
	  '$(DESTDIR)$(LIBDIR)/$(name)') '$(DESTDIR)$(UNITDIR)/isodyn.service'
	@$(refresh_linker)
	@echo "Removed isodyn from $(DESTDIR)$(PREFIX); servers' data folders are untouched"

deb: $(BUILD)/isodyn $(BUILD)/$(SHARED_LIBRARY) | packages-package
	@rm -rf $(BUILD)/deb $(BUILD)/isodyn_*.deb
	@$(MAKE) install DESTDIR=$(abspath $(BUILD))/deb PREFIX=/usr LIBDIR=/usr/lib/$$($(CC) -print-multiarch) \
	  UNITDIR=/lib/systemd/system
	@packaging/build-deb $(BUILD)/deb $(VERSION) $(BUILD)

test-install: deb
	+tests/packaging/try-installations $(BUILD)/isodyn_*.deb
