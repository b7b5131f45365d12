// Tests the shared library through its header, as a C program sees it.

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <sys/wait.h>
#include <time.h>

#include "check.h"

// The layout of versions 1.0 to 1.3 on 64-bit systems. A field may only be appended.
#if UINTPTR_MAX == UINT64_MAX
_Static_assert(offsetof(kaczmarz_matrix, col_idx) == 72, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_options, progress_every) == 208, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_request, user_data) == 88, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_result, intercept) == 80, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_progress, error) == 56, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_matrix, user_data) == 104, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_options, group) == 272, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_request, path) == 112, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_result, stages) == 152, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_group, user_data) == 24, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_geometry, pixel) == 80, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_request, b_low) == 128, "the ABI has changed");
_Static_assert(offsetof(kaczmarz_result, eta) == 472, "the ABI has changed");
_Static_assert(sizeof(kaczmarz_error) == 1024, "the ABI has changed");
#endif

// endless has no solution, and runs until something stops it.
static problem endless(void) {
    static const double b[] = {1, 4, 0};
    problem p = small();
    p.request.b.data = b;
    p.options.method = "rk";
    p.options.run_to_limit = 1;
    p.options.max_iter = INT64_MAX;
    return p;
}

static problem with_csr(problem p, int32_t layout, const void *row_ptr, const void *col_idx) {
    static const double values[] = {1, 2, 1, 1};
    p.a.layout = layout;
    p.a.values = (kaczmarz_input)ARRAY(values);
    p.a.row_ptr = (kaczmarz_input){row_ptr, 4};
    p.a.col_idx = (kaczmarz_input){col_idx, 4};
    return p;
}

static const int32_t ptr32[] = {0, 1, 2, 4}, col32[] = {0, 1, 0, 1};
static const int64_t ptr64[] = {0, 1, 2, 4}, col64[] = {0, 1, 0, 1};

// Every layout of `unit` times the small matrix gives (1, 2)/unit.
#define CHECK_TYPE(T, TYPE, unit)                                                       \
    do {                                                                                \
        T u = unit, strided[] = {u, 0, NAN, 0, 2 * u, NAN, u, u};                       \
        T sparse[] = {u, 2 * u, u, u}, b[] = {1, 4, 3};                                 \
        problem layouts[] = {small(), with_csr(small(), KACZMARZ_CSR_32, ptr32, col32), \
                             with_csr(small(), KACZMARZ_CSR_64, ptr64, col64),          \
                             with_csr(small(), KACZMARZ_CSR_64_32, ptr64, col32)};      \
        layouts[0].a.stride = 3;                                                        \
        layouts[0].a.values.len = COUNT(strided);                                       \
        for (problem *p = layouts; p < layouts + COUNT(layouts); p++) {                 \
            T solution[2] = {0};                                                        \
            p->a.type = TYPE;                                                           \
            p->a.values.data = p == layouts ? strided : sparse;                         \
            p->request.b.data = b;                                                      \
            p->request.x.data = solution;                                               \
            CHECK(solve(p) == KACZMARZ_OK);                                             \
            NEAR(solution[0] * u, 1);                                                   \
            NEAR(solution[1] * u, 2);                                                   \
            CHECK(ridge(p, 1) == KACZMARZ_OK);                                          \
            NEAR(solution[0] * u, 13.0 / 17);                                           \
            NEAR(solution[1] * u, 29.0 / 17);                                           \
        }                                                                               \
    } while (0)

static void types_and_layouts(void) {
    CHECK_TYPE(double, KACZMARZ_FLOAT64, -1);
    CHECK_TYPE(float, KACZMARZ_FLOAT32, -1);
    CHECK_TYPE(double complex, KACZMARZ_COMPLEX128, I);
    CHECK_TYPE(float complex, KACZMARZ_COMPLEX64, I);
}

static void version_and_backend(void) {
    const char *name = NULL;
    CHECK(kaczmarz_version() == KACZMARZ_VERSION);
    CHECK(kaczmarz_backend(&name, &error) == KACZMARZ_OK && *name &&
          strstr("avx512 avx2 neon go", name));
    FAILS(kaczmarz_backend(NULL, &error), KACZMARZ_ERROR_ARGUMENT, "name is NULL");
}

static void results(void) {
    problem p = small();
    CHECK(kaczmarz_solve(&p.a, NULL, &p.request, NULL, NULL) == KACZMARZ_OK);
    NEAR(x[1], 2);

    p.options.method = "prk";
    strcpy(error.message, "stale");
    CHECK(solve(&p) == KACZMARZ_OK && error.message[0] == 0);
    CHECK(p.result.status == KACZMARZ_STATUS_CONVERGED && !strcmp(p.result.method, "prk"));
    CHECK(p.result.iterations > 0 && p.result.residual <= 1e-8 && p.result.size == sizeof p.result);

    p = endless();
    p.options.max_iter = 5;
    FAILS(solve(&p), KACZMARZ_STOPPED_SHORT, "limit of 5");
    CHECK(p.result.status == KACZMARZ_STATUS_MAX_ITERATIONS && p.result.iterations == 5);
    CHECK(!p.result.stalled && x[0] != -7);

    p.options = (kaczmarz_options){.size = sizeof p.options, .method = "rk"};
    CHECK(solve(&p) == KACZMARZ_STOPPED_SHORT && p.result.stalled);
    p.options.method = NULL;
    CHECK(solve(&p) == KACZMARZ_OK && p.result.status == KACZMARZ_STATUS_LEAST_SQUARES);
}

static void dual_and_intercept(void) {
    double y[3] = {-7};
    problem p = small();
    p.request.y = (kaczmarz_output)ARRAY(y);
    p.options.method = "lsmr";
    CHECK(ridge(&p, 1) == KACZMARZ_OK && !p.result.has_y && y[0] == -7);
    p.options.method = "prk";
    CHECK(ridge(&p, 1) == KACZMARZ_OK && p.result.has_y);
    NEAR(y[0] + y[2], x[0]);
    NEAR(2 * y[1] + y[2], x[1]);

    static const double constant[] = {5, 5, 5};
    p = small();
    p.request.b.data = constant;
    p.options.intercept = 1;
    CHECK(ridge(&p, 1) == KACZMARZ_OK);
    NEAR(p.result.intercept[0], 5);
}

static void unsorted_csr(void) {
    static const int32_t swapped[] = {0, 1, 1, 0}; // in read-only memory
    problem p = with_csr(small(), KACZMARZ_CSR_32, ptr32, swapped);
    CHECK(solve(&p) == KACZMARZ_OK);
    NEAR(x[1], 2);
}

static void bad_pointers(void) {
    REFUSES(p.a.values.data = NULL, ARGUMENT, "a.values is NULL");
    REFUSES(p.a.values.data = (const char *)small_a + 1, ARGUMENT, "not aligned");
    REFUSES(p.request.b.data = (void *)8, ARGUMENT, "not a valid address");
    REFUSES(p.request.x.data = NULL, ARGUMENT, "request.x is NULL");
    REFUSES(p.request.cancel = (void *)((char *)x + 1), ARGUMENT, "not aligned");
    REFUSES(p.options.weights.len = 3, ARGUMENT, "options.weights is NULL");
    REFUSES(p = with_csr(p, KACZMARZ_CSR_32, NULL, col32), ARGUMENT, "a.row_ptr is NULL");

    problem p = small();
    FAILS(kaczmarz_solve(NULL, NULL, &p.request, NULL, &error), KACZMARZ_ERROR_ARGUMENT, "a is NULL");
    FAILS(kaczmarz_solve(&p.a, NULL, NULL, NULL, &error), KACZMARZ_ERROR_ARGUMENT, "request is NULL");
    FAILS(kaczmarz_prepare(&p.a, NULL, NULL, &error), KACZMARZ_ERROR_ARGUMENT, "solver is NULL");
    p.request.x0.data = (void *)8; // as in an empty Rust slice
    CHECK(solve(&p) == KACZMARZ_OK);
}

static void bad_sizes(void) {
    REFUSES(p.a.type = 0, ARGUMENT, "a.type");
    REFUSES(p.a.layout = 9, ARGUMENT, "a.layout");
    REFUSES(p.a.rows = -1, INPUT, "-1");
    REFUSES(p.a.rows = 0, INPUT, "at least one row");
    REFUSES(p.a.rows = 4, INPUT, "too few");
    REFUSES(p.a.rows = INT64_MAX, INPUT, "9223372036854775807");
    REFUSES(p.a.stride = 1, INPUT, "stride");
    REFUSES(p.a.stride = INT64_MAX, INPUT, "stride");
    REFUSES(p.a.values.len = -1, ARGUMENT, "no array can have");
    REFUSES(p.a.values.len = INT64_MAX / 4, ARGUMENT, "no array can have");
    REFUSES(p.request.b.len = 2, INPUT, "b has 2");
    REFUSES(p.request.x.len = 1, INPUT, "request.x has room for 1");
    REFUSES(p.request.y = p.request.x, INPUT, "request.y has room for 2");
    REFUSES(p.request.x0 = p.request.b, INPUT, "has 3 values");
}

static void bad_data_and_options(void) {
    static const int32_t beyond[] = {0, 2, 0, 1}, negative[] = {0, -1, 0, 1};
    static const int32_t falling[] = {0, 2, 1, 4}, overlong[] = {0, 1, 2, 5};
    static const int64_t wrapping[] = {0, (1LL << 32) + 1, 0, 1};
    static const double not_finite[] = {1, 0, NAN, 2, 1, 1};
    REFUSES(p = with_csr(p, KACZMARZ_CSR_32, ptr32, beyond), INPUT, "column index 2");
    REFUSES(p = with_csr(p, KACZMARZ_CSR_32, ptr32, negative), INPUT, "column index -1");
    REFUSES(p = with_csr(p, KACZMARZ_CSR_64, ptr64, wrapping), INPUT, "4294967297");
    REFUSES(p = with_csr(p, KACZMARZ_CSR_32, falling, col32), INPUT, "row pointer");
    REFUSES(p = with_csr(p, KACZMARZ_CSR_32, overlong, col32), INPUT, "row pointer");
    REFUSES(p = with_csr(p, KACZMARZ_DENSE, ptr32, col32), ARGUMENT, "CSR indices");
    REFUSES(p.a.values.data = not_finite, INPUT, "NaN");
    REFUSES(p.request.b.data = not_finite, INPUT, "NaN");
    REFUSES(p.options.max_iter = -1, OPTION, "max_iter: -1");
    REFUSES(p.options.method = "newton", OPTION, "newton");
    REFUSES(p.options.intercept = 1, OPTION, "intercept");
    REFUSES(p.request.timeout = NAN, OPTION, "timeout");

    char name[2 * sizeof error.message] = {0};
    memset(name, 'm', sizeof name - 1);
    REFUSES(p.options.method = name, OPTION, "mmm");
    CHECK(strlen(error.message) == sizeof error.message - 1);
}

static void structs_grow(void) {
    REFUSES(p.a.size = 0, ARGUMENT, "a.size is 0");
    REFUSES(p.options.size = 8, ARGUMENT, "options.size");
    REFUSES(p.request.size = SIZE_MAX, ARGUMENT, "request.size");
    REFUSES(p.result.size = 0, ARGUMENT, "result.size");

    struct { kaczmarz_options known; int64_t later; } options = {{.size = sizeof options}, 0};
    struct { kaczmarz_result known; int64_t later; } result = {{.size = sizeof result}, 7};
    problem p = small();
    CHECK(kaczmarz_solve(&p.a, &options.known, &p.request, &result.known, &error) == KACZMARZ_OK);
    CHECK(result.known.size == sizeof result && result.known.status != 0 && result.later == 0);
    options.later = 1;
    FAILS(kaczmarz_solve(&p.a, &options.known, &p.request, NULL, &error), KACZMARZ_ERROR_ARGUMENT,
          "newer version");

    p.options.method = "prks";
    p.options.eta = 0.75;
    p.result.size = offsetof(kaczmarz_result, eta); // that of version 1.2
    CHECK(kaczmarz_solve(&p.a, &p.options, &p.request, &p.result, &error) == KACZMARZ_OK && p.result.eta == 0);
    p.result.size = sizeof p.result;
    CHECK(kaczmarz_solve(&p.a, &p.options, &p.request, &p.result, &error) == KACZMARZ_OK && p.result.eta == 0.75);
}

static void prepared_solver(void) {
    problem p = small();
    double upper = 10;
    p.options.max = (kaczmarz_input){&upper, 1};
    kaczmarz_solver solver, next;
    CHECK(kaczmarz_prepare(&p.a, &p.options, &solver, &error) == KACZMARZ_OK);
    upper = 0; // the solver has its own copy
    CHECK(kaczmarz_run(solver, &p.request, &p.result, &error) == KACZMARZ_OK);
    NEAR(x[1], 2);
    p.request.x0 = (kaczmarz_input)ARRAY(x);
    CHECK(kaczmarz_run(solver, &p.request, &p.result, &error) == KACZMARZ_OK);
    CHECK(p.result.iterations == 0);
    CHECK(kaczmarz_free(solver, &error) == KACZMARZ_OK);

    CHECK(kaczmarz_prepare_ridge(&p.a, 1, NULL, &next, &error) == KACZMARZ_OK);
    FAILS(kaczmarz_run(solver, &p.request, NULL, &error), KACZMARZ_ERROR_HANDLE, "freed");
    FAILS(kaczmarz_free(solver, &error), KACZMARZ_ERROR_HANDLE, "freed");
    FAILS(kaczmarz_run(0, &p.request, NULL, &error), KACZMARZ_ERROR_HANDLE, "never prepared");
    CHECK(kaczmarz_run(next, &p.request, NULL, &error) == KACZMARZ_OK);
    NEAR(x[1], 29.0 / 17);
    CHECK(kaczmarz_free(next, NULL) == KACZMARZ_OK);

    FAILS(kaczmarz_prepare_ridge(&p.a, -1, NULL, &next, &error), KACZMARZ_ERROR_OPTION, "tau");
    CHECK(next == 0 && kaczmarz_free(next, NULL) == KACZMARZ_OK);
}

static void *set_flag_soon(void *flag) {
    nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    __atomic_store_n((int32_t *)flag, 1, __ATOMIC_RELAXED);
    return NULL;
}

static void timeout_and_cancel_flag(void) {
    problem p = endless();
    p.request.timeout = 0.02;
    CHECK(solve(&p) == KACZMARZ_STOPPED_SHORT && p.result.status == KACZMARZ_STATUS_TIMEOUT);

    int32_t flag = 0;
    pthread_t setter;
    p.request.timeout = INFINITY;
    p.request.cancel = &flag;
    pthread_create(&setter, NULL, set_flag_soon, &flag);
    CHECK(solve(&p) == KACZMARZ_STOPPED_SHORT && p.result.status == KACZMARZ_STATUS_INTERRUPTED);
    pthread_join(setter, NULL);
    CHECK(solve(&p) == KACZMARZ_STOPPED_SHORT && p.result.iterations == 0);
}

// watcher is the user_data of stop_at_limit.
typedef struct {
    kaczmarz_solver solver;
    pthread_t thread;
    int64_t limit, seen;
} watcher;

static int stop_at_once(const kaczmarz_progress *progress, void *user_data) {
    CHECK(user_data == (void *)1 && progress->size == sizeof *progress);
    return 1;
}

// It also calls back into the library, which must not confuse the outer solve.
static int stop_at_limit(const kaczmarz_progress *progress, void *user_data) {
    watcher *w = user_data;
    CHECK(pthread_equal(w->thread, pthread_self()) && !strcmp(progress->method, "rk"));
    FAILS(kaczmarz_free(w->solver, &error), KACZMARZ_ERROR_BUSY, "using it");
    problem inner = endless();
    inner.options.progress = stop_at_once;
    inner.request.user_data = (void *)1;
    CHECK(solve(&inner) == KACZMARZ_STOPPED_SHORT);
    w->seen = progress->iterations;
    return w->seen >= w->limit;
}

static void *watch_own_solve(void *data) {
    watcher *w = data;
    w->thread = pthread_self();
    problem p = endless();
    p.request.user_data = w;
    CHECK(kaczmarz_run(w->solver, &p.request, &p.result, &error) == KACZMARZ_STOPPED_SHORT);
    CHECK(p.result.status == KACZMARZ_STATUS_INTERRUPTED && p.result.iterations == w->seen);
    CHECK(w->seen >= w->limit && w->seen <= w->limit + 20);
    return NULL;
}

enum { THREADS = 8 };

static void callbacks_on_one_solver(void) {
    problem p = endless();
    p.options.progress = stop_at_limit;
    p.options.progress_every = 10;
    kaczmarz_solver solver;
    CHECK(kaczmarz_prepare(&p.a, &p.options, &solver, &error) == KACZMARZ_OK);
    pthread_t threads[THREADS];
    watcher watchers[THREADS];
    for (int t = 0; t < THREADS; t++) {
        watchers[t] = (watcher){.solver = solver, .limit = 100 * (t + 1)};
        pthread_create(&threads[t], NULL, watch_own_solve, &watchers[t]);
    }
    for (int t = 0; t < THREADS; t++) pthread_join(threads[t], NULL);
    CHECK(kaczmarz_free(solver, &error) == KACZMARZ_OK);
}

static atomic_int frees;

static void *solve_then_free(void *data) {
    kaczmarz_solver solver = *(kaczmarz_solver *)data;
    for (int k = 1; k <= 200; k++) {
        double b[] = {k, 4 * k, 3 * k}, once[2];
        problem p = small();
        p.request.b.data = b;
        int code = kaczmarz_run(solver, &p.request, NULL, &error);
        p.request.x.data = once;
        CHECK(solve(&p) == KACZMARZ_OK);
        NEAR(once[1], 2 * k);
        CHECK(code == KACZMARZ_OK ? !memcmp(x, once, sizeof x) : code == KACZMARZ_ERROR_HANDLE);
        if (k > 100 && kaczmarz_free(solver, NULL) == KACZMARZ_OK) frees++;
    }
    return NULL;
}

static void threads_race_to_free(void) {
    problem p = small();
    kaczmarz_solver solver;
    CHECK(kaczmarz_prepare(&p.a, NULL, &solver, &error) == KACZMARZ_OK);
    pthread_t threads[THREADS];
    for (int t = 0; t < THREADS; t++) pthread_create(&threads[t], NULL, solve_then_free, &solver);
    for (int t = 0; t < THREADS; t++) pthread_join(threads[t], NULL);
    CHECK(frees == 1);
}

static void forked_child(void) {
    problem p = small();
    pid_t child = fork();
    if (child == 0) {
        alarm(10);
        _exit(solve(&p) != KACZMARZ_ERROR_FORKED || !strstr(error.message, "fork"));
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    CHECK(solve(&p) == KACZMARZ_OK);
}

int main(void) {
    void (*tests[])(void) = {
        version_and_backend, types_and_layouts, results, dual_and_intercept, unsorted_csr,
        bad_pointers, bad_sizes, bad_data_and_options, structs_grow, prepared_solver,
        timeout_and_cancel_flag, callbacks_on_one_solver, threads_race_to_free, forked_child,
    };
    return run("C", tests, COUNT(tests));
}
