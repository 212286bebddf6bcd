# `make` sets this machine up and builds; docs/development.md explains the other targets.
MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.PHONY: all product native launch fixtures demo test test-unit test-guests lint format bench suites clean

WARNINGS := -Wall -Wextra -Werror
NPM_BIN := node_modules/.bin
TOOL_FLAGS := --bundle --platform=node --log-level=warning
SOURCES := $(shell find $(wildcard cli daemon shared) -type f)
ABI_HEADERS := native/types.h $(wildcard native/abi/*.h native/arch/x86/*.h)
C_FILES := $(shell find $(wildcard bpf native scripts test) -name '*.[ch]' -o -name '*.cc')

all:
	@scripts/setup build
	@$(MAKE) product

# Builds with what is installed already.
product: native launch build/lib/node_modules build/bin/hourglass
	@:

# These use Node-API, so one build serves every Node.js and can be shipped. Left to itself, npm would
# compile them with a node-addon-api that fails on Node.js 24; package.json overrides it here.
build/lib/node_modules: package-lock.json scripts/copy-modules.js
	rm -rf $@
	node scripts/copy-modules.js $(@D) @2060.io/ffi-napi @2060.io/ref-napi

shared/native-facts.ts: native/facts.c bpf/hourglass.h $(ABI_HEADERS)
	@mkdir -p build/tools
	$(CC) $(WARNINGS) $< -o build/tools/facts
	build/tools/facts >$@

build/bin/hourglass: shared/native-facts.ts $(SOURCES) scripts/bundle.js package.json
	@mkdir -p $(@D)
	node scripts/bundle.js

-include bpf/rules.mk $(wildcard native/*/rules.mk)
include test/fixtures/rules.mk test/native/rules.mk scripts/install/rules.mk scripts/suites/rules.mk

demo: all
	@scripts/demo

test:
	@scripts/setup build test vm
	@$(MAKE) package fixtures
	$(NPM_BIN)/jest $(or $(TESTS),--testPathIgnorePatterns test/guests)

test-unit:
	@scripts/setup build
	@$(MAKE) --silent shared/native-facts.ts
	$(NPM_BIN)/jest test/unit test/language test/fuzz/language test/native/includes

test-guests:
	@$(MAKE) test TESTS=test/guests

bench:
	@scripts/setup build bench
	@$(MAKE) --silent product fixtures
	@$(NPM_BIN)/esbuild scripts/bench/main.ts $(TOOL_FLAGS) --outfile=build/tools/bench.js
	@node build/tools/bench.js --scale $(or $(SCALE),1) $(ROWS)

suites:
	@scripts/setup build suites
	@$(MAKE) --silent product $(POSIX_SOURCE)
	@$(MAKE) --silent --jobs=$$(nproc) suite-programs
	@scripts/confined/run scripts/suites/main.ts $(CASES)

lint:
	@scripts/setup build lint
	@$(MAKE) --silent shared/native-facts.ts
	$(NPM_BIN)/eslint --max-warnings 0 .
	$(NPM_BIN)/tsc --strict
	$(NPM_BIN)/depcruise --output-type err-long cli daemon shared scripts test
	$(NPM_BIN)/prettier --log-level warn --check '**/*.{ts,js}'
	$(NPM_BIN)/jest test/native/includes
	clang-format --dry-run --Werror $(C_FILES)

format:
	@scripts/setup build lint
	$(NPM_BIN)/prettier --log-level warn --write '**/*.{ts,js}'
	clang-format -i $(C_FILES)

clean:
	rm -rf build shared/native-facts.ts
