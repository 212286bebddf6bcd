# What is shipped beside the product, and `make install`.
PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX:/=)),/etc,$(PREFIX)/etc)
PLACES = "$(DESTDIR)" "$(PREFIX:/=)" "$(SYSCONFDIR)"
COMPLETIONS := build/share/hourglass.bash build/share/_hourglass
TEXT_LOADERS := --loader:.html=text --loader:.css=text

.PHONY: package install uninstall
package: product $(COMPLETIONS) build/share/hourglass.1 build/types/cli/api/index.d.ts
	@:

# Also writes the other man page.
build/share/hourglass.1: $(SOURCES) $(wildcard scripts/install/*.ts scripts/install/*.md) \
  docs/hgconfig.md docs/dates.md package.json
	@mkdir -p $(@D)
	$(NPM_BIN)/esbuild scripts/install/man-pages.ts $(TOOL_FLAGS) $(TEXT_LOADERS) \
	  --outfile=build/tools/man-pages.js
	node build/tools/man-pages.js $(@D)

$(COMPLETIONS): build/share/%: scripts/install/%
	install -D -m 644 $< $@

build/types/cli/api/index.d.ts: $(SOURCES) scripts/install/tsconfig.types.json
	rm -rf build/types
	$(NPM_BIN)/tsc --project scripts/install/tsconfig.types.json

install:
	@scripts/setup build
	@$(MAKE) package
	@scripts/install/files install $(PLACES)

uninstall:
	@scripts/install/files uninstall $(PLACES)
