/* Each held thread has a ticket, in memory that BPF, the gate and the guard share. */
#include "gate.h"

static volatile struct hg_ticket *tickets;

void open_tickets(void) {
    tickets = map_memory("tickets", HG_TICKETS * sizeof(*tickets));
}

static volatile struct hg_ticket *slot_of(const struct hg_request *request) {
    return &tickets[request->ticket % HG_TICKETS];
}

/* False once the thread has stopped waiting for us. */
bool is_waiting(const struct hg_request *request) {
    return request->hold != HG_NOT_HELD && slot_of(request)->state == request->ticket;
}

bool is_held(u32 tid) {
    for (u32 index = 0; index < HG_TICKETS; index++)
        if (tickets[index].state != HG_TICKET_FREE && tickets[index].tid == tid)
            return true;
    return false;
}

/* True while a thread of the process has a SIGSTOP of ours that no gate thread has taken over. */
bool awaits_seizure(u32 pid) {
    for (u32 index = 0; index < HG_TICKETS; index++)
        if (tickets[index].state >= HG_FIRST_TICKET && tickets[index].stopped_pid == pid)
            return true;
    return false;
}

/* Ends the thread's spin, but keeps the record that a SIGSTOP of ours is pending. */
void take_ticket(const struct hg_request *request) {
    __sync_bool_compare_and_swap(&slot_of(request)->state, request->ticket, HG_TICKET_TAKEN);
}

void free_ticket(const struct hg_request *request) {
    volatile struct hg_ticket *slot = slot_of(request);
    if (request->hold == HG_HELD_BY_STOP) {
        tie_lifeline(0);
        slot->stopped_pid = 0;
        slot->state = HG_TICKET_FREE;
    } else if (request->hold == HG_HELD_IN_KERNEL) {
        __sync_bool_compare_and_swap(&slot->state, request->ticket, HG_TICKET_FREE);
    }
}

/* For the holds of a gate that has gone. */
void release_everyone(void) {
    for (volatile struct hg_ticket *slot = tickets; slot < tickets + HG_TICKETS; slot++) {
        if (slot->state == HG_TICKET_FREE)
            continue;
        if (slot->stopped_pid)
            kill(slot->stopped_pid, SIGCONT);
        slot->stopped_pid = 0;
        slot->state = HG_TICKET_FREE;
        __sync_fetch_and_add(&shared->late_holds, 1);
    }
}
