//go:build cgo && unix

// Algorithms 4 and 6 of the paper for compressed sparse rows. They recompute the
// residual at each step, and pay for nothing else that is of the matrix's size.

#include "native.h"

#include <math.h>

struct csr {
	const int32_t *ptr, *col;
	const double *values;
};

static inline double row_dot(struct csr a, int i, const double *x) {
	double sum = 0;
	for (int32_t k = a.ptr[i]; k < a.ptr[i + 1]; k++)
		sum += a.values[k] * x[a.col[k]];
	return sum;
}

// inverse_norm is 1/‖v‖, or 0 for a zero vector.
static double inverse_norm(const double *v, int count) {
	double square = 0;
#pragma omp simd reduction(+ : square)
	for (int k = 0; k < count; k++)
		square += v[k] * v[k];
	return square > 0 ? 1 / sqrt(square) : 0;
}

// iterate is a solution with the two sums of the stopping rule, kept up to date
// so that the test costs nothing.
struct iterate {
	double *x;
	const double *exact;
	double error, norm;
};

static struct iterate start(double *x, const double *exact, int n) {
	struct iterate it = {.x = x, .exact = exact};
	for (int j = 0; j < n; j++)
		it.error += exact[j] * exact[j];
	return it;
}

static inline void move(struct iterate *it, int j, double by) {
	it->error += by * (by + 2 * (it->x[j] - it->exact[j]));
	it->norm += by * (by + 2 * it->x[j]);
	it->x[j] += by;
}

static int converged(const struct iterate *it, double tol) { return it->error < tol * it->norm; }

// farthest returns the row with the largest |bᵢ − τyᵢ − aᵢx|·wᵢ. y may be null.
static int farthest(const struct task *t, const double *weights, const double *x, const double *y) {
	struct leader top = {.value = -1};
#pragma omp parallel num_threads(t->threads) reduction(lead : top)
	{
		const struct task own = *t; // which the compiler can keep in registers
		struct csr a = {own.ptr, own.col, own.values};
#pragma omp for nowait
		for (int i = 0; i < own.m; i++) {
			double c = fabs((y ? own.b[i] - own.tau * y[i] : own.b[i]) - row_dot(a, i, x)) * weights[i];
			if (c > top.value)
				top = (struct leader){c, i};
		}
	}
	return top.row;
}

long sparse_prk(const struct task *t, double *x) {
	struct csr a = {t->ptr, t->col, t->values};
	double *weights = zeros(t->m, sizeof *weights);
	for (int i = 0; i < t->m; i++)
		weights[i] = inverse_norm(a.values + a.ptr[i], a.ptr[i + 1] - a.ptr[i]);
	struct iterate it = start(x, t->exact, t->n);
	long steps = 0;
	for (; !converged(&it, t->error_tol) && steps < t->max_steps; steps++) {
		int top = farthest(t, weights, x, NULL);
		double alpha = (t->b[top] - row_dot(a, top, x)) * weights[top] * weights[top];
		for (int32_t k = a.ptr[top]; k < a.ptr[top + 1]; k++)
			move(&it, a.col[k], alpha * a.values[k]);
	}
	free(weights);
	return steps;
}

// transpose returns Aᵀ in new arrays.
static struct csr transpose(const struct task *t) {
	int32_t entries = t->ptr[t->m], *ptr = zeros(t->n + 2, sizeof *ptr), *col = zeros(entries, sizeof *col);
	double *values = zeros(entries, sizeof *values);
	for (int32_t k = 0; k < entries; k++)
		ptr[t->col[k] + 2]++;
	for (int j = 0; j < t->n; j++)
		ptr[j + 2] += ptr[j + 1];
	for (int i = 0; i < t->m; i++)
		for (int32_t k = t->ptr[i]; k < t->ptr[i + 1]; k++) {
			int32_t at = ptr[t->col[k] + 1]++;
			col[at] = i;
			values[at] = t->values[k];
		}
	return (struct csr){ptr, col, values};
}

// gram_row is a row of AAᵀ + τI, as values[k] in column col[k] for k < count.
struct gram_row {
	int count;
	int32_t *col;
	double *values;
	int32_t *place; // for each column its k + 1, or 0
};

static struct gram_row new_gram_row(int m) {
	return (struct gram_row){.col = zeros(m, sizeof(int32_t)), .values = zeros(m, sizeof(double)), .place = zeros(m, sizeof(int32_t))};
}

static void free_gram_row(struct gram_row v) {
	free(v.col);
	free(v.values);
	free(v.place);
}

static inline void add_term(struct gram_row *v, int32_t l, double term) {
	if (v->place[l]) {
		v->values[v->place[l] - 1] += term;
		return;
	}
	v->col[v->count] = l;
	v->values[v->count] = term;
	v->place[l] = ++v->count;
}

static void expand(struct gram_row *v, struct csr a, struct csr at, double tau, int i) {
	while (v->count > 0)
		v->place[v->col[--v->count]] = 0;
	add_term(v, i, tau);
	for (int32_t k = a.ptr[i]; k < a.ptr[i + 1]; k++)
		for (int32_t p = at.ptr[a.col[k]]; p < at.ptr[a.col[k] + 1]; p++)
			add_term(v, at.col[p], a.values[k] * at.values[p]);
}

long sparse_ridge_prk(const struct task *t, double *y) {
	struct csr a = {t->ptr, t->col, t->values}, at = transpose(t);
	double *weights = zeros(t->m, sizeof *weights), *x = zeros(t->n, sizeof *x);
#pragma omp parallel num_threads(t->threads)
	{
		struct gram_row v = new_gram_row(t->m);
#pragma omp for nowait
		for (int i = 0; i < t->m; i++) {
			expand(&v, a, at, t->tau, i);
			weights[i] = inverse_norm(v.values, v.count);
		}
		free_gram_row(v);
	}
	struct gram_row v = new_gram_row(t->m);
	struct iterate it = start(y, t->exact, t->m);
	long steps = 0;
	for (; !converged(&it, t->error_tol) && steps < t->max_steps; steps++) {
#pragma omp parallel for num_threads(t->threads)
		for (int j = 0; j < t->n; j++)
			x[j] = row_dot(at, j, y);
		int top = farthest(t, weights, x, y);
		double alpha = (t->b[top] - t->tau * y[top] - row_dot(a, top, x)) * weights[top] * weights[top];
		expand(&v, a, at, t->tau, top);
		for (int k = 0; k < v.count; k++)
			move(&it, v.col[k], alpha * v.values[k]);
	}
	free((void *)at.ptr);
	free((void *)at.col);
	free((void *)at.values);
	free(weights);
	free_gram_row(v);
	free(x);
	return steps;
}
