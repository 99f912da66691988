# The dashboard: web/ and the two drawing libraries, gathered in build/web for the server to embed.
# The build fetches only those libraries, into build/npm. The test and lint tools go into node_modules.
WEB_DIR := build/web
WEB_STAMP := build/web.stamp
WEB_SOURCE := $(shell find web -name '*.ts' -o -name tsconfig.json -o -print)
WEB_LIBRARIES := build/npm/node_modules
WEB_TOOLS := node_modules/.package-lock.json
NPM_FILES := package.json package-lock.json .npmrc
THREE_ADDONS := controls/OrbitControls lines/LineMaterial lines/LineSegments2 lines/LineSegmentsGeometry

.PHONY: test-web lint-web

$(WEB_LIBRARIES)/.package-lock.json: $(NPM_FILES) | packages-build
	@echo "  NPM uplot three"
	@mkdir -p build/npm
	@cp $(NPM_FILES) build/npm
	@cd build/npm && npm ci --omit=dev --loglevel=error >/dev/null
	@touch $@

$(WEB_TOOLS): $(NPM_FILES) | packages-build
	@echo "  NPM test and lint tools"
	@npm ci --include=dev --loglevel=error >/dev/null
	@touch $@

# The folders are prerequisites too, so that removing a file rebuilds. An import map would be an inline script, which
# the Content-Security-Policy forbids, so the add-ons' bare import of three.js is rewritten instead.
$(WEB_STAMP): $(WEB_SOURCE) $(WEB_LIBRARIES)/.package-lock.json mk/web.mk
	@echo "  WEB $(WEB_DIR)"
	@rm -rf $(WEB_DIR)
	@cp -R web $(WEB_DIR)
	@find $(WEB_DIR) \( -name '*.ts' -o -name tsconfig.json \) -delete
	@cd $(WEB_LIBRARIES) && vendor=$(abspath $(WEB_DIR))/vendor && \
	  cp uplot/dist/uPlot.esm.js "$$vendor/uplot.js" && \
	  cp uplot/dist/uPlot.min.css "$$vendor/uplot.css" && \
	  cp uplot/LICENSE "$$vendor/uplot-license.txt" && \
	  cp three/build/three.module.min.js "$$vendor/three.js" && \
	  cp three/build/three.core.min.js "$$vendor" && \
	  cp three/LICENSE "$$vendor/three-license.txt" && \
	  for addon in $(THREE_ADDONS); do \
	    sed "s|from 'three'|from '../three.js'|" three/examples/jsm/$$addon.js >"$$vendor/$$addon.js" || exit; \
	  done
	@touch $@

test-web: $(BUILD)/isodyn $(WEB_TOOLS) | packages-test
	ISODYN=$(abspath $<) node --test --test-concurrency=2 --test-reporter=spec $(wildcard tests/web/*.test.js)

lint-web: $(WEB_TOOLS)
	node_modules/.bin/eslint --max-warnings 0 .
	node_modules/.bin/tsc --project web
