# test/native/NAME.c becomes build/native-tests/NAME, which units.test.ts runs. To link the code
# that it tests, add a line such as:
#   build/native-tests/NAME: $(call sanitized,native/PART/FILE.c)
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
NATIVE_TEST_CFLAGS := -O1 -g -std=gnu11 -D_GNU_SOURCE $(SANITIZE) $(WARNINGS)
NATIVE_TESTS := $(patsubst test/native/%.c,build/native-tests/%,$(wildcard test/native/*.c))
sanitized = $(patsubst %.c,build/sanitized/%.o,$(1))

.PHONY: native-tests
fixtures: native-tests
native-tests: $(NATIVE_TESTS) build/fuzzers/scan
	@:

build/sanitized/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(NATIVE_TEST_CFLAGS) -MMD -MP -c -o $@ $<

$(NATIVE_TESTS): build/native-tests/%: build/sanitized/test/native/%.o
	@mkdir -p $(@D)
	$(CC) $(SANITIZE) -o $@ $(filter %.o,$^) $(LDLIBS)

SCAN_TESTS := $(filter build/native-tests/scan_%,$(NATIVE_TESTS))
$(SCAN_TESTS): $(call sanitized,$(SCAN_CORE))
$(SCAN_TESTS): LDLIBS += $(SCAN_LIBRARIES)

$(addprefix build/native-tests/,prologues rescue_code trampolines): LDLIBS += -lZydis
build/native-tests/prologues: $(call sanitized,native/arch/x86/gate/prologues.c)
build/native-tests/hook_frames: $(call sanitized,native/arch/x86/gate/hook_frames.c)
build/native-tests/waiting: $(call sanitized,native/gate/process/waiting.c)
build/native-tests/tracks: $(call sanitized,native/gate/files/steering.c)
build/native-tests/timer_math build/native-tests/timer_pace: \
  $(call sanitized,native/gate/clocks/timer_math.c)
$(addprefix build/native-tests/,image image_hostile prologues unwinding): \
  $(call sanitized,native/gate/install/vdso_image.c native/arch/x86/gate/unwinding.c)

build/fuzzers/scan: test/native/fuzz/scan.c $(SCAN_CORE) $(SCAN_HEADERS) \
  $(addprefix test/native/,check.h decoding.h scan_invariants.h)
	@mkdir -p $(@D)
	clang $(NATIVE_TEST_CFLAGS) -fsanitize=fuzzer -o $@ $(filter %.c,$^) $(SCAN_LIBRARIES)

# For symbols.test.ts. A program that is built in one step is compiled file by file for it.
RUNTIME_LISTS := $(addprefix build/object-lists/runtime-,x86_64 i386)
STUB_LISTS := $(addprefix build/object-lists/stub-,x86_64 i386)
OBJECT_LISTS := $(addprefix build/object-lists/,gate scanner sandbox probe) $(RUNTIME_LISTS) $(STUB_LISTS)

native-tests: $(OBJECT_LISTS)

build/object-lists/gate: $(GATE_OBJECTS)
build/object-lists/scanner: $(call sanitized,$(SCAN_PROGRAM) $(SCAN_CORE))
build/object-lists/sandbox: $(call sanitized,$(SANDBOX_SOURCES))
build/object-lists/probe: $(call sanitized,$(wildcard native/probe/*.c))
build/sanitized/native/probe/%.o: NATIVE_TEST_CFLAGS += $(PROBE_CFLAGS)
$(RUNTIME_LISTS): build/object-lists/runtime-%: $(foreach part,$(RUNTIME_PARTS),build/objects/%/$(part).o)
$(STUB_LISTS): build/object-lists/stub-%: $(foreach part,$(STUB_PARTS),build/objects/%/$(part).o)

$(OBJECT_LISTS):
	@mkdir -p $(@D)
	echo $^ >$@

-include $(shell find build/sanitized -name '*.d' 2>/dev/null)
