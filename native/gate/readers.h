/* The threads that take the BPF programs' requests. */
#pragma once

/* For every CPU that could come online. The guard does this, so that the rings outlast a gate. */
void make_rings(void);
void start_readers(void);

/* A tracee that we left in the middle of a call would have to find its own way back. */
void finish_requests(void);
