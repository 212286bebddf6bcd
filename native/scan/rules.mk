# The scanner. Its core is a pure function, which the unit tests and the fuzzer link too.

SCAN_PROGRAM := $(addprefix native/scan/,main.c confine.c print.c)
SCAN_FOLDERS := native/scan native/scan/file native/arch/x86/scan
SCAN_CORE := $(filter-out $(SCAN_PROGRAM),$(wildcard $(SCAN_FOLDERS:%=%/*.c)))
SCAN_HEADERS := $(wildcard $(SCAN_FOLDERS:%=%/*.h)) native/elf_fields.h $(ABI_HEADERS)
SCAN_LIBRARIES := -lZydis
SCAN_CFLAGS := -O2 -flto -std=gnu11 -D_GNU_SOURCE -D_FORTIFY_SOURCE=2 -fstack-protector-strong \
  $(WARNINGS)

native: build/lib/hourglass-scan

build/lib/hourglass-scan: $(SCAN_PROGRAM) $(SCAN_CORE) $(SCAN_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(SCAN_CFLAGS) -Wl,-z,now -s -o $@ $(filter %.c,$^) $(SCAN_LIBRARIES)
