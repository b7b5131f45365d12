//go:build cgo

#include "host.h"

static int forked;

static _Thread_local host_call *current;

int host_enter(host_call *call) {
    if (forked) return 0;
    // The solvers let numbers overflow, and look at the outcome.
    fegetenv(&call->environment);
    fesetenv(FE_DFL_ENV);
    call->outer = current;
    current = call;
    return 1;
}

int host_leave(host_call *call, int code) {
    current = call->outer;
    fesetenv(&call->environment);
    return code;
}

// CALL_BACK returns from a function with what the callback returns. The solvers
// promise to call back only on the caller's thread; on another, it fails.
#define CALL_BACK(callback)          \
    if (!current) return -1;         \
    fesetenv(&current->environment); \
    int returned = callback;         \
    fegetenv(&current->environment); \
    fesetenv(FE_DFL_ENV);            \
    return returned

int host_progress(kaczmarz_progress_fn fn, kaczmarz_progress progress, uintptr_t user_data) {
    CALL_BACK(fn(&progress, (void *)user_data));
}

int host_product(kaczmarz_product_fn fn, void *dst, const void *src, uintptr_t user_data) {
    CALL_BACK(fn(dst, src, (void *)user_data));
}

int host_sum(kaczmarz_sum_fn fn, double *values, int64_t len, uintptr_t user_data) {
    CALL_BACK(fn(values, len, (void *)user_data));
}

#ifdef _WIN32

void host_started(void) {}

#else

// Go's constructor starts the runtime on a new thread, from which its other threads
// inherit their floating-point environment, and which raises the limit on open
// files. The two constructors here run before it and after it: the first by its
// priority, the second because Go's object comes first in the link.

#include <pthread.h>
#include <sys/resource.h>
#include <time.h>

static fenv_t loader_environment;
static struct rlimit open_files;

static pthread_mutex_t start_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t start_signal = PTHREAD_COND_INITIALIZER;
static int started;

static void note_fork(void) { forked = 1; }

__attribute__((constructor(101))) static void before_runtime(void) {
    pthread_atfork(NULL, NULL, note_fork);
    getrlimit(RLIMIT_NOFILE, &open_files);
    fegetenv(&loader_environment);
    fesetenv(FE_DFL_ENV);
}

void host_started(void) {
    setrlimit(RLIMIT_NOFILE, &open_files);
    pthread_mutex_lock(&start_lock);
    started = 1;
    pthread_cond_signal(&start_signal);
    pthread_mutex_unlock(&start_lock);
}

// The start takes a millisecond or two, and waiting for it keeps the host from
// seeing the raised limit, or setting one that is then undone. The wait is
// bounded, since a loader may hold a lock that the runtime needs.
__attribute__((constructor)) static void after_runtime(void) {
    fesetenv(&loader_environment);
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += 1;
    pthread_mutex_lock(&start_lock);
    while (!started && pthread_cond_timedwait(&start_signal, &start_lock, &deadline) == 0) {}
    pthread_mutex_unlock(&start_lock);
}

#endif
