//go:build cgo

// The public functions. They are in C because a forked child must be turned away
// before it enters the Go runtime, where it would wait for threads that are gone,
// and because cgo cannot export const parameters.

#ifdef _WIN32
#define KACZMARZ_API __declspec(dllexport)
#endif

#include <stdio.h>

#include "_cgo_export.h"
#include "host.h"

static int refuse_child(kaczmarz_error *error) {
    if (error) {
        snprintf(error->message, sizeof error->message, "%s",
                 "this process was forked after the library was loaded, and the Go runtime "
                 "does not survive a fork; load it after the fork, or start a new process");
    }
    return KACZMARZ_ERROR_FORKED;
}

// FORWARD returns from a function with what the Go function returns.
#define FORWARD(function, ...)                          \
    host_call call;                                     \
    if (!host_enter(&call)) return refuse_child(error); \
    return host_leave(&call, function(__VA_ARGS__, error))

int kaczmarz_solve(const kaczmarz_matrix *a, const kaczmarz_options *options,
                   const kaczmarz_request *request, kaczmarz_result *result,
                   kaczmarz_error *error) {
    FORWARD(kaczmarzGoSolve, (void *)a, NULL, NULL, (void *)options, (void *)request, result);
}

int kaczmarz_ridge(const kaczmarz_matrix *a, double tau, const kaczmarz_options *options,
                   const kaczmarz_request *request, kaczmarz_result *result,
                   kaczmarz_error *error) {
    FORWARD(kaczmarzGoSolve, (void *)a, &tau, NULL, (void *)options, (void *)request, result);
}

int kaczmarz_ridge_cv(const kaczmarz_matrix *a, kaczmarz_input taus,
                      const kaczmarz_options *options, const kaczmarz_request *request,
                      kaczmarz_result *result, kaczmarz_error *error) {
    FORWARD(kaczmarzGoSolve, (void *)a, NULL, &taus, (void *)options, (void *)request, result);
}

static int prepare(const kaczmarz_matrix *a, double *tau, kaczmarz_input *taus,
                   const kaczmarz_options *options, kaczmarz_solver *solver,
                   kaczmarz_error *error) {
    FORWARD(kaczmarzGoPrepare, (void *)a, tau, taus, (void *)options, solver);
}

// Go has zeroed the handle after any other failure.
static int no_handle_in_child(kaczmarz_solver *solver, int code) {
    if (code == KACZMARZ_ERROR_FORKED && solver) *solver = 0;
    return code;
}

int kaczmarz_prepare(const kaczmarz_matrix *a, const kaczmarz_options *options,
                     kaczmarz_solver *solver, kaczmarz_error *error) {
    return no_handle_in_child(solver, prepare(a, NULL, NULL, options, solver, error));
}

int kaczmarz_prepare_ridge(const kaczmarz_matrix *a, double tau, const kaczmarz_options *options,
                           kaczmarz_solver *solver, kaczmarz_error *error) {
    return no_handle_in_child(solver, prepare(a, &tau, NULL, options, solver, error));
}

int kaczmarz_prepare_ridge_cv(const kaczmarz_matrix *a, kaczmarz_input taus,
                              const kaczmarz_options *options, kaczmarz_solver *solver,
                              kaczmarz_error *error) {
    return no_handle_in_child(solver, prepare(a, NULL, &taus, options, solver, error));
}

int kaczmarz_run(kaczmarz_solver solver, const kaczmarz_request *request, kaczmarz_result *result,
                 kaczmarz_error *error) {
    return kaczmarz_run_many(solver, 1, request, result, error);
}

int kaczmarz_run_many(kaczmarz_solver solver, int64_t count, const kaczmarz_request *request,
                      kaczmarz_result *results, kaczmarz_error *error) {
    FORWARD(kaczmarzGoRun, solver, count, (void *)request, results);
}

int kaczmarz_free(kaczmarz_solver solver, kaczmarz_error *error) {
    FORWARD(kaczmarzGoFree, solver);
}

int kaczmarz_refuse(const kaczmarz_group *group, const char *reason, kaczmarz_error *error) {
    FORWARD(kaczmarzGoRefuse, (void *)group, (char *)reason);
}

int kaczmarz_tomo(const kaczmarz_matrix *sinogram, const kaczmarz_geometry *geometry,
                  const kaczmarz_options *options, const kaczmarz_request *request,
                  kaczmarz_result *result, kaczmarz_error *error) {
    FORWARD(kaczmarzGoTomo, (void *)sinogram, (void *)geometry, (void *)options, (void *)request,
            result);
}

int kaczmarz_backend(const char **name, kaczmarz_error *error) {
    FORWARD(kaczmarzGoBackend, (char **)name);
}

int kaczmarz_version(void) { return KACZMARZ_VERSION; }
