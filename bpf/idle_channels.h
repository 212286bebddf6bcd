/* Lists a process's sockets and pipes, with all that shows whether it awaits someone outside. */
#pragma once

#include "idle_traffic.h"

#define LOOPBACK_NETWORK 127
#define BULK_BYTES 16384

HG_INLINE u64 stir(u64 name, u64 part) {
    name = (name ^ part) * 0x9e3779b97f4a7c15ull;
    return name ^ name >> 29;
}

HG_FUNCTION u64 name_end(u64 name, const struct endpoint *end) {
    name = stir(name, (u64)end->address[0] << 32 | end->address[1]);
    name = stir(name, (u64)end->address[2] << 32 | end->address[3]);
    return stir(name, end->port);
}

HG_INLINE bool has_entries(const struct list_head___idle *list) {
    return BPF_CORE_READ(list, next) != list;
}

HG_INLINE bool has_waiters(const struct wait_queue_head___idle *queue) {
    return has_entries(__builtin_preserve_access_index(&queue->head));
}

HG_INLINE bool is_ring_with_timeouts(const struct file___idle *file) {
    const u64 start_of_name = 0x6e6972755f6f695b; /* "[io_urin" */
    const struct dentry *entry = BPF_CORE_READ((const struct file *)file, f_path.dentry);
    const struct io_ring_ctx___idle *ring = BPF_CORE_READ(file, private_data);
    u64 name = 0;
    if (!bpf_core_field_exists(ring->ltimeout_list))
        return false;
    bpf_probe_read_kernel(&name, sizeof(name), BPF_CORE_READ(entry, d_name.name));
    return name == start_of_name && BPF_CORE_READ(entry, d_parent) == entry &&
           (has_entries(__builtin_preserve_access_index(&ring->timeout_list)) ||
            has_entries(__builtin_preserve_access_index(&ring->ltimeout_list)));
}

/* No hook sees this, so it is dated by when we notice it. */
HG_INLINE void note_progress(struct traffic *traffic, u32 progress, u64 *date_ns) {
    if (progress != traffic->progress)
        *date_ns = bpf_ktime_get_ns();
    traffic->progress = progress;
}

HG_FUNCTION void describe_pipe(struct hg_channel *channel, const struct file___idle *file) {
    const struct pipe_inode_info___idle *pipe = BPF_CORE_READ(file, f_inode, i_pipe);
    u32 mode = BPF_CORE_READ(file, f_mode) & (FMODE_READ | FMODE_WRITE);
    u32 head = BPF_CORE_READ(pipe, head), tail = BPF_CORE_READ(pipe, tail);
    bool is_awaited;
    channel->name = stir((u64)pipe, mode);
    channel->peers[0] = stir((u64)pipe, mode ^ (FMODE_READ | FMODE_WRITE));
    channel->peers[1] = stir((u64)pipe, FMODE_READ | FMODE_WRITE);
    if (mode == FMODE_READ)
        is_awaited = has_waiters(&pipe->rd_wait) && BPF_CORE_READ(pipe, writers);
    else
        is_awaited = has_waiters(&pipe->wr_wait) && head - tail >= BPF_CORE_READ(pipe, max_usage);
    struct traffic *traffic = is_awaited ? traffic_of(file) : NULL;
    if (!traffic)
        return;
    note_progress(traffic, mode == FMODE_READ ? head : tail, &traffic->heard_ns);
    channel->flags = HG_IS_AWAITED;
    channel->heard_ns = traffic->heard_ns;
}

/* What each family of sockets has to say for itself. */
struct socket_facts {
    u32 may_be_answered;
    u32 seems_to_ask; /* For one on which no hook has seen traffic. */
    u32 is_backed_up; /* It has more to send than its peer will take now. */
    u32 acknowledged;
};

/* A connection that has not been accepted shares its listener's address. */
HG_FUNCTION void describe_unix(struct hg_channel *channel, struct socket_facts *facts,
                               const struct sock___idle *sock) {
    const struct unix_sock___idle *own = (const void *)sock;
    const struct sock___idle *peer = BPF_CORE_READ(own, peer);
    const struct unix_sock___idle *other = (const void *)peer;
    u64 address = (u64)BPF_CORE_READ(own, addr), peers_address = (u64)BPF_CORE_READ(other, addr);
    bool listens = BPF_CORE_READ(sock, __sk_common.skc_state) == TCP_LISTEN;
    channel->name = stir(0, listens ? address : (u64)sock);
    channel->peers[0] = stir(0, BPF_CORE_READ(peer, sk_socket) ? (u64)peer : peers_address);
    facts->is_backed_up =
        BPF_CORE_READ(sock, sk_wmem_alloc.refs.counter) > BPF_CORE_READ(sock, sk_sndbuf) >> 2;
    if (BPF_CORE_READ(sock, sk_type) == SOCK_DGRAM) {
        facts->may_be_answered = peer && (address || BPF_CORE_READ(other, peer) == sock);
    } else {
        facts->may_be_answered = !!peer;
        facts->seems_to_ask = address || peers_address;
    }
}

HG_FUNCTION void read_ends(struct endpoint *own, struct endpoint *peer,
                           const struct sock___idle *sock) {
    set_ipv4(own, BPF_CORE_READ(sock, __sk_common.skc_rcv_saddr));
    set_ipv4(peer, BPF_CORE_READ(sock, __sk_common.skc_daddr));
    own->port = BPF_CORE_READ(sock, __sk_common.skc_num);
    peer->port = __builtin_bswap16(BPF_CORE_READ(sock, __sk_common.skc_dport));
    if (bpf_core_field_exists(sock->__sk_common.skc_v6_daddr) &&
        BPF_CORE_READ(sock, __sk_common.skc_family) == AF_INET6) {
        bpf_core_read(own->address, sizeof(own->address), &sock->__sk_common.skc_v6_rcv_saddr);
        bpf_core_read(peer->address, sizeof(peer->address), &sock->__sk_common.skc_v6_daddr);
    }
}

HG_FUNCTION bool is_this_host(const struct endpoint *peer, const struct endpoint *own) {
    const u32 *its = peer->address, *ours = own->address;
    if (!((its[0] ^ ours[0]) | (its[1] ^ ours[1]) | (its[2] ^ ours[2]) | (its[3] ^ ours[3])))
        return true;
    if (its[0] | its[1])
        return false;
    return its[2] == MAPPED_IPV4 ? (u8)its[3] == LOOPBACK_NETWORK
                                 : !its[2] && its[3] == __builtin_bswap32(1);
}

HG_FUNCTION void describe_tcp(struct hg_channel *channel, struct socket_facts *facts,
                              const struct tcp_sock___idle *tcp) {
    u32 written = BPF_CORE_READ(tcp, write_seq), sent = BPF_CORE_READ(tcp, snd_nxt);
    facts->acknowledged = BPF_CORE_READ(tcp, snd_una);
    facts->is_backed_up = written - sent > BULK_BYTES;
    facts->seems_to_ask =
        !BPF_CORE_READ(tcp, bytes_received) ||
        (s32)(BPF_CORE_READ(tcp, lsndtime) - BPF_CORE_READ(tcp, inet_conn.icsk_ack.lrcvtime)) > 0;
    /* What fits its peer's window is held back only by the kernel's own short timers. */
    bool fits = written - facts->acknowledged <= BPF_CORE_READ(tcp, snd_wnd);
    channel->sendable = fits ? written : sent;
    channel->received = BPF_CORE_READ(tcp, rcv_nxt);
    channel->flags |= HG_IS_NUMBERED;
}

/* A connection is named by both its ends, and a listener or a datagram socket by its own. */
HG_FUNCTION void describe_inet(struct hg_channel *channel, struct socket_facts *facts,
                               const struct sock___idle *sock, const struct file___idle *file) {
    struct endpoint own = {0}, peer = {0};
    u32 type = BPF_CORE_READ(sock, sk_type), state = BPF_CORE_READ(sock, __sk_common.skc_state);
    u64 network = stir((u64)BPF_CORE_READ(sock, __sk_common.skc_net.net), type);
    read_ends(&own, &peer, sock);
    channel->name = name_end(network, &own);
    if (type == SOCK_STREAM) {
        if (state == TCP_LISTEN || state == TCP_CLOSE)
            return;
        channel->name = name_end(name_end(0, &own), &peer);
        channel->peers[0] = name_end(name_end(0, &peer), &own);
        facts->seems_to_ask = true;
        if (state == TCP_SYN_SENT)
            channel->flags |= HG_IS_CONNECTING;
        else if (BPF_CORE_READ(sock, sk_protocol) == IPPROTO_TCP)
            describe_tcp(channel, facts, (const void *)sock);
    } else if (!peer.port) {
        /* One that has chosen its port, and no peer, is a server: what it sends are answers. */
        struct channel_key key = key_of(file);
        const struct traffic *traffic = bpf_map_lookup_elem(&traffics, &key);
        if (!traffic || BPF_CORE_READ_BITFIELD_PROBED(sock, sk_userlocks) & SOCK_BINDPORT_LOCK)
            return;
        peer = traffic->destination;
    }
    facts->may_be_answered = true;
    channel->peers[1] = name_end(network, &peer);
    if (is_this_host(&peer, &own)) {
        set_ipv4(&peer, 0);
        channel->peers[2] = name_end(network, &peer);
    }
}

HG_FUNCTION void describe_socket(struct hg_channel *channel, const struct file___idle *file) {
    const struct socket___idle *socket = BPF_CORE_READ(file, private_data);
    const struct sock___idle *sock = BPF_CORE_READ(socket, sk);
    u32 family = BPF_CORE_READ(sock, __sk_common.skc_family);
    struct socket_facts facts = {0};
    if (family == AF_UNIX)
        describe_unix(channel, &facts, sock);
    else if (family == AF_INET || family == AF_INET6)
        describe_inet(channel, &facts, sock, file);
    if (!facts.may_be_answered || BPF_CORE_READ_BITFIELD_PROBED(sock, sk_shutdown) & RCV_SHUTDOWN)
        return;
    struct traffic *traffic = traffic_of(file);
    if (!traffic)
        return;
    if (facts.seems_to_ask && !(traffic->asked_ns | traffic->heard_ns))
        traffic->asked_ns = bpf_ktime_get_ns();
    if (facts.is_backed_up)
        note_progress(traffic, traffic->sends + facts.acknowledged, &traffic->asked_ns);
    channel->asked_ns = traffic->asked_ns;
    channel->heard_ns = traffic->heard_ns;
    if (has_waiters(&socket->wq.wait) || (traffic->is_polled && traffic->asked_ns))
        channel->flags |= HG_IS_AWAITED;
}

/* The gate limits this walk to one process. */
SEC("iter/task_file")
int list_channels(struct bpf_iter__task_file *context) {
    struct task_struct *task = context->task;
    const struct file___idle *file = (const void *)context->file;
    struct hg_channel channel = {0};
    if (!task || !file || !governed_pid(task))
        return 0;
    u32 type = type_of(file);
    if (type == TYPE_SOCKET)
        describe_socket(&channel, file);
    else if (type == TYPE_PIPE)
        describe_pipe(&channel, file);
    else if (type == TYPE_REGULAR && BPF_CORE_READ(file, f_inode, i_dio_count.counter))
        channel.flags = HG_IS_AT_WORK;
    else if (is_ring_with_timeouts(file))
        channel.flags = HG_HAS_TIMEOUTS;
    if (channel.name || channel.flags)
        bpf_seq_write(context->meta->seq, &channel, sizeof(channel));
    return 0;
}
