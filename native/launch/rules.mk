# What the command needs and Node cannot do.

LAUNCH_CFLAGS := -O2 -std=gnu11 -D_GNU_SOURCE $(WARNINGS)
ADDON_SOURCES := native/launch/addon.c native/launch/real_waits.c
SANDBOX_SOURCES := $(filter-out $(ADDON_SOURCES),$(wildcard native/launch/*.c))

.PHONY: launch
launch: build/lib/hourglass-sandbox build/lib/launch.node

build/lib/hourglass-sandbox: $(SANDBOX_SOURCES) $(wildcard native/launch/*.h)
	@mkdir -p $(@D)
	$(CC) $(LAUNCH_CFLAGS) -static -s -o $@ $(filter %.c,$^)

# An alarm's thread may outlive the worker that loaded the addon, so it is never unloaded.
build/lib/launch.node: $(ADDON_SOURCES) native/launch/real_waits.h native/abi/real_wait.h
	@mkdir -p $(@D)
	$(CC) $(LAUNCH_CFLAGS) -shared -fPIC -pthread -Wl,-z,nodelete -s -o $@ $(ADDON_SOURCES)
