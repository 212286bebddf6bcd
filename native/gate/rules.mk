# The gate, with the runtime and its stub inside it.

GATE_SOURCES := $(wildcard native/gate/*.c) $(addprefix native/arch/x86/,blobs.c prologues.c unwinding.c)
GATE_OBJECTS := $(GATE_SOURCES:native/%.c=build/objects/%.o)

native: build/lib/hourglass-gate

build/objects/arch/x86/blobs.o: $(foreach kind,x86_64 i386,$(addprefix build/objects/$(kind)/,runtime.bin stub.bin))

$(GATE_OBJECTS): build/objects/%.o: native/%.c $(wildcard native/gate/*.h) bpf/hourglass.h $(ABI_HEADERS)
	@mkdir -p $(@D)
	$(CC) -std=gnu2x -O2 -D_GNU_SOURCE -D_FORTIFY_SOURCE=2 -fstack-protector-strong $(WARNINGS) \
		-Wa,-Ibuild/objects -c $< -o $@

build/lib/hourglass-gate: $(GATE_OBJECTS)
	@mkdir -p $(@D)
	$(CC) -pthread -Wl,-z,now -o $@ $^ -lbpf -lZydis
