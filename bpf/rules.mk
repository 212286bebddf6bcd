# The data plane: the BPF object that the daemon loads, and the gate with both shims inside it.

BPF_CC ?= clang
HEADERS := bpf/hourglass.h $(wildcard native/arch/x86/*.h) bpf/rules.mk
GATE_OBJECTS := $(patsubst native/%.c,build/objects/%.o,$(wildcard native/gate/*.c native/arch/x86/*.c))

SHIM_FLAGS := -ffreestanding -fvisibility=hidden -fno-stack-protector -fcf-protection=none \
	-fno-asynchronous-unwind-tables -fomit-frame-pointer -mgeneral-regs-only -fno-jump-tables
SHIM_FLAGS_x86_64 := -m64 -fpie -O2 -falign-functions=1 -falign-jumps=1 -falign-loops=1 \
	-fno-reorder-blocks-and-partition
SHIM_FLAGS_i386 := -m32 -fno-pic -Os

native: build/lib/hourglass.bpf.o build/lib/hourglass-gate

# BPF_PROG gives every program a context parameter, used or not.
build/lib/hourglass.bpf.o: $(wildcard bpf/*) $(HEADERS)
	@mkdir -p $(@D)
	$(BPF_CC) -target bpf -mcpu=v3 -O2 -g -fdebug-prefix-map=$(CURDIR)=. -D__TARGET_ARCH_x86 \
		-I/usr/include/x86_64-linux-gnu $(WARNINGS) -Wno-unused-parameter \
		-c bpf/hourglass.bpf.c -o $@

build/objects/shim-%.bin: $(wildcard native/shim/*) $(HEADERS)
	@mkdir -p $(@D)
	$(CC) $(SHIM_FLAGS) $(SHIM_FLAGS_$*) $(WARNINGS) -c native/shim/shim.c -o $(@:.bin=.o)
	$(LD) -m elf_$* -T native/shim/shim.lds --oformat binary $(@:.bin=.o) -o $@

build/objects/arch/x86/blobs.o: build/objects/shim-x86_64.bin build/objects/shim-i386.bin

$(GATE_OBJECTS): build/objects/%.o: native/%.c $(wildcard native/gate/*.h) $(HEADERS)
	@mkdir -p $(@D)
	$(CC) -std=gnu2x -O2 -D_GNU_SOURCE -D_FORTIFY_SOURCE=2 -fstack-protector-strong $(WARNINGS) \
		-Wa,-Ibuild/objects -c $< -o $@

build/lib/hourglass-gate: $(GATE_OBJECTS)
	@mkdir -p $(@D)
	$(CC) -pthread -Wl,-z,now -o $@ $^ -lbpf
