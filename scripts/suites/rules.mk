# Builds the outside test suites into build/suites. POSIX's cases are known only once its source is
# there, so `make suites` asks for the source first.
POSIX_SOURCE := build/suites/posix-source
POSIX_INTERFACES := clock clock_* time nanosleep timer_* sem_* pthread_* mq_*
POSIX_CASES := $(patsubst $(POSIX_SOURCE)/conformance/interfaces/%.c,build/suites/posix/%, \
  $(wildcard $(POSIX_INTERFACES:%=$(POSIX_SOURCE)/conformance/interfaces/%/[0-9]*-*[0-9].c)))
# This one only has to compile, and has no main.
POSIX_CASES := $(filter-out %/pthread_once/4-1,$(POSIX_CASES))
GO_ROOT := /usr/lib/go-1.19
.PHONY: suite-programs

suite-programs: $(POSIX_CASES) $(addprefix build/suites/go/,time os runtime) build/suites/go-cache
	@:

$(POSIX_SOURCE):
	scripts/suites/fetch-posix $@

build/suites/posix/%: $(POSIX_SOURCE)/conformance/interfaces/%.c
	@mkdir -p $(@D)
	@gcc -w -std=gnu99 -D_GNU_SOURCE -D_POSIX_C_SOURCE=200112L -pthread -I$(POSIX_SOURCE)/include \
	  -o $@ $<

# Debian leaves out Go's file of time zones, so the tests carry their own.
build/suites/go/%:
	GOCACHE=$(CURDIR)/build/go-cache $(GO_ROOT)/bin/go test -c -tags timetzdata -o $@ $*

# The runtime's tests build these programs as they run, which takes minutes from an empty cache.
build/suites/go-cache:
	cd $(GO_ROOT)/src/runtime/testdata && export GOCACHE=$(CURDIR)/$@.new && \
	  build() { $(GO_ROOT)/bin/go build -o /dev/null "$$@"; } && \
	  build ./testprog ./testprogcgo ./testprognet && build -buildmode=pie ./testprogcgo && \
	  build -tags=faketime ./testfaketime && build -gcflags='all=-N -l' fmt
	chmod -R a+rX $@.new
	mv $@.new $@
