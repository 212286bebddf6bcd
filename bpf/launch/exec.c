// execve for Node, so that a command takes over our PID, signals and terminal with nothing between.

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Node-API is a stable ABI; declaring these few spares the build Node's headers.
typedef void *napi_env, *napi_value, *napi_callback_info;
typedef napi_value (*napi_callback)(napi_env, napi_callback_info);
int napi_get_cb_info(napi_env, napi_callback_info, size_t *, napi_value *, napi_value *, void **);
int napi_get_buffer_info(napi_env, napi_value, void **, size_t *);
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

// exec(words: NUL-terminated strings, keptFds: Int32Array) returns only to give errno.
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

napi_value napi_register_module_v1(napi_env env, napi_value exports) {
    napi_value function;
    napi_create_function(env, "exec", strlen("exec"), exec, NULL, &function);
    napi_set_named_property(env, exports, "exec", function);
    return exports;
}
