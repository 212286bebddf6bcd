// The Node addon that cli/system/addon.ts loads. execve lets a command take over our PID, signals
// and terminal with nothing between; a bare socket spares a short command Node's streams; and real
// waits serve a caller whose own timers are warped.

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "real_waits.h"

#define FULL_QUEUE_WAIT_MS 10

// Node-API is a stable ABI; declaring these few spares the build Node's headers.
typedef void *napi_env, *napi_value, *napi_callback_info;
typedef napi_value (*napi_callback)(napi_env, napi_callback_info);
int napi_get_cb_info(napi_env, napi_callback_info, size_t *, napi_value *, napi_value *, void **);
int napi_get_buffer_info(napi_env, napi_value, void **, size_t *);
int napi_get_value_int32(napi_env, napi_value, int32_t *);
int napi_create_int32(napi_env, int32_t, napi_value *);
int napi_create_function(napi_env, const char *, size_t, napi_callback, void *, napi_value *);
int napi_set_named_property(napi_env, napi_value, const char *, napi_value);

static char **split_words(char *text, size_t size) {
    char **words = calloc(size + 1, sizeof *words);
    size_t count = 0;
    for (char *word = text; words && word < text + size; word += strlen(word) + 1)
        words[count++] = word;
    return words;
}

static int replace_process(char **words, const int32_t *kept_fds, size_t kept_count) {
    // Node marks inherited descriptors close-on-exec, and ignores these two signals.
    for (size_t i = 0; i < kept_count; i++)
        fcntl(kept_fds[i], F_SETFD, 0);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
    execvp(words[0], words);
    int error = errno;
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return error;
}

static napi_value exec(napi_env env, napi_callback_info info) {
    napi_value arguments[2], result;
    size_t count = 2, text_size, fds_size;
    void *text, *fds;
    int error = EINVAL;
    if (!napi_get_cb_info(env, info, &count, arguments, NULL, NULL) &&
        !napi_get_buffer_info(env, arguments[0], &text, &text_size) &&
        !napi_get_buffer_info(env, arguments[1], &fds, &fds_size) && text_size > 0) {
        char **words = split_words(text, text_size);
        error = words ? replace_process(words, fds, fds_size / sizeof(int32_t)) : ENOMEM;
        free(words);
    }
    napi_create_int32(env, error, &result);
    return result;
}

static int open_socket(const char *path, size_t size, int32_t timeout_ms) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (size >= sizeof address.sun_path)
        return -ENAMETOOLONG;
    memcpy(address.sun_path, path, size);
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0)
        return -errno;
    for (;; timeout_ms -= FULL_QUEUE_WAIT_MS) {
        if (!connect(fd, (struct sockaddr *)&address, sizeof address))
            return fd;
        if (errno != EAGAIN || timeout_ms <= 0)
            break;
        wait_really(-1, 0, FULL_QUEUE_WAIT_MS);
    }
    int error = errno;
    close(fd);
    return -error;
}

static napi_value connect_to(napi_env env, napi_callback_info info) {
    napi_value arguments[2], result;
    size_t count = 2, size;
    void *path;
    int32_t timeout_ms, outcome = -EINVAL;
    if (!napi_get_cb_info(env, info, &count, arguments, NULL, NULL) &&
        !napi_get_buffer_info(env, arguments[0], &path, &size) &&
        !napi_get_value_int32(env, arguments[1], &timeout_ms))
        outcome = open_socket(path, size, timeout_ms);
    napi_create_int32(env, outcome, &result);
    return result;
}

static napi_value wait_for(napi_env env, napi_callback_info info) {
    napi_value arguments[3], result;
    size_t count = 3;
    int32_t fd, events, timeout_ms, outcome = -EINVAL;
    if (!napi_get_cb_info(env, info, &count, arguments, NULL, NULL) &&
        !napi_get_value_int32(env, arguments[0], &fd) &&
        !napi_get_value_int32(env, arguments[1], &events) &&
        !napi_get_value_int32(env, arguments[2], &timeout_ms))
        outcome = wait_really(fd, events, timeout_ms);
    napi_create_int32(env, outcome, &result);
    return result;
}

static napi_value set_alarm(napi_env env, napi_callback_info info) {
    napi_value argument, result;
    size_t count = 1;
    int32_t timeout_ms, outcome = -EINVAL;
    if (!napi_get_cb_info(env, info, &count, &argument, NULL, NULL) &&
        !napi_get_value_int32(env, argument, &timeout_ms) && timeout_ms >= 0)
        outcome = open_alarm(timeout_ms);
    napi_create_int32(env, outcome, &result);
    return result;
}

static void add_function(napi_env env, napi_value exports, const char *name, napi_callback body) {
    napi_value function;
    napi_create_function(env, name, strlen(name), body, NULL, &function);
    napi_set_named_property(env, exports, name, function);
}

napi_value napi_register_module_v1(napi_env env, napi_value exports) {
    add_function(env, exports, "exec", exec);
    add_function(env, exports, "connect", connect_to);
    add_function(env, exports, "wait", wait_for);
    add_function(env, exports, "alarm", set_alarm);
    return exports;
}
