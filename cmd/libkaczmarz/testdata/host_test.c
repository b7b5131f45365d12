// Tests that the library and the state of its host leave each other alone. The
// library is loaded late, as a plug-in is; its path is the argument.

#define _GNU_SOURCE

#include <dlfcn.h>
#include <fenv.h>
#include <sys/resource.h>

#include "check.h"

enum { OPEN_FILES = 200, ROWS = 20000, COLS = 100 };

static __typeof__(kaczmarz_solve) *loaded_solve;
static int traps; // none on processors that cannot trap

static void limit_on_open_files(void) {
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur == OPEN_FILES);
}

static int sees_traps(const kaczmarz_progress *progress, void *calls) {
    CHECK(progress && fegetexcept() == traps);
    ++*(int *)calls;
    return 0;
}

// Squares of its elements overflow, and it is large enough for several threads.
static void huge_numbers_under_traps(void) {
    static double values[ROWS][COLS], b[ROWS], solution[COLS];
    for (int i = 0; i < ROWS; i++) {
        for (int j = 0; j < COLS; j++) b[i] += values[i][j] = 1e200 * (drand48() - 0.5);
    }
    const char *methods[] = {"auto", "prk", "lsmr"};
    for (int k = 0; k < COUNT(methods); k++) {
        int calls = 0;
        problem p = small();
        p.a.rows = ROWS, p.a.cols = COLS, p.a.values = (kaczmarz_input){values, ROWS * COLS};
        p.request.b = (kaczmarz_input)ARRAY(b), p.request.x = (kaczmarz_output)ARRAY(solution);
        p.options.method = methods[k], p.options.threads = 2;
        p.options.progress = sees_traps, p.request.user_data = &calls;
        CHECK(loaded_solve(&p.a, &p.options, &p.request, NULL, &error) == KACZMARZ_OK);
        CHECK(calls > 0 && fegetexcept() == traps && !fetestexcept(FE_OVERFLOW));
        NEAR(solution[COLS - 1], 1);
    }
}

static void rounding_mode(void) {
    problem p = small();
    p.options.method = "rk";
    CHECK(loaded_solve(&p.a, &p.options, &p.request, NULL, &error) == KACZMARZ_OK);
    double to_nearest[] = {x[0], x[1]};
    fesetround(FE_UPWARD);
    CHECK(loaded_solve(&p.a, &p.options, &p.request, NULL, &error) == KACZMARZ_OK);
    CHECK(fegetround() == FE_UPWARD && !memcmp(x, to_nearest, sizeof x));
    fesetround(FE_TONEAREST);
}

int main(int argc, char **argv) {
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = OPEN_FILES;
    setrlimit(RLIMIT_NOFILE, &limit);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    traps = fegetexcept();
    void *library = dlopen(argv[argc - 1], RTLD_NOW);
    if (!library) return puts(dlerror()), EXIT_FAILURE;
    *(void **)&loaded_solve = dlsym(library, "kaczmarz_solve");

    void (*tests[])(void) = {
        limit_on_open_files, huge_numbers_under_traps, rounding_mode, limit_on_open_files,
    };
    return run("host", tests, COUNT(tests));
}
