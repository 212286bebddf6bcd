# The BPF object that the daemon loads.

BPF_CC ?= clang
BPF_INTERFACE := bpf/hourglass.h $(wildcard bpf/interface/*.h)

shared/native-facts.ts: $(BPF_INTERFACE)

native: build/lib/hourglass.bpf.o

# BPF_PROG gives every program a context parameter, used or not.
build/lib/hourglass.bpf.o: $(wildcard bpf/*.*) $(BPF_INTERFACE) $(ABI_HEADERS)
	@mkdir -p $(@D)
	$(BPF_CC) -target bpf -mcpu=v3 -O2 -g -fdebug-prefix-map=$(CURDIR)=. -D__TARGET_ARCH_x86 \
		-I/usr/include/x86_64-linux-gnu $(WARNINGS) -Wno-unused-parameter \
		-Wno-missing-field-initializers -c bpf/hourglass.bpf.c -o $@
