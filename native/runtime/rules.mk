# The runtime and its stub, as flat blobs for each kind of program. The gate carries them.

RUNTIME_INPUTS := $(ABI_HEADERS) native/runtime/rules.mk \
	$(wildcard native/runtime/*.h $(addprefix native/arch/x86/,rewrite/*.h runtime/*.h runtime/*.inc))
RUNTIME_PARTS := system_call enter wait_at \
	$(filter-out stub,$(basename $(notdir $(wildcard native/runtime/*.c))))
STUB_PARTS := first system_call stub

RUNTIME_FLAGS := -std=gnu2x -O2 -ffreestanding -fvisibility=hidden -fno-stack-protector -fpie \
	-fcf-protection=none -fno-asynchronous-unwind-tables -fomit-frame-pointer -mgeneral-regs-only \
	-fno-jump-tables -fno-tree-loop-distribute-patterns -fno-reorder-blocks-and-partition \
	-fno-strict-aliasing -fconserve-stack -fstack-usage $(WARNINGS)
RUNTIME_FLAGS_x86_64 := -m64 -mpreferred-stack-boundary=3 -mno-red-zone
RUNTIME_FLAGS_i386 := -m32 -mpreferred-stack-boundary=2
STUB_FLAGS := -Os -fno-pie

# An unwinder goes from a wait straight to its call site, so nothing on the way may use these.
BLOCKING_PARTS := dispatch cancellation file_reads ipc packets proc_files proc_reads rings \
	$(filter waits% socket% ring_wait%,$(RUNTIME_PARTS))
$(BLOCKING_PARTS:%=build/objects/x86_64/%.o): \
	RUNTIME_FLAGS += $(addprefix -ffixed-,rbx rbp r12 r13 r14 r15)

# These spare a goroutine's stack.
build/objects/x86_64/timers.o build/objects/x86_64/stamp_choice.o: RUNTIME_FLAGS += -Os
$(patsubst %,build/objects/x86_64/%.o,fd_sets waits_on_track waits_select): \
	RUNTIME_FLAGS += -Os -fno-tree-sra -fno-ipa-sra -fno-move-loop-invariants -fno-tree-loop-im -fno-tree-pre
build/objects/x86_64/stamp_choice.o build/objects/x86_64/waits.o: \
	RUNTIME_FLAGS += -fno-move-loop-invariants -fno-tree-loop-im -fno-tree-pre

define runtime_rules
build/objects/$(1)/%.o: native/runtime/%.c $(RUNTIME_INPUTS)
	@mkdir -p $$(@D)
	$$(CC) $$(RUNTIME_FLAGS) $(RUNTIME_FLAGS_$(1)) $$(if $$(filter stub,$$*),$(STUB_FLAGS)) -c $$< -o $$@

build/objects/$(1)/%.o: native/arch/x86/runtime/%.S $(RUNTIME_INPUTS)
	@mkdir -p $$(@D)
	$$(CC) $(RUNTIME_FLAGS_$(1)) -c $$< -o $$@

build/objects/$(1)/runtime.elf: build/objects/runtime.lds $(RUNTIME_PARTS:%=build/objects/$(1)/%.o)
	$$(LD) -m elf_$(1) --no-warn-rwx-segments -e 0 -T $$^ -o $$@

build/objects/$(1)/stub.elf: native/runtime/stub.lds $(STUB_PARTS:%=build/objects/$(1)/%.o)
	$$(LD) -m elf_$(1) -e 0 -T $$^ -o $$@
endef
$(foreach kind,x86_64 i386,$(eval $(call runtime_rules,$(kind))))

build/objects/runtime.lds: native/runtime/runtime.lds native/abi/layout.h
	@mkdir -p $(@D)
	$(CC) -E -P -x c $< -o $@

build/objects/%.bin: build/objects/%.elf
	objcopy -O binary -j .code $< $@
