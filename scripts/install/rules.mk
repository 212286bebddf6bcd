# What is shipped beside the product, and `make install`.
PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX:/=)),/etc,$(PREFIX)/etc)
PLACES = "$(DESTDIR)" "$(PREFIX:/=)" "$(SYSCONFDIR)"

.PHONY: package install uninstall
package: product build/share/hourglass.1 build/types/cli/api/index.d.ts
	@:

# Also writes the other man page and the completion scripts.
build/share/hourglass.1: $(SOURCES) $(wildcard scripts/install/* docs/*.md) package.json
	$(NPM_BIN)/esbuild scripts/install/generate.ts $(TOOL_FLAGS) --outfile=build/tools/generate.js
	node build/tools/generate.js build/share

build/types/cli/api/index.d.ts: $(SOURCES) scripts/install/tsconfig.types.json
	rm -rf build/types
	$(NPM_BIN)/tsc --project scripts/install/tsconfig.types.json

install:
	@scripts/setup build
	@$(MAKE) package
	@scripts/install/files install $(PLACES)

uninstall:
	@scripts/install/files uninstall $(PLACES)
