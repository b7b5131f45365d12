//go:build cgo && unix

#include "blas.h"
#include "native.h"

#include <dlfcn.h>
#include <string.h>

struct blas blas;

enum { ROW_MAJOR = 101, NO_TRANSPOSE = 111, TRANSPOSE, ADJOINT, UPPER = 121 };

static struct {
	const char *(*get_config)(void);
	const char *(*get_corename)(void);
	void (*set_num_threads)(int n);
} openblas;

#define BIND(table, prefix, name) (*(void **)&table.name = dlsym(library, prefix #name))
#define CBLAS(name) BIND(blas, "cblas_", name)
#define OPENBLAS(name) BIND(openblas, "openblas_", name)

int blas_load(void) {
	static const char *const names[] = {"libopenblas.so.0", "libopenblas.so", "libopenblas.dylib"};
	void *library = NULL;
	for (size_t i = 0; !library && i < sizeof names / sizeof *names; i++)
		library = dlopen(names[i], RTLD_NOW | RTLD_LOCAL);
	return library && CBLAS(sdot) && CBLAS(ddot) && CBLAS(cdotu_sub) && CBLAS(zdotu_sub) && CBLAS(saxpy) &&
	       CBLAS(daxpy) && CBLAS(caxpy) && CBLAS(zaxpy) && CBLAS(dgemv) && CBLAS(idamax) && CBLAS(ssyrk) &&
	       CBLAS(dsyrk) && CBLAS(cherk) && CBLAS(zherk) && OPENBLAS(get_config) &&
	       OPENBLAS(get_corename) && OPENBLAS(set_num_threads);
}

const char *blas_config(void) { return openblas.get_config(); }

const char *blas_core(void) { return openblas.get_corename(); }

void blas_set_threads(int n) { openblas.set_num_threads(n); }

void blas_residual(int m, int n, const double *a, const double *x, const double *b, double *r) {
	memcpy(r, b, m * sizeof *r);
	blas.dgemv(ROW_MAJOR, NO_TRANSPOSE, m, n, -1, a, n, x, 1, 1, r, 1);
}

void blas_gram(enum kind kind, int m, int n, const void *a, void *g) {
	switch (kind) {
	case FLOAT32: blas.ssyrk(ROW_MAJOR, UPPER, TRANSPOSE, n, m, 1, a, n, 0, g, n); break;
	case FLOAT64: blas.dsyrk(ROW_MAJOR, UPPER, TRANSPOSE, n, m, 1, a, n, 0, g, n); break;
	case COMPLEX64: blas.cherk(ROW_MAJOR, UPPER, ADJOINT, n, m, 1, a, n, 0, g, n); break;
	case COMPLEX128: blas.zherk(ROW_MAJOR, UPPER, ADJOINT, n, m, 1, a, n, 0, g, n); break;
	}
}
