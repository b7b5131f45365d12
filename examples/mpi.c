// Fits a parabola to points that are spread over MPI ranks. docs/embedding.md says
// how to build it.

#include <limits.h>
#include <mpi.h>
#include <stdio.h>

#include "kaczmarz.h"

enum { POINTS = 1000, COLS = 3 };

static int sum(double *values, int64_t len, void *comm) {
    if (len > INT_MAX) return MPI_ERR_COUNT;
    return MPI_Allreduce(MPI_IN_PLACE, values, (int)len, MPI_DOUBLE, MPI_SUM, *(MPI_Comm *)comm);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm comm = MPI_COMM_WORLD;
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);

    // The points are dealt out like cards, and lie on 1 + 2t + 3t^2.
    static double values[POINTS][COLS], b[POINTS];
    int rows = 0;
    for (int i = rank; i < POINTS; i += ranks, rows++) {
        double t = (double)i / POINTS;
        values[rows][0] = 1, values[rows][1] = t, values[rows][2] = t * t;
        b[rows] = 1 + 2 * t + 3 * t * t;
    }

    double x[COLS];
    kaczmarz_matrix a = {
        .size = sizeof a, .type = KACZMARZ_FLOAT64, .rows = rows, .cols = COLS,
        .values = {values, rows * COLS},
    };
    kaczmarz_group group = {
        .size = sizeof group, .rank = rank, .ranks = ranks, .sum = sum, .user_data = &comm,
    };
    kaczmarz_options options = {.size = sizeof options, .group = &group};
    kaczmarz_request request = {.size = sizeof request, .b = {b, rows}, .x = {x, COLS}};
    kaczmarz_error error;
    int code = kaczmarz_solve(&a, &options, &request, NULL, &error);
    if (rank == 0 && code == KACZMARZ_OK) printf("x = (%.4f, %.4f, %.4f)\n", x[0], x[1], x[2]);
    if (rank == 0 && code != KACZMARZ_OK) fprintf(stderr, "kaczmarz: %s\n", error.message);
    MPI_Finalize();
    return code != KACZMARZ_OK;
}
