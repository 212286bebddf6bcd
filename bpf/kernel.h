/* The few kernel fields that the programs read. CO-RE finds each by name when they are loaded. */
#pragma once

#include <linux/bpf.h>

#include <bpf/bpf_core_read.h>
#include <bpf/bpf_helpers.h>
#include <bpf/bpf_tracing.h>

#include "hourglass.h"

#define PIDTYPE_SID 3
#define FIRST_ORDINARY_PRIORITY 100
#define TASK_TRACED 0x8
#define TASK_NEW 0x800
#define PF_KTHREAD 0x200000
#define SIGNAL_GROUP_EXIT 0x4
#define SIGEV_NONE 1
#define SIGCONT 18
#define SIGSTOP 19
#define CAP_SETUID 7
#define EBUSY 16
#define AT_PHDR 3
#define AT_BASE 7
#define EI_CLASS 4
#define ELFCLASS32 1
#define AT_SECURE 23
#define AT_RANDOM 25
#define AT_EXECFN 31

#pragma clang attribute push(__attribute__((preserve_access_index)), apply_to = record)

struct ns_common {
    unsigned int inum;
};
struct pid_namespace {
    struct ns_common ns;
};
struct upid {
    int nr;
    struct pid_namespace *ns;
};
struct pid {
    unsigned int level;
    struct upid numbers[1];
};

typedef struct {
    int counter;
} atomic_t;
typedef struct {
    unsigned int val;
} kuid_t;
typedef struct {
    unsigned int val;
} kgid_t;

typedef struct {
    u64 val;
} kernel_cap_t;

struct cred {
    kuid_t uid, euid, suid;
    kernel_cap_t cap_permitted;
    struct user_namespace *user_ns;
    kgid_t gid, egid;
};
/* Linux 6.12 made the timers a hash list. Both kinds of list start with the next pointer. */
struct list_head {
    struct list_head *next;
};
struct hrtimer_clock_base {
    int clockid;
    s64 offset;
};
struct hrtimer {
    s64 _softexpires;
    struct hrtimer_clock_base *base;
    u8 state; /* A kernel has one of these two. */
    _Bool is_queued;
};
struct timerqueue_node {
    s64 expires;
};
struct alarm {
    struct timerqueue_node node;
    struct hrtimer timer;
};
struct signal_struct {
    atomic_t live;
    unsigned int flags;
    struct pid *pids[4];
    struct list_head posix_timers;
    struct hrtimer real_timer;
    s64 it_real_incr;
};
struct timerfd_ctx {
    union {
        struct hrtimer tmr;
        struct alarm alarm;
    } t;
    u64 ticks;
    int clockid;
};
struct k_itimer {
    struct list_head list;
    int it_id, it_clock, it_sigev_notify;
    int it_active, it_status; /* The first before Linux 6.13, and then the second. */
    s64 it_interval, it_overrun;
    union {
        struct {
            struct hrtimer timer;
        } real;
        struct {
            struct alarm alarmtimer;
        } alarm;
    } it;
};
struct seccomp {
    int mode;
    struct seccomp_filter *filter;
};
struct vm_unmapped_area_info {
    unsigned long flags, length;
};

struct vdso_image {
    unsigned long size;
};
typedef struct {
    void *vdso;
    const struct vdso_image *vdso_image;
} mm_context_t;
struct mm_struct {
    unsigned long task_size, mmap_base, mmap_compat_base, start_stack;
    unsigned long saved_auxv[1];
    mm_context_t context;
};
struct qstr {
    const unsigned char *name;
};
struct dentry {
    struct qstr d_name;
    struct dentry *d_parent;
};
struct path {
    struct vfsmount *mnt;
    struct dentry *dentry;
};
struct file {
    struct path f_path;
    void *private_data;
};
struct fs_struct {
    struct path root;
};
struct vm_area_struct {
    struct file *vm_file;
};
struct fdtable {
    unsigned int max_fds;
    struct file **fd;
};
struct files_struct {
    struct fdtable *fdt;
};

struct kernfs_node {
    u64 id;
};
struct cgroup_subsys_state {
    struct cgroup_subsys_state *parent;
    struct cgroup *cgroup;
};
struct cgroup {
    struct cgroup_subsys_state self;
    struct kernfs_node *kn;
};
struct css_set {
    struct cgroup *dfl_cgrp;
};

struct thread_info {
    u32 status;
};
struct task_struct {
    struct thread_info thread_info;
    unsigned int __state, flags, ptrace;
    unsigned int in_execve : 1;
    int prio, pid, tgid;
    u8 on_cpu;
    struct sched_dl_entity *dl_server;
    struct mm_struct *mm;
    struct task_struct *real_parent, *parent, *group_leader;
    struct pid *thread_pid;
    struct signal_struct *signal;
    const struct cred *real_cred, *ptracer_cred;
    struct files_struct *files;
    struct fs_struct *fs;
    struct seccomp seccomp;
    struct css_set *cgroups;
    u64 start_boottime, self_exec_id;
    char comm[16];
};
struct linux_binprm {
    unsigned int secureexec : 1;
    const char *filename, *interp;
    char buf[256];
};

struct io_ring_ctx {
    unsigned int flags, cached_sq_head, sq_entries;
    u32 *sq_array;
    void *sq_sqes;
};
struct io_kiocb {
    u8 opcode;
    struct io_ring_ctx *ctx;
};

struct bpf_iter_meta {
    struct seq_file *seq;
};
struct bpf_iter__task {
    struct bpf_iter_meta *meta;
    struct task_struct *task;
};

#pragma clang attribute pop

enum pid_type { PIDTYPE_PID, PIDTYPE_TGID };

/* Called only where config.signals_any_task is set. */
extern struct task_struct *bpf_task_from_pid(s32 pid) __weak __ksym;
extern void bpf_task_release(struct task_struct *task) __weak __ksym;
extern int bpf_send_signal_task(struct task_struct *task, int signal, enum pid_type type,
                                u64 value) __weak __ksym;

/* Verified once for each program, where an inlined copy is verified at every use. */
#define HG_FUNCTION static __attribute__((noinline, unused))
