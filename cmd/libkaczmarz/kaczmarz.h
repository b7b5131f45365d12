/*
 * Kaczmarz solvers for linear systems, least squares and ridge regression.
 * This header is for C99 and C++11 or later. Link with -lkaczmarz.
 *
 * Structs. Zero each one, set its `size` to its sizeof, then set the fields that
 * you need: zero always means the default. Later versions only append fields, so
 * a program keeps working with a newer library. An older library refuses a
 * nonzero field that it does not know.
 *
 * Memory. The caller owns every array. The library writes only x, y, the result
 * and the error, and keeps only the arrays of a prepared matrix. It checks for
 * NULL, alignment, lengths and indices; it cannot see that memory was freed or
 * is shorter than stated. Running out of memory ends the process.
 *
 * Threads. Every function may be called from several threads at once, also on
 * one solver, and from a progress callback.
 *
 * Processes. The library holds a Go runtime, which cannot be unloaded and does
 * not survive fork: in the child, calls fail with KACZMARZ_ERROR_FORKED. Install
 * signal handlers with SA_ONSTACK.
 */
#ifndef KACZMARZ_H
#define KACZMARZ_H

#include <stddef.h>
#include <stdint.h>

#ifndef KACZMARZ_API
#define KACZMARZ_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define KACZMARZ_VERSION_MAJOR 1
#define KACZMARZ_VERSION_MINOR 0
#define KACZMARZ_VERSION (1000 * KACZMARZ_VERSION_MAJOR + KACZMARZ_VERSION_MINOR)

/* What functions return. After a negative code, x and y are unchanged. */
enum {
    KACZMARZ_OK = 0,
    KACZMARZ_STOPPED_SHORT = 1,   /* x is the last iterate; the result is set */
    KACZMARZ_ERROR_ARGUMENT = -1, /* a bad pointer, struct size, type or layout */
    KACZMARZ_ERROR_OPTION = -2,   /* out of range, or not honoured by the method */
    KACZMARZ_ERROR_INPUT = -3,    /* a wrong length or index; NaN; overflow */
    KACZMARZ_ERROR_HANDLE = -4,   /* the solver was freed, or never prepared */
    KACZMARZ_ERROR_BUSY = -5,     /* the solver is in use, and was not freed */
    KACZMARZ_ERROR_BACKEND = -6,  /* KACZMARZ_BACKEND names one that cannot run */
    KACZMARZ_ERROR_FORKED = -7,   /* the library was loaded before a fork */
    KACZMARZ_ERROR_INTERNAL = -8  /* a bug in the library */
};

/* The reason for a code, as UTF-8; empty after KACZMARZ_OK. The last argument
 * of a function may point to one, or be NULL. */
typedef struct kaczmarz_error {
    char message[1024];
} kaczmarz_error;

/* Arrays. `len` counts elements; an array with len 0 is absent. The elements
 * have the type of the matrix unless a field says otherwise. */
typedef struct kaczmarz_input {
    const void *data;
    int64_t len;
} kaczmarz_input;

typedef struct kaczmarz_output {
    void *data;
    int64_t len;
} kaczmarz_output;

/* Element types. A complex number is its real part, then its imaginary part. */
enum {
    KACZMARZ_FLOAT64 = 1,
    KACZMARZ_FLOAT32 = 2,
    KACZMARZ_COMPLEX128 = 3,
    KACZMARZ_COMPLEX64 = 4
};

/* Layouts. Indices count from 0. */
enum {
    KACZMARZ_DENSE = 0,    /* A[i][j] is values[i*stride + j] */
    KACZMARZ_CSR_32 = 1,   /* row_ptr and col_idx are int32_t */
    KACZMARZ_CSR_64 = 2,   /* both are int64_t */
    KACZMARZ_CSR_64_32 = 3 /* int64_t row_ptr, int32_t col_idx: neither is converted */
};

/* A view of a matrix. In the CSR layouts, row i has values[k] in column
 * col_idx[k] for row_ptr[i] <= k < row_ptr[i+1]. The values are not copied,
 * unless a CSR row is unsorted or repeats a column; repeats are summed. */
typedef struct kaczmarz_matrix {
    size_t size;
    int32_t type;
    int32_t layout;
    int64_t rows, cols;
    int64_t stride; /* dense: elements from row to row; default cols */
    kaczmarz_input values;
    kaczmarz_input row_ptr; /* CSR: rows + 1 of them */
    kaczmarz_input col_idx; /* CSR: one for each value */
} kaczmarz_matrix;

/* A solve under way. */
typedef struct kaczmarz_progress {
    size_t size;
    char method[32];
    int64_t iterations;
    double residual; /* as in the result, but an estimate until the last call */
    double error;    /* as in the result */
} kaczmarz_progress;

/* Called on the thread that asked for the solve, as it goes and once at its end.
 * A nonzero return interrupts the solve. It must not throw or longjmp. */
typedef int (*kaczmarz_progress_fn)(const kaczmarz_progress *progress, void *user_data);

/* How to solve. NULL means all the defaults. A field that the method cannot
 * honour is refused, never ignored. Strings and arrays are copied. */
typedef struct kaczmarz_options {
    size_t size;
    /* Solve: "auto" (default), "cyclic", "rk", "grk", "rgrk", "rhk", "prk",
     * "prks", "rek", "lsmr". Ridge: "auto", "prk", "prks", "vrk", "vrgs", "vgrk",
     * "avgrk", "lsmr". */
    const char *method;

    /* Stop at |b - Ax| <= tol |b|, or at the least-squares or ridge optimality
     * test. The default is 1e-8, or 1e-5 in single precision. */
    double tol;
    int64_t max_iter;     /* the default follows from the size of A */
    double noise;         /* solve: stop at |b - Ax| <= noise */
    int32_t run_to_limit; /* turn the tol test off */
    int32_t no_verify;    /* solve: trust a sampled residual */

    kaczmarz_input exact; /* a known solution: y for a dual method, otherwise x */
    double error_tol;     /* in place of tol: stop at result.error < error_tol */

    kaczmarz_input min, max; /* solve: bounds on a real x; 1 or cols doubles */
    kaczmarz_input weights;  /* ridge: a double for each row's squared residual */
    int32_t intercept;       /* ridge: fit an unpenalised constant */
    int32_t estimate_norms;  /* ridge prk, prks: estimate the dual row norms */

    double relax;        /* the factor in (0, 2) on each step */
    const char *order;   /* cyclic: "given" (default), "symmetric", "shuffled" */
    double eta;          /* prks: the share of the rows in a sample */
    double q;            /* solve prks: the Z-score from which to redraw one */
    const double *theta; /* rgrk, vgrk, avgrk: in [0, 1]; NULL for the default */
    double power;        /* rhk: the exponent, at least 1 */

    uint64_t seed;        /* one input, seed and back end give the same bits */
    int64_t threads;      /* a cap for one solve; default: the idle processors */
    int64_t screen_bytes; /* a cap on the 8-bit copy of a dense A; negative: no copy */

    kaczmarz_progress_fn progress;
    int64_t progress_every; /* iterations; the default follows from their cost */
} kaczmarz_options;

/* What belongs to one solve. x may be the same memory as x0 or b. */
typedef struct kaczmarz_request {
    size_t size;
    kaczmarz_input b;  /* rows elements */
    kaczmarz_output x; /* cols elements */
    kaczmarz_input x0; /* optional: the start, cols elements; default zero */
    kaczmarz_output y; /* optional: rows elements; see result.has_y */

    /* These two act between steps: a pass over A is finished. */
    double timeout; /* in seconds; default none */
    /* If set, it is read atomically every few milliseconds. Another thread or a
     * signal handler interrupts the solve by storing a nonzero value. */
    const volatile int32_t *cancel;

    void *user_data; /* for options.progress */
} kaczmarz_request;

/* Why a solve ended. The first three come with KACZMARZ_OK, the others with
 * KACZMARZ_STOPPED_SHORT. */
enum {
    KACZMARZ_STATUS_CONVERGED = 1,
    KACZMARZ_STATUS_LEAST_SQUARES = 2, /* no x meets tol; this one is optimal */
    KACZMARZ_STATUS_ESTIMATED = 3,     /* under no_verify */
    KACZMARZ_STATUS_MAX_ITERATIONS = 4,
    KACZMARZ_STATUS_TIMEOUT = 5,
    KACZMARZ_STATUS_INTERRUPTED = 6
};

/* The outcome of a solve. Set `size` beforehand, or pass NULL. After a negative
 * code it is unchanged. */
typedef struct kaczmarz_result {
    size_t size;
    int32_t status;
    int32_t stalled; /* it gave up early; more iterations are unlikely to help */
    char method[32]; /* the one that ran last; never "auto" */
    /* request.y holds the solution of (AA^H + tau I)y = b. That takes a dual
     * ridge method: prk, prks, vrk, vgrk or avgrk. */
    int64_t has_y;
    int64_t iterations;
    double residual;     /* |b - Ax - intercept| / |b|, recomputed from x */
    double error;        /* |exact - x|^2 / |x|^2, or 0 without options.exact */
    double intercept[2]; /* real and imaginary part */
} kaczmarz_result;

/* Solves Ax = b. Of many solutions it finds the one nearest to the start. Where
 * there is none, auto, lsmr and rek minimise |Ax - b|; the others stop short. */
KACZMARZ_API int kaczmarz_solve(const kaczmarz_matrix *a, const kaczmarz_options *options,
                                const kaczmarz_request *request, kaczmarz_result *result,
                                kaczmarz_error *error);

/* Minimises |Ax - b|^2 + tau |x|^2. */
KACZMARZ_API int kaczmarz_ridge(const kaczmarz_matrix *a, double tau,
                                const kaczmarz_options *options,
                                const kaczmarz_request *request, kaczmarz_result *result,
                                kaczmarz_error *error);

/* A problem prepared for many right-hand sides. It keeps row norms and
 * workspaces. A handle is never 0, and never used twice. */
typedef uint64_t kaczmarz_solver;

/* Prepare a solve or a ridge regression; on failure *solver is 0. The arrays of
 * `a` must stay in place and unchanged until kaczmarz_free succeeds. */
KACZMARZ_API int kaczmarz_prepare(const kaczmarz_matrix *a, const kaczmarz_options *options,
                                  kaczmarz_solver *solver, kaczmarz_error *error);
KACZMARZ_API int kaczmarz_prepare_ridge(const kaczmarz_matrix *a, double tau,
                                        const kaczmarz_options *options,
                                        kaczmarz_solver *solver, kaczmarz_error *error);

/* Solves for one right-hand side, with the bits of kaczmarz_solve or _ridge. */
KACZMARZ_API int kaczmarz_run(kaczmarz_solver solver, const kaczmarz_request *request,
                              kaczmarz_result *result, kaczmarz_error *error);

/* Frees a solver that no kaczmarz_run is using. Freeing 0 does nothing. */
KACZMARZ_API int kaczmarz_free(kaczmarz_solver solver, kaczmarz_error *error);

/* Sets *name to the kernels in use: "avx512", "avx2", "neon" or "go". The string
 * lasts as long as the process. */
KACZMARZ_API int kaczmarz_backend(const char **name, kaczmarz_error *error);

/* Returns the KACZMARZ_VERSION that the library was built with. */
KACZMARZ_API int kaczmarz_version(void);

#ifdef __cplusplus
}
#endif

#endif
