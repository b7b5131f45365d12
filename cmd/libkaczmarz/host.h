// What the library owes to the process around it. Not part of the interface.

#ifndef KACZMARZ_HOST_H
#define KACZMARZ_HOST_H

#include <fenv.h>

#include "kaczmarz.h"

#ifndef _WIN32
#pragma GCC visibility push(hidden)
#endif

// host_call is the caller's state during one call of the library.
typedef struct host_call {
    fenv_t environment;
    struct host_call *outer; // the call whose callback made this one
} host_call;

// host_enter begins a call. It returns 0, and begins none, in a forked child.
int host_enter(host_call *call);

// host_leave ends the call and returns its code.
int host_leave(host_call *call, int code);

// host_started is told that the Go runtime and all packages are initialised.
void host_started(void);

// These run a callback in the caller's floating-point environment.
int host_progress(kaczmarz_progress_fn fn, kaczmarz_progress progress, uintptr_t user_data);
int host_product(kaczmarz_product_fn fn, void *dst, const void *src, uintptr_t user_data);
int host_sum(kaczmarz_sum_fn fn, double *values, int64_t len, uintptr_t user_data);

#ifndef _WIN32
#pragma GCC visibility pop
#endif

#endif
