// The CBLAS functions that the peers call, as pointers that blas_load fills in.
// Declaring them here lets the package build where OpenBLAS is not installed.
#ifndef BLAS_H
#define BLAS_H

#include <stddef.h>

// The rank-k updates, syrk and herk, by the precision of their real factors.
typedef void single_update(int order, int triangle, int trans, int n, int k, float alpha, const void *a, int lda,
                           float beta, void *c, int ldc);
typedef void double_update(int order, int triangle, int trans, int n, int k, double alpha, const void *a, int lda,
                           double beta, void *c, int ldc);

struct blas {
	single_update *ssyrk, *cherk;
	double_update *dsyrk, *zherk;
	float (*sdot)(int n, const float *a, int inca, const float *x, int incx);
	double (*ddot)(int n, const double *a, int inca, const double *x, int incx);
	void (*cdotu_sub)(int n, const void *a, int inca, const void *x, int incx, void *sum);
	void (*zdotu_sub)(int n, const void *a, int inca, const void *x, int incx, void *sum);
	void (*saxpy)(int n, float alpha, const float *a, int inca, float *x, int incx);
	void (*daxpy)(int n, double alpha, const double *a, int inca, double *x, int incx);
	void (*caxpy)(int n, const void *alpha, const void *a, int inca, void *x, int incx);
	void (*zaxpy)(int n, const void *alpha, const void *a, int inca, void *x, int incx);
	void (*dgemv)(int order, int trans, int m, int n, double alpha, const double *a, int lda, const double *x,
	              int incx, double beta, double *y, int incy);
	size_t (*idamax)(int n, const double *x, int incx);
};

extern struct blas blas;

// blas_residual sets r = b − Ax for a row-major A.
void blas_residual(int m, int n, const double *a, const double *x, const double *b, double *r);

#endif
