// Solves a small system, then fits a sparse ridge regression to two right-hand
// sides with one prepared solver. docs/embedding.md says how to build it.

#include <stdio.h>
#include <stdlib.h>

#include "kaczmarz.h"

static void require(int code, const kaczmarz_error *error) {
    if (code != KACZMARZ_OK) {
        fprintf(stderr, "kaczmarz: %s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    const double rows[] = {1, 0,
                           0, 2,
                           1, 1};
    const double b[2][3] = {{1, 4, 3}, {2, 0, 2}};
    double x[2];

    kaczmarz_matrix dense = {
        .size = sizeof dense, .type = KACZMARZ_FLOAT64, .rows = 3, .cols = 2, .values = {rows, 6},
    };
    kaczmarz_request request = {.size = sizeof request, .b = {b[0], 3}, .x = {x, 2}};
    kaczmarz_result result = {.size = sizeof result};
    kaczmarz_error error;
    require(kaczmarz_solve(&dense, NULL, &request, &result, &error), &error);
    printf("solve: x = (%.4f, %.4f)\n", x[0], x[1]);

    // The same matrix in compressed sparse rows.
    const double values[] = {1, 2, 1, 1};
    const int32_t row_ptr[] = {0, 1, 2, 4}, col_idx[] = {0, 1, 0, 1};
    kaczmarz_matrix sparse = {
        .size = sizeof sparse, .type = KACZMARZ_FLOAT64, .layout = KACZMARZ_CSR_32,
        .rows = 3, .cols = 2,
        .values = {values, 4}, .row_ptr = {row_ptr, 4}, .col_idx = {col_idx, 4},
    };
    kaczmarz_options options = {.size = sizeof options, .method = "prk", .tol = 1e-10};
    kaczmarz_solver solver;
    require(kaczmarz_prepare_ridge(&sparse, 1.0, &options, &solver, &error), &error);
    for (int k = 0; k < 2; k++) {
        request.b.data = b[k];
        require(kaczmarz_run(solver, &request, &result, &error), &error);
        printf("ridge by %s: x = (%.4f, %.4f)\n", result.method, x[0], x[1]);
    }
    require(kaczmarz_free(solver, &error), &error);
    return EXIT_SUCCESS;
}
