# What the command needs and Node cannot do.

LAUNCH_CFLAGS := -O2 -std=gnu11 -D_GNU_SOURCE $(WARNINGS)
SANDBOX_SOURCES := $(filter-out %/addon.c,$(wildcard native/launch/*.c))

.PHONY: launch
launch: build/lib/hourglass-sandbox build/lib/launch.node

build/lib/hourglass-sandbox: $(SANDBOX_SOURCES) $(wildcard native/launch/*.h)
	@mkdir -p $(@D)
	$(CC) $(LAUNCH_CFLAGS) -static -s -o $@ $(filter %.c,$^)

build/lib/launch.node: native/launch/addon.c
	@mkdir -p $(@D)
	$(CC) $(LAUNCH_CFLAGS) -shared -fPIC -s -o $@ $<
