// The C peers. Their contracts are on the interfaces in native.go.
#ifndef NATIVE_H
#define NATIVE_H

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

enum kind { FLOAT32, FLOAT64, COMPLEX64, COMPLEX128 };
enum rule { PRK, GRK, PRKS };

// A system with a known solution. ptr and col are null for a dense matrix.
struct task {
	int m, n;
	const double *values;
	const int32_t *ptr, *col;
	const double *b, *exact;
	double tau, eta, error_tol;
	long max_steps;
	uint64_t seed;
	int threads;
};

// leader is the first row with the largest value. A loop on several threads finds
// it with reduction(lead : …).
struct leader {
	double value;
	int row;
};

static inline struct leader ahead_of(struct leader a, struct leader b) {
	return a.value > b.value || (a.value == b.value && a.row < b.row) ? a : b;
}

#pragma omp declare reduction(lead : struct leader : omp_out = ahead_of(omp_out, omp_in)) initializer(omp_priv = omp_orig)

// blas.c
int blas_load(void);
const char *blas_config(void);
const char *blas_core(void);
void blas_set_threads(int n);
void blas_gram(enum kind kind, int m, int n, const void *a, void *g);

// kernels.c
void repeat_dot(enum kind kind, long repeats, int n, const void *a, const void *x, void *sum);
void repeat_axpy(enum kind kind, long repeats, int n, const void *alpha, const void *a, void *x);
long repeat_scan(long repeats, int m, int n, const double *a, const double *x, const double *b, double *r);
void repeat_steps(long repeats, int n, const double *a, long count, const int32_t *rows, const double *b,
                  const double *scale, double *x);

// bandwidth.c
uint64_t repeat_read(long repeats, const void *data, size_t words, int streams, int ahead);

// dense.c and sparse.c. Each starts from a solution of zeros and returns the
// number of steps.
long dense_solve(enum rule rule, const struct task *t, double *x);
long sparse_prk(const struct task *t, double *x);
long sparse_ridge_prk(const struct task *t, double *y);

// zeros is calloc for workspace, which is small beside the matrix.
static inline void *zeros(size_t count, size_t size) {
	void *p = calloc(count + 1, size);
	if (!p)
		abort();
	return p;
}

#endif
