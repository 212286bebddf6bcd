/** How much stack a hook may take. */

/** Go's runtime/stack.go promises a function this much below its frame: StackGuard - StackSmall. */
export const GO_LIMIT_BYTES = 928 - 128;
/** The frames and return addresses of syscall.Syscall6, RawSyscall6 and the routine below them. */
const GO_CHAIN_BYTES = 128 + 8 + (64 + 8) + 8;
/** golang.org/x/sys/unix comes to that chain from assembly, through one more frame. */
const GO_WRAPPER_BYTES = 64 + 8;
export const SPARE_BYTES = GO_LIMIT_BYTES - GO_CHAIN_BYTES - GO_WRAPPER_BYTES;
