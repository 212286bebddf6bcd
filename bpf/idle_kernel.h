/* The kernel fields that only the idle watch reads: those of sleep, of sockets and of pipes. */
#pragma once

#include "kernel.h"

#define TASK_INTERRUPTIBLE 0x1
#define TASK_STOPPED 0x4
#define TASK_DEAD 0x80
#define TASK_WAKEKILL 0x100
#define TASK_FROZEN 0x8000
#define PF_EXITING 0x4
#define PF_IO_WORKER 0x10
#define FUSE_SUPER_MAGIC 0x65735546
#define FILE_TYPE 0170000
#define TYPE_PIPE 0010000
#define TYPE_REGULAR 0100000
#define TYPE_SOCKET 0140000
#define FMODE_READ 1
#define FMODE_WRITE 2
#define AF_UNIX 1
#define AF_INET 2
#define AF_INET6 10
#define SOCK_STREAM 1
#define SOCK_DGRAM 2
#define IPPROTO_TCP 6
#define RCV_SHUTDOWN 1
#define SOCK_BINDPORT_LOCK 8
#define TCP_SYN_SENT 2
#define TCP_CLOSE 7
#define TCP_LISTEN 10
#define EAGAIN 11

#pragma clang attribute push(__attribute__((preserve_access_index)), apply_to = record)

struct list_head___idle {
    struct list_head___idle *next, *prev;
};
struct wait_queue_head___idle {
    struct list_head___idle head;
};

struct super_block___idle {
    unsigned long s_magic;
};
struct pipe_inode_info___idle {
    struct wait_queue_head___idle rd_wait, wr_wait;
    unsigned int head, tail, max_usage, writers;
};
struct inode___idle {
    unsigned short i_mode;
    unsigned long i_ino;
    struct super_block___idle *i_sb;
    struct pipe_inode_info___idle *i_pipe;
    atomic_t i_dio_count;
};
struct file___idle {
    unsigned int f_mode;
    struct inode___idle *f_inode;
    void *private_data;
};
struct io_ring_ctx___idle {
    struct list_head___idle timeout_list, ltimeout_list;
};
struct nameidata___idle {
    struct inode___idle *inode;
};

struct in6_addr___idle {
    u32 words[4];
};
typedef struct {
    struct net *net;
} possible_net_t___idle;
struct sock_common___idle {
    u32 skc_daddr, skc_rcv_saddr;
    u16 skc_dport, skc_num, skc_family;
    u8 skc_state;
    possible_net_t___idle skc_net;
    struct in6_addr___idle skc_v6_daddr, skc_v6_rcv_saddr;
};
struct refcount_struct___idle {
    atomic_t refs;
};
struct sock___idle {
    struct sock_common___idle __sk_common;
    struct socket___idle *sk_socket;
    struct refcount_struct___idle sk_wmem_alloc;
    int sk_sndbuf;
    u16 sk_type, sk_protocol;
    u8 sk_shutdown, sk_userlocks;
};
struct socket_wq___idle {
    struct wait_queue_head___idle wait;
};
struct socket___idle {
    struct file___idle *file;
    struct sock___idle *sk;
    struct socket_wq___idle wq;
};
struct unix_sock___idle {
    void *addr;
    struct sock___idle *peer;
};
struct inet_connection_sock___idle {
    struct {
        u32 lrcvtime;
    } icsk_ack;
};
struct tcp_sock___idle {
    struct inet_connection_sock___idle inet_conn;
    u64 bytes_received;
    u32 rcv_nxt, snd_nxt, snd_una, snd_wnd, write_seq, lsndtime;
};

struct sched_entity___idle {
    u8 sched_delayed;
};
struct task_io_accounting___idle {
    u64 read_bytes;
};
struct restart_block___idle {
    struct {
        void *ufds;
        int nfds, has_timeout;
    } poll;
};
struct mm_struct___idle {
    void *ioctx_table;
};
struct task_struct___idle {
    u8 on_rq;
    unsigned int frozen : 1;
    struct sched_entity___idle se;
    unsigned long nvcsw, nivcsw;
    u64 start_time;
    struct list_head___idle children, sibling;
    void *vfork_done, *io_uring;
    struct mm_struct___idle *mm;
    struct nameidata___idle *nameidata;
    struct task_io_accounting___idle ioac;
    struct restart_block___idle restart_block;
};

struct bpf_iter__task_file {
    struct bpf_iter_meta *meta;
    struct task_struct *task;
    struct file *file;
};

#pragma clang attribute pop

/* Null for a descriptor that is not open. */
HG_INLINE struct file___idle *file_at(struct task_struct *task, u32 fd) {
    const struct fdtable *table = BPF_CORE_READ(task, files, fdt);
    struct file___idle *file = NULL;
    if (fd < BPF_CORE_READ(table, max_fds))
        bpf_probe_read_kernel(&file, sizeof(file), BPF_CORE_READ(table, fd) + fd);
    return file;
}

HG_INLINE u32 type_of(const struct file___idle *file) {
    return BPF_CORE_READ(file, f_inode, i_mode) & FILE_TYPE;
}
