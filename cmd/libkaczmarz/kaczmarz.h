/*
 * Solvers for linear systems, least squares, ridge regression and CT.
 * This header is for C99 and C++11 or later. Link with -lkaczmarz.
 *
 * Structs. Zero each one, set its `size` to its sizeof, then set the fields that
 * you need: zero always means the default. Later versions only append fields, so
 * a program keeps working with a newer library. An older library refuses a
 * nonzero field that it does not know.
 *
 * Memory. The caller owns every array. The library writes only the outputs, the
 * result and the error, and keeps only the arrays of a prepared matrix. It checks
 * for NULL, alignment, lengths and indices; it cannot see that memory was freed
 * or is shorter than stated. Running out of memory ends the process.
 *
 * Threads. Every function may be called from several threads at once, also on
 * one solver, and from a callback. A callback runs on the thread that called the
 * library, and must not throw or longjmp.
 *
 * Floating point. A call works in the default environment, with traps masked. A
 * callback runs in the caller's, which the call leaves as it was.
 *
 * Processes. The library holds a Go runtime, which cannot be unloaded and does
 * not survive fork: in the child, calls fail with KACZMARZ_ERROR_FORKED. Install
 * signal handlers with SA_ONSTACK. It cannot be loaded on musl, or beside
 * another Go library.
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
#define KACZMARZ_VERSION_MINOR 3
#define KACZMARZ_VERSION (1000 * KACZMARZ_VERSION_MAJOR + KACZMARZ_VERSION_MINOR)

/* What functions return. After a negative code, the outputs are unchanged. */
enum {
    KACZMARZ_OK = 0,
    KACZMARZ_STOPPED_SHORT = 1,   /* x is the last iterate; the result is set */
    KACZMARZ_ERROR_ARGUMENT = -1, /* a bad pointer, struct size, type or layout */
    KACZMARZ_ERROR_OPTION = -2,   /* out of range, or not honoured by the method */
    KACZMARZ_ERROR_INPUT = -3,    /* a wrong length or index; NaN; a failed callback */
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
    KACZMARZ_DENSE = 0,        /* A[i][j] is values[i*stride + j] */
    KACZMARZ_CSR_32 = 1,       /* row_ptr and col_idx are int32_t */
    KACZMARZ_CSR_64 = 2,       /* both are int64_t */
    KACZMARZ_CSR_64_32 = 3,    /* int64_t row_ptr, int32_t col_idx: neither is converted */
    KACZMARZ_COLUMN_MAJOR = 4, /* A[i][j] is values[j*stride + i], as in Fortran */
    KACZMARZ_PRODUCTS = 5      /* only apply and adjoint; for auto and lsmr */
};

/* Sets dst to the product of a matrix and src, and returns 0. Any other value
 * ends the solve with KACZMARZ_ERROR_INPUT. Both arrays last only for the call. */
typedef int (*kaczmarz_product_fn)(void *dst, const void *src, void *user_data);

/* A view of a matrix. In the CSR layouts, row i has values[k] in column
 * col_idx[k] for row_ptr[i] <= k < row_ptr[i+1]. The values are not copied,
 * unless a CSR row is unsorted or repeats a column (repeats are summed), or they
 * are column-major and the method is neither auto nor lsmr. */
typedef struct kaczmarz_matrix {
    size_t size;
    int32_t type;
    int32_t layout;
    int64_t rows, cols;
    int64_t stride; /* from row to row, or column to column; default: no gap */
    kaczmarz_input values;
    kaczmarz_input row_ptr; /* CSR: rows + 1 of them */
    kaczmarz_input col_idx; /* CSR: one for each value */

    kaczmarz_product_fn apply;   /* products: dst = A src */
    kaczmarz_product_fn adjoint; /* products: dst = A^H src */
    void *user_data;             /* for those two */
} kaczmarz_matrix;

/* A solve under way. */
typedef struct kaczmarz_progress {
    size_t size;
    char method[32];
    int64_t iterations;
    double residual; /* as in the result, but an estimate until the last call */
    double error;    /* as in the result */
} kaczmarz_progress;

/* Called as a solve goes and once at its end. A nonzero return interrupts it. */
typedef int (*kaczmarz_progress_fn)(const kaczmarz_progress *progress, void *user_data);

/* Replaces values by their sum over all ranks, with the same bits on each, as
 * MPI_Allreduce does, and returns 0. Any other value ends this rank's solve. */
typedef int (*kaczmarz_sum_fn)(double *values, int64_t len, void *user_data);

/* The processes that hold the rows of A between them. Each makes the same calls
 * with its own rows of A, b and the weights, which may be none, and gets the
 * whole x. Bad input, a timeout or an interruption on one ends the solve on all.
 * A prepare that fails on one takes the place of its first run. */
typedef struct kaczmarz_group {
    size_t size;
    int32_t rank;  /* this process, from 0 */
    int32_t ranks; /* how many there are */
    kaczmarz_sum_fn sum;
    void *user_data; /* for sum */
} kaczmarz_group;

/* How to solve. NULL means all the defaults. A field that the method cannot
 * honour is refused, never ignored. What the pointers lead to is copied. */
typedef struct kaczmarz_options {
    size_t size;
    /* Solve: "auto" (default), "cyclic", "rk", "grk", "rgrk", "rhk", "prk",
     * "prks", "rek", "lsmr", "quantile". Ridge: "auto", "prk", "prks", "vrk",
     * "vrgs", "vgrk", "avgrk", "lsmr". */
    const char *method;

    /* Stop at |b - Ax| <= tol |b|, or at the least-squares or ridge optimality
     * test. By default auto goes on until x itself is accurate, and the other
     * methods take 1e-8, or 1e-5 in single precision. */
    double tol;
    int64_t max_iter;     /* the default follows from the size of A */
    double noise;         /* solve: stop at |b - Ax| <= noise */
    int32_t run_to_limit; /* turn the tol test off */
    int32_t no_verify;    /* solve: trust a sampled residual */

    kaczmarz_input exact; /* a known solution: y for a dual method, otherwise x */
    double error_tol;     /* in place of tol: stop at result.error < error_tol */

    kaczmarz_input min, max; /* bounds on x: 1 or cols doubles, which may be infinite */
    kaczmarz_input weights;  /* ridge: a double for each row's squared residual */
    int32_t intercept;       /* ridge: fit an unpenalised constant */
    int32_t estimate_norms;  /* ridge prk, prks: estimate the dual row norms */

    double relax;        /* the factor in (0, 2) on each step */
    const char *order;   /* cyclic, vrk: "given", "symmetric", "shuffled" */
    double eta;          /* prks: the share of the rows in a sample; see result.eta */
    double q;            /* solve prks: the Z-score from which to redraw one */
    const double *theta; /* rgrk, vgrk, avgrk: in [0, 1]; NULL for the default */
    double power;        /* rhk: the exponent, at least 1 */

    uint64_t seed;        /* one input, seed, back end and factor_bytes give the same bits */
    int64_t threads;      /* a cap for one solve; default: the idle processors */
    int64_t screen_bytes; /* a cap on the 8-bit copy of a dense A; negative: no copy */

    kaczmarz_progress_fn progress;
    int64_t progress_every; /* iterations; the default follows from their cost */

    int32_t real;     /* find a real x for complex data; a bound implies it */
    int32_t folds;    /* ridge_cv: default 5 */
    double l1;        /* ridge: add l1 times the sum of |x[j]| */
    double tv;        /* ridge: add tv times the total variation of x as an image */
    int64_t shape[2]; /* the rows and columns of that image, which x fills by rows */
    double quantile;  /* quantile: the share of the rows to trust */

    int64_t factor_bytes;        /* a cap on auto's factor; negative: no factor */
    const kaczmarz_group *group; /* for auto and lsmr, and to solve by prk and prks */
} kaczmarz_options;

/* What a solve found out about a column of A. It got the least-norm answer. */
enum { KACZMARZ_COLUMN_CONSTANT = 1, KACZMARZ_COLUMN_DEPENDENT = 2 };

/* A tau that cross-validation tried. If the solve of some fold stopped short,
 * its error and std_err are NaN. */
typedef struct kaczmarz_path_point {
    double tau;
    double error;   /* the mean squared validation error */
    double std_err; /* its standard error over the folds */
} kaczmarz_path_point;

/* What belongs to one solve. x may be the same memory as x0 or b. */
typedef struct kaczmarz_request {
    size_t size;
    kaczmarz_input b;  /* rows elements */
    kaczmarz_output x; /* cols elements */
    kaczmarz_input x0; /* optional: the start, cols elements; default zero */
    kaczmarz_output y; /* optional: rows elements; see result.has_y */

    double timeout; /* in seconds; default none */
    /* If set, it is read atomically every few milliseconds. Another thread or a
     * signal handler interrupts the solve by storing a nonzero value. */
    const volatile int32_t *cancel;

    void *user_data; /* for options.progress */

    kaczmarz_output columns; /* optional: cols uint8_t, for KACZMARZ_COLUMN flags */
    kaczmarz_output path;    /* optional: kaczmarz_path_point, as many as fit */

    /* Optional: what rounding took from b, of the same type and length, and finite.
     * The right-hand side is then b + b_low. For a double d in a float solve, pass
     * b = (float)d and b_low = (float)(d - b): a fit with an intercept then keeps
     * the digits that a large mean would cost. Since version 1.2. */
    kaczmarz_input b_low;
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

/* One method's share of a solve. */
typedef struct kaczmarz_stage {
    char method[32];
    int64_t iterations;
} kaczmarz_stage;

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
    double residual;     /* |b - Ax - intercept| / |b|; with many b, to at least 8 digits */
    double error;        /* |exact - x|^2 / |x|^2, or 0 without options.exact */
    double intercept[2]; /* real and imaginary part */

    double error_estimate; /* of |x - x*| / |x| for the true x*; 0 if there is none */
    int64_t rank;          /* of A; -1 if the solve did not find it */
    double tau;            /* ridge: as given, or as chosen */
    int64_t path_len;      /* ridge_cv: how many it tried; request.path has them, rising */
    int64_t set_aside;     /* quantile: the rows that it did not trust */
    double centre;         /* tomo: the rotation centre that it used */
    int64_t stages_len;
    kaczmarz_stage stages[8]; /* in order; of more, the last holds all the rest */

    /* prks: the share of the rows that it sampled; 0 for other methods. The default is
     * 0.05, in ridge 0.01, or 300 over the rows of all ranks if that is less. Since
     * version 1.3. */
    double eta;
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

/* As kaczmarz_ridge, with the tau that does best in cross-validation. The taus
 * are doubles; if there are none, it tries a range that suits the data. If the
 * error of the chosen tau or of one beside it is NaN, the choice is in doubt: the
 * call returns KACZMARZ_STOPPED_SHORT with KACZMARZ_STATUS_MAX_ITERATIONS, and x is
 * the fit for that tau. A NaN elsewhere shows only in request.path. */
KACZMARZ_API int kaczmarz_ridge_cv(const kaczmarz_matrix *a, kaczmarz_input taus,
                                   const kaczmarz_options *options,
                                   const kaczmarz_request *request, kaczmarz_result *result,
                                   kaczmarz_error *error);

/* A problem prepared for many right-hand sides. It keeps row norms, factors and
 * workspaces. A handle is never 0, and never used twice. */
typedef uint64_t kaczmarz_solver;

/* Prepare one of the three calls above; on failure *solver is 0. The arrays of
 * `a` must stay in place and unchanged until kaczmarz_free succeeds. */
KACZMARZ_API int kaczmarz_prepare(const kaczmarz_matrix *a, const kaczmarz_options *options,
                                  kaczmarz_solver *solver, kaczmarz_error *error);
KACZMARZ_API int kaczmarz_prepare_ridge(const kaczmarz_matrix *a, double tau,
                                        const kaczmarz_options *options,
                                        kaczmarz_solver *solver, kaczmarz_error *error);
KACZMARZ_API int kaczmarz_prepare_ridge_cv(const kaczmarz_matrix *a, kaczmarz_input taus,
                                           const kaczmarz_options *options,
                                           kaczmarz_solver *solver, kaczmarz_error *error);

/* Solves for one right-hand side, as the call that was prepared does. */
KACZMARZ_API int kaczmarz_run(kaczmarz_solver solver, const kaczmarz_request *request,
                              kaczmarz_result *result, kaczmarz_error *error);

/* Solves for `count` right-hand sides, which share the passes over A unless there
 * is an x0. b, b_low, x, y and path hold theirs one after another, and x0 holds one
 * start or `count`. `results` is NULL or an array of `count`. The code is that of the
 * worst. Progress is reported only of what the calling thread works on. */
KACZMARZ_API int kaczmarz_run_many(kaczmarz_solver solver, int64_t count,
                                   const kaczmarz_request *request, kaczmarz_result *results,
                                   kaczmarz_error *error);

/* Frees a solver that no run is using. Freeing 0 does nothing. */
KACZMARZ_API int kaczmarz_free(kaczmarz_solver solver, kaczmarz_error *error);

/* A rank that cannot take part in its group's next solve, say for want of a file,
 * calls this in its place. Every rank then gets KACZMARZ_ERROR_INPUT with the reason. */
KACZMARZ_API int kaczmarz_refuse(const kaczmarz_group *group, const char *reason,
                                 kaczmarz_error *error);

/* How a CT scan was taken, and the image to make of it. x points right and y up;
 * at angle t the detector runs along (cos t, sin t). */
typedef struct kaczmarz_geometry {
    size_t size;
    kaczmarz_input angles; /* a double for each view, in degrees */
    int64_t every;         /* use only every so many views */
    int64_t image_size;    /* the side of the image; default: the number of detectors */
    const double *centre;  /* the detector index of the axis; NULL for the middle */
    int64_t find_centre;   /* find it from the scan */
    double sod, sdd;       /* a flat fan: the source's distance from axis and detector */
    double pitch, pixel;   /* the widths of a detector and of a pixel, in that unit */
} kaczmarz_geometry;

/* Reconstructs a scan by Kaczmarz sweeps, which stop by themselves. The sinogram
 * is real, with a row for each view; a column for each is told by the number of
 * angles. request.x gets the image, row by row from the top; there is no b or x0.
 * It honours min and max (one value each), tv, max_iter (sweeps), run_to_limit,
 * threads and progress. */
KACZMARZ_API int kaczmarz_tomo(const kaczmarz_matrix *sinogram, const kaczmarz_geometry *geometry,
                               const kaczmarz_options *options, const kaczmarz_request *request,
                               kaczmarz_result *result, kaczmarz_error *error);

/* Sets *name to the kernels in use: "avx512", "avx2", "neon" or "go". The string
 * lasts as long as the process. */
KACZMARZ_API int kaczmarz_backend(const char **name, kaczmarz_error *error);

/* Returns the KACZMARZ_VERSION that the library was built with. */
KACZMARZ_API int kaczmarz_version(void);

#ifdef __cplusplus
}
#endif

#endif
