// What the C tests share. .ci/embed and .ci/mpi run them.

#include <complex.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kaczmarz.h"

static atomic_int failures;
static _Thread_local kaczmarz_error error;

static inline void check(int ok, int line, const char *claim) {
    if (!ok) {
        printf("line %d: %s (last message: \"%s\")\n", line, claim, error.message);
        failures++;
    }
}

#define CHECK(claim) check(claim, __LINE__, #claim)
#define FAILS(call, code, text) CHECK((call) == (code) && strstr(error.message, text) != NULL)
#define NEAR(got, want) CHECK(cabs((double complex)(got) - (want)) < 1e-4)
#define COUNT(array) ((int64_t)(sizeof(array) / sizeof *(array)))
#define ARRAY(array) {array, COUNT(array)}

// problem is the arguments of one call.
typedef struct {
    kaczmarz_matrix a;
    kaczmarz_options options;
    kaczmarz_request request;
    kaczmarz_result result;
} problem;

// small is [1 0; 0 2; 1 1]x = (1, 4, 3), whose solution is (1, 2).
static const double small_a[] = {1, 0, 0, 2, 1, 1}, small_b[] = {1, 4, 3};
static _Thread_local double x[2];

static inline problem small(void) {
    x[0] = x[1] = -7;
    return (problem){
        {.size = sizeof(kaczmarz_matrix), .type = KACZMARZ_FLOAT64, .rows = 3, .cols = 2,
         .values = ARRAY(small_a)},
        {.size = sizeof(kaczmarz_options)},
        {.size = sizeof(kaczmarz_request), .b = ARRAY(small_b), .x = ARRAY(x)},
        {.size = sizeof(kaczmarz_result)},
    };
}

static inline int solve(problem *p) {
    return kaczmarz_solve(&p->a, &p->options, &p->request, &p->result, &error);
}

static inline int ridge(problem *p, double tau) {
    return kaczmarz_ridge(&p->a, tau, &p->options, &p->request, &p->result, &error);
}

// After the change, the small problem is refused and x is untouched.
#define REFUSES(change, code, text)                    \
    do {                                               \
        problem p = small();                           \
        change;                                        \
        FAILS(solve(&p), KACZMARZ_ERROR_##code, text); \
        CHECK(x[0] == -7 && p.result.status == 0);     \
    } while (0)

// run returns the program's exit code.
static inline int run(const char *name, void (**tests)(void), int count) {
    setvbuf(stdout, NULL, _IONBF, 0);
    alarm(120); // a solve that cannot be stopped must fail the test
    int failed = 0;
    for (int k = 0; k < count; k++) {
        int before = failures;
        tests[k]();
        failed += failures > before;
    }
    printf("%s: %d passed, %d failed\n", name, count - failed, failed);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
