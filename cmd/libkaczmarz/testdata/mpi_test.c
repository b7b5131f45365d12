// Tests a group on MPI, at any number of ranks, against one process.

#define _POSIX_C_SOURCE 200809L

#include <mpi.h>

#include "check.h"

enum { ROWS = 300, COLS = 12 };

static double values[ROWS][COLS], b[ROWS], whole[COLS], spread[COLS];
static kaczmarz_group group = {.size = sizeof group};

static int sum(double *v, int64_t len, void *comm) {
    return MPI_Allreduce(MPI_IN_PLACE, v, (int)len, MPI_DOUBLE, MPI_SUM, *(MPI_Comm *)comm);
}

static problem rows(int lo, int hi, double *solution) {
    problem p = small();
    p.a.rows = hi - lo, p.a.cols = COLS, p.a.values = (kaczmarz_input){values + lo, (hi - lo) * COLS};
    p.request.b = (kaczmarz_input){b + lo, hi - lo}, p.request.x = (kaczmarz_output){solution, COLS};
    return p;
}

// The shares are unequal, and of four ranks the second has none.
static problem mine(void) {
    static const int cuts[] = {0, 70, 70, 110};
    int last = group.rank == group.ranks - 1;
    problem p = rows(cuts[group.rank], last ? ROWS : cuts[group.rank + 1], spread);
    p.options.group = &group;
    return p;
}

static void check_agreement(double slack) {
    double first[COLS];
    memcpy(first, spread, sizeof first);
    MPI_Bcast(first, COLS, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    CHECK(!memcmp(first, spread, sizeof first));
    for (int j = 0; j < COLS; j++) CHECK(fabs(spread[j] - whole[j]) < slack);
}

static void answers(void) {
    problem one = rows(0, ROWS, whole), p = mine();
    CHECK(solve(&one) == KACZMARZ_OK);
    CHECK(solve(&p) == KACZMARZ_OK && p.result.status == one.result.status);
    check_agreement(1e-8);
    one.options.intercept = p.options.intercept = 1;
    CHECK(ridge(&one, 2) == KACZMARZ_OK);
    CHECK(ridge(&p, 2) == KACZMARZ_OK);
    check_agreement(1e-8);
    NEAR(p.result.intercept[0], one.result.intercept[0]);
}

// The system has no solution, so another row at any step would leave another x.
static void prk_picks_the_same_rows(void) {
    problem one = rows(0, ROWS, whole), p = mine();
    one.options.method = p.options.method = "prk";
    for (int steps = 1; steps <= 16; steps *= 2) {
        one.options.max_iter = p.options.max_iter = steps;
        CHECK(solve(&one) == KACZMARZ_STOPPED_SHORT);
        CHECK(solve(&p) == KACZMARZ_STOPPED_SHORT && p.result.iterations == steps);
        check_agreement(1e-12);
    }
}

static void failure_of_the_last_rank(void) {
    int last = group.rank == group.ranks - 1;
    char name[32] = "";
    if (group.ranks > 1) snprintf(name, sizeof name, "rank %d", group.ranks - 1);

    problem p = mine();
    if (last) p.request.x.len = 1;
    FAILS(solve(&p), KACZMARZ_ERROR_INPUT, "request.x has room for 1");
    CHECK(strstr(error.message, name) != NULL);

    p = mine();
    if (last) p.options.relax = 3;
    FAILS(solve(&p), KACZMARZ_ERROR_OPTION, name);

    p = mine();
    FAILS(last ? kaczmarz_refuse(&group, "no file", &error) : solve(&p), KACZMARZ_ERROR_INPUT, "no file");

    int32_t cancel = last;
    p.request.cancel = &cancel;
    FAILS(solve(&p), KACZMARZ_STOPPED_SHORT, name);
    CHECK(p.result.status == KACZMARZ_STATUS_INTERRUPTED);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm comm = MPI_COMM_WORLD;
    MPI_Comm_rank(comm, &group.rank);
    MPI_Comm_size(comm, &group.ranks);
    group.sum = sum, group.user_data = &comm;
    for (int i = 0; i < ROWS; i++) {
        for (int j = 0; j < COLS; j++) values[i][j] = sin((i + 1.0) * (j + 1) + j * j) + 0.5;
        b[i] = sin(i * i / 2.0);
    }
    void (*tests[])(void) = {answers, prk_picks_the_same_rows, failure_of_the_last_rank, answers};
    int code = run("MPI", tests, COUNT(tests));
    MPI_Finalize();
    return code;
}
