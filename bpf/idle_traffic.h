/*
 * Notes when the processes on an idle timeline send and receive on sockets. The kernel keeps no
 * such times for UDP and Unix sockets, and for TCP none fine enough to show which came last.
 */
#pragma once

#include "../native/arch/x86/transfer_calls.h"
#include "idle_kernel.h"
#include "record.h"

/* An IPv4 address is kept as IPv6 maps it, and "any" as all zeros. */
struct endpoint {
    u32 address[4];
    u32 port;
};

struct traffic {
    u64 asked_ns, heard_ns;
    struct endpoint destination; /* Of the last datagram that named one. */
    u32 sends;
    u32 progress;  /* Whatever showed, when we last looked, how much the peer had given or taken. */
    u32 is_polled; /* The last try to receive found nothing. */
};

/* The number tells an inode from an earlier one at its address. */
struct channel_key {
    u64 inode, number;
};

HG_MAP(traffics, BPF_MAP_TYPE_LRU_HASH, 8192, 0, struct channel_key, struct traffic);

HG_INLINE struct channel_key key_of(const struct file___idle *file) {
    const struct inode___idle *inode = BPF_CORE_READ(file, f_inode);
    return (struct channel_key){(u64)inode, BPF_CORE_READ(inode, i_ino)};
}

HG_FUNCTION struct traffic *traffic_of(const struct file___idle *file) {
    struct channel_key key = key_of(file);
    struct traffic *known = bpf_map_lookup_elem(&traffics, &key);
    if (known)
        return known;
    struct traffic fresh;
    __builtin_memset(&fresh, 0, sizeof(fresh));
    bpf_map_update_elem(&traffics, &key, &fresh, BPF_NOEXIST);
    return bpf_map_lookup_elem(&traffics, &key);
}

#define MAPPED_IPV4 __builtin_bswap32(0xffff)

HG_INLINE void set_ipv4(struct endpoint *end, u32 address) {
    end->address[0] = end->address[1] = 0;
    end->address[2] = address ? MAPPED_IPV4 : 0;
    end->address[3] = address;
}

struct transfer {
    u64 kind, fd;
    u64 address; /* Of the destination, in the process; or 0. */
};

HG_INLINE u64 user_word(u64 address, bool compat) {
    u64 word = 0;
    if (compat)
        bpf_probe_read_user(&word, sizeof(u32), (void *)address);
    else
        bpf_probe_read_user(&word, sizeof(u64), (void *)address);
    return word;
}

HG_FUNCTION void read_transfer(struct transfer *transfer, struct task_struct *task) {
    struct call call = {0};
    read_call(&call, task);
    u64 message = call.args[1], address = call.args[4];
    transfer->fd = call.args[0];
    transfer->kind = hg_transfer_of(call_number(task), call.compat);
    if (call.name == HG_CALL_socketcall) {
        transfer->kind = hg_transfer_in_socketcall(call.args[0]);
        transfer->fd = user_word(call.args[1], true);
        message = user_word(call.args[1] + sizeof(u32), true);
        address = user_word(call.args[1] + 4 * sizeof(u32), true);
    }
    if (transfer->kind == HG_SENDS_TO)
        transfer->address = address;
    else if (transfer->kind == HG_SENDS_MESSAGE)
        transfer->address = user_word(message, call.compat);
}

HG_FUNCTION void read_destination(struct endpoint *destination, struct task_struct *task) {
    struct transfer transfer = {0};
    struct {
        u16 family, port;
        u32 ipv4;
    } start = {0};
    read_transfer(&transfer, task);
    bpf_probe_read_user(&start, sizeof(start), (void *)transfer.address);
    set_ipv4(destination, start.family == AF_INET ? start.ipv4 : 0);
    destination->port = __builtin_bswap16(start.port);
    if (start.family == AF_INET6)
        bpf_probe_read_user(destination->address, sizeof(destination->address),
                            (void *)transfer.address + sizeof(start));
}

/* A quick way out for all other processes, since the whole scope check costs as much as a send. */
HG_INLINE bool may_be_on_timeline(struct task_struct *task) {
    struct task_struct *leader = task->group_leader;
    u32 depth = shared.depth;
    if (!depth || leader->thread_pid->level < depth - 1)
        return false;
    struct upid *number = number_at(BPF_CORE_READ(leader, thread_pid), depth - 1);
    const struct hg_process *process = find_process(BPF_CORE_READ(number, nr));
    return process && process->timeline;
}

HG_INLINE bool is_on_idle_timeline(struct task_struct *task) {
    const struct hg_process *process = may_be_on_timeline(task) ? valid_record(task) : NULL;
    u32 id = process ? process->timeline : 0;
    const struct hg_timeline *timeline = id ? bpf_map_lookup_elem(&timelines, &id) : NULL;
    return timeline && timeline->flags & HG_TIMELINE_IDLE;
}

HG_INLINE bool is_news(long result) {
    return result > 0 || result == -EAGAIN;
}

HG_FUNCTION void note_transfer(const struct sock___idle *sock, bool sends, long result) {
    const struct file___idle *file = BPF_CORE_READ(sock, sk_socket, file);
    struct traffic *traffic = file ? traffic_of(file) : NULL;
    if (!traffic)
        return;
    if (sends && result > 0) {
        traffic->asked_ns = traffic->asked_ns ?: bpf_ktime_get_ns();
        traffic->sends++;
        if (BPF_CORE_READ(sock, sk_type) == SOCK_DGRAM)
            read_destination(&traffic->destination, bpf_get_current_task_btf());
    } else if (!sends && result > 0) {
        traffic->heard_ns = bpf_ktime_get_ns();
        traffic->asked_ns = traffic->is_polled = 0;
    } else if (!sends) {
        traffic->is_polled = true;
    }
}

SEC("tp_btf/sock_send_length")
int BPF_PROG(on_send, const struct sock___idle *sock, int result) {
    if (is_on_idle_timeline(bpf_get_current_task_btf()) && is_news(result))
        note_transfer(sock, true, result);
    return 0;
}

SEC("tp_btf/sock_recv_length")
int BPF_PROG(on_receive, const struct sock___idle *sock, int result) {
    if (is_on_idle_timeline(bpf_get_current_task_btf()) && is_news(result))
        note_transfer(sock, false, result);
    return 0;
}

/* Those two tracepoints came with Linux 6.3. */
SEC("tp_btf/sys_exit")
int BPF_PROG(on_transfer_old, const struct pt_regs *regs, long result) {
    struct task_struct *task = bpf_get_current_task_btf();
    struct transfer transfer = {0};
    if (!is_on_idle_timeline(task) || !is_news(result))
        return 0;
    read_transfer(&transfer, task);
    const struct file___idle *file = transfer.kind ? file_at(task, transfer.fd) : NULL;
    if (!file || type_of(file) != TYPE_SOCKET)
        return 0;
    const struct socket___idle *socket = BPF_CORE_READ(file, private_data);
    note_transfer(BPF_CORE_READ(socket, sk), transfer.kind != HG_RECEIVES, result);
    return 0;
}
