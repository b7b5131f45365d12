//go:build cgo && unix

// Timing loops around single OpenBLAS calls.

#include "blas.h"
#include "native.h"

#define REPEAT(call) for (long k = 0; k < repeats; k++) call

void repeat_dot(enum kind kind, long repeats, int n, const void *a, const void *x, void *sum) {
	switch (kind) {
	case FLOAT32: REPEAT(*(float *)sum = blas.sdot(n, a, 1, x, 1)); break;
	case FLOAT64: REPEAT(*(double *)sum = blas.ddot(n, a, 1, x, 1)); break;
	case COMPLEX64: REPEAT(blas.cdotu_sub(n, a, 1, x, 1, sum)); break;
	case COMPLEX128: REPEAT(blas.zdotu_sub(n, a, 1, x, 1, sum)); break;
	}
}

void repeat_axpy(enum kind kind, long repeats, int n, const void *alpha, const void *a, void *x) {
	switch (kind) {
	case FLOAT32: REPEAT(blas.saxpy(n, *(const float *)alpha, a, 1, x, 1)); break;
	case FLOAT64: REPEAT(blas.daxpy(n, *(const double *)alpha, a, 1, x, 1)); break;
	case COMPLEX64: REPEAT(blas.caxpy(n, alpha, a, 1, x, 1)); break;
	case COMPLEX128: REPEAT(blas.zaxpy(n, alpha, a, 1, x, 1)); break;
	}
}

long repeat_scan(long repeats, int m, int n, const double *a, const double *x, const double *b, double *r) {
	long row = -1;
	while (repeats-- > 0) {
		blas_residual(m, n, a, x, b, r);
		row = blas.idamax(m, r, 1);
	}
	return row;
}

void repeat_steps(long repeats, int n, const double *a, long count, const int32_t *rows, const double *b,
                  const double *scale, double *x) {
	while (repeats-- > 0)
		for (long k = 0; k < count; k++) {
			size_t i = rows[k];
			const double *row = a + i * n;
			blas.daxpy(n, (b[i] - blas.ddot(n, row, 1, x, 1)) * scale[i], row, 1, x, 1);
		}
}
