# The gate, with the runtime and its stub inside it.

GATE_FOLDERS := native/gate native/gate/* native/arch/x86/gate native/arch/x86/rewrite
GATE_SOURCES := $(wildcard $(GATE_FOLDERS:%=%/*.c))
GATE_HEADERS := $(wildcard $(GATE_FOLDERS:%=%/*.h)) $(BPF_INTERFACE) $(ABI_HEADERS) \
	native/elf_fields.h native/now.h
GATE_OBJECTS := $(GATE_SOURCES:native/%.c=build/objects/%.o)

native: build/lib/hourglass-gate

shared/native-facts.ts: native/gate/commands.h

build/objects/arch/x86/gate/blobs.o: $(foreach kind,x86_64 i386,$(addprefix build/objects/$(kind)/,runtime.bin stub.bin))

$(GATE_OBJECTS): build/objects/%.o: native/%.c $(GATE_HEADERS)
	@mkdir -p $(@D)
	$(CC) -std=gnu2x -O2 -D_GNU_SOURCE -D_FORTIFY_SOURCE=2 -fstack-protector-strong $(WARNINGS) \
		-Wa,-Ibuild/objects -c $< -o $@

build/lib/hourglass-gate: $(GATE_OBJECTS)
	@mkdir -p $(@D)
	$(CC) -pthread -Wl,-z,now -o $@ $^ -lbpf -lZydis
