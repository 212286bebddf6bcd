#include "vdso.h"

#include <pthread.h>
#include <string.h>
#include <sys/auxv.h>

#include "../../abi/boot.h"
#include "../../abi/runtime.h"
#include "../../arch/x86/gate/blobs.h"
#include "../../arch/x86/sizes.h"

static enum hg_fault describe(const struct target *target, struct image *image) {
    image->size = target->process.vdso_bytes;
    image->compat = is_compat(target);
    if (!target->process.vdso)
        return HG_NO_VDSO;
    return image->size < HG_PAGE_BYTES || image->size > MAX_VDSO_BYTES ? HG_UNKNOWN_VDSO
                                                                       : HG_NO_FAULT;
}

enum hg_fault read_vdso(const struct target *target, struct image *image) {
    enum hg_fault fault = describe(target, image);
    if (fault)
        return fault;
    if (!peek(target, target->process.vdso, image->bytes, image->size))
        return HG_NO_VDSO;
    return find_routines(image) ? HG_NO_FAULT : HG_UNKNOWN_VDSO;
}

u64 stub_address(const struct target *target) {
    return vdso_end(target) - sizeof(struct hg_boot) - size_of(stub_blob(is_compat(target)));
}

static bool add_stub(struct image *image) {
    struct blob stub = stub_blob(image->compat);
    if (!make_room(image, size_of(stub)))
        return false;
    memcpy((u8 *)boot_in(image) - size_of(stub), stub.start, size_of(stub));
    boot_in(image)->signpost.magic = HG_RUNTIME_MAGIC;
    return true;
}

static void describe_for_runtime(const struct target *target, struct image *image) {
    struct hg_head *head = &boot_in(image)->head;
    head->vdso = target->process.vdso;
    head->vdso_bytes = image->size;
    head->waiting_place = image->waiting_place ? head->vdso + image->waiting_place : 0;
    for (u32 entry = 0; entry < HG_ENTRIES; entry++)
        head->kernel[entry] = head->vdso + image->routines[entry];
}

enum hg_fault prepare_vdso(const struct target *target, struct image *image) {
    const struct hg_boot *boot = boot_in(image);
    u64 routines[HG_ENTRIES];
    if (boot->signpost.magic != HG_RUNTIME_MAGIC) {
        if (!add_stub(image))
            return HG_UNKNOWN_VDSO;
        describe_for_runtime(target, image);
        return HG_NO_FAULT;
    }
    /* An earlier try may have pointed the symbols to a runtime that never came. */
    for (u32 entry = 0; entry < HG_ENTRIES; entry++)
        routines[entry] = boot->head.kernel[entry] - target->process.vdso;
    point_symbols(image, routines);
    return HG_NO_FAULT;
}

/* Every new 64-bit program has the same vDSO as the gate, so that image is built only once. */
static struct image native;
static enum { UNTRIED, BUILT, IMPOSSIBLE } _Atomic native_state;
static pthread_mutex_t native_mutex = PTHREAD_MUTEX_INITIALIZER;

static bool copy_native_image(struct image *image) {
    if (native_state == UNTRIED) {
        pthread_mutex_lock(&native_mutex);
        if (native_state == UNTRIED) {
            native.size = image->size;
            memcpy(native.bytes, (const void *)getauxval(AT_SYSINFO_EHDR), native.size);
            native_state = find_routines(&native) && add_stub(&native) ? BUILT : IMPOSSIBLE;
        }
        pthread_mutex_unlock(&native_mutex);
    }
    if (native_state != BUILT || native.size != image->size)
        return false;
    memcpy(image, &native, offsetof(struct image, bytes[native.size]));
    return true;
}

enum hg_fault prepare_new_vdso(const struct target *target, struct image *image) {
    if (describe(target, image) || is_compat(target) || !getauxval(AT_SYSINFO_EHDR) ||
        !copy_native_image(image))
        return read_vdso(target, image) ?: prepare_vdso(target, image);
    describe_for_runtime(target, image);
    return HG_NO_FAULT;
}
