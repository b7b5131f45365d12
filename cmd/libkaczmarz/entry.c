//go:build cgo

// The public functions. They are in C because a forked child must be turned away
// before it enters the Go runtime, where it would wait for threads that are gone,
// and because cgo cannot export const parameters.

#ifdef _WIN32
#define KACZMARZ_API __declspec(dllexport)
#endif

#include <stdio.h>

#include "_cgo_export.h"

static int forked;

#ifndef _WIN32
#include <pthread.h>

static void note_fork(void) { forked = 1; }

__attribute__((constructor)) static void watch_forks(void) {
    pthread_atfork(NULL, NULL, note_fork);
}
#endif

static int refuse_child(kaczmarz_error *error) {
    if (error) {
        snprintf(error->message, sizeof error->message, "%s",
                 "this process was forked after the library was loaded, and the Go runtime "
                 "does not survive a fork; load it after the fork, or start a new process");
    }
    return KACZMARZ_ERROR_FORKED;
}

static int solve_once(const kaczmarz_matrix *a, double *tau, const kaczmarz_options *options,
                      const kaczmarz_request *request, kaczmarz_result *result,
                      kaczmarz_error *error) {
    if (forked) return refuse_child(error);
    return kaczmarzGoSolve((void *)a, tau, (void *)options, (void *)request, result, error);
}

static int prepare(const kaczmarz_matrix *a, double *tau, const kaczmarz_options *options,
                   kaczmarz_solver *solver, kaczmarz_error *error) {
    if (!forked) return kaczmarzGoPrepare((void *)a, tau, (void *)options, solver, error);
    if (solver) *solver = 0;
    return refuse_child(error);
}

int kaczmarz_solve(const kaczmarz_matrix *a, const kaczmarz_options *options,
                   const kaczmarz_request *request, kaczmarz_result *result,
                   kaczmarz_error *error) {
    return solve_once(a, NULL, options, request, result, error);
}

int kaczmarz_ridge(const kaczmarz_matrix *a, double tau, const kaczmarz_options *options,
                   const kaczmarz_request *request, kaczmarz_result *result,
                   kaczmarz_error *error) {
    return solve_once(a, &tau, options, request, result, error);
}

int kaczmarz_prepare(const kaczmarz_matrix *a, const kaczmarz_options *options,
                     kaczmarz_solver *solver, kaczmarz_error *error) {
    return prepare(a, NULL, options, solver, error);
}

int kaczmarz_prepare_ridge(const kaczmarz_matrix *a, double tau, const kaczmarz_options *options,
                           kaczmarz_solver *solver, kaczmarz_error *error) {
    return prepare(a, &tau, options, solver, error);
}

int kaczmarz_run(kaczmarz_solver solver, const kaczmarz_request *request, kaczmarz_result *result,
                 kaczmarz_error *error) {
    return forked ? refuse_child(error) : kaczmarzGoRun(solver, (void *)request, result, error);
}

int kaczmarz_free(kaczmarz_solver solver, kaczmarz_error *error) {
    return forked ? refuse_child(error) : kaczmarzGoFree(solver, error);
}

int kaczmarz_backend(const char **name, kaczmarz_error *error) {
    return forked ? refuse_child(error) : kaczmarzGoBackend((char **)name, error);
}

int kaczmarz_version(void) { return KACZMARZ_VERSION; }
