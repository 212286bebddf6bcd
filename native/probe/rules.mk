# The program that `hourglass doctor` and the tests run, in each kind of build that they cover.
# The 32-bit ones are static, since few hosts have a 32-bit C library.

PROBES := $(addprefix build/lib/hourglass-probe,-dynamic -static -i386 -i386-time64)

PROBE_CFLAGS := -std=gnu2x -O2 $(WARNINGS) -Wno-missing-field-initializers -D_GNU_SOURCE -pthread
PROBE_FLAGS_dynamic :=
PROBE_FLAGS_static := -static
PROBE_FLAGS_i386 := -static -m32
PROBE_FLAGS_i386-time64 := -static -m32 -D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64

.PHONY: probes
probes: $(PROBES)
native: probes

$(PROBES): build/lib/hourglass-probe-%: $(wildcard native/probe/*) native/now.h $(ABI_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(PROBE_CFLAGS) -s $(PROBE_FLAGS_$*) -o $@ $(filter %.c,$^) -lrt
