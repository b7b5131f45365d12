//go:build cgo && unix

// Algorithms 2, 4 and 5 of the paper on OpenBLAS, for a dense matrix.

#include "blas.h"
#include "native.h"

#include <math.h>

struct dense {
	const struct task *t;
	const double *x;
	double *squares, *weights; // ‖aᵢ‖² and 1/‖aᵢ‖
	double frobenius;          // ‖A‖_F²
	double *r, *c;             // b − Ax and rᵢ/‖aᵢ‖
	int *rows;                 // GRK's greedy set; for PRKS a permutation that starts with the sample
	uint64_t state;
};

// uniform is SplitMix64, scaled to [0, 1).
static double uniform(uint64_t *state) {
	uint64_t z = *state += 0x9e3779b97f4a7c15;
	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return ((z ^ z >> 31) >> 11) * 0x1p-53;
}

static const double *row(const struct task *t, size_t i) { return t->values + i * t->n; }

// Each rule returns a row i, and leaves its residual in r[i].

static int pick_prk(struct dense *d) {
	const struct task *t = d->t;
	blas_residual(t->m, t->n, t->values, d->x, t->b, d->r);
	for (int i = 0; i < t->m; i++)
		d->c[i] = d->r[i] * d->weights[i];
	return blas.idamax(t->m, d->c, 1);
}

static int pick_grk(struct dense *d) {
	int m = d->t->m, top = pick_prk(d), count = 0;
	double largest = d->c[top] * d->c[top], total = 0;
	double threshold = fmin((largest + blas.ddot(m, d->r, 1, d->r, 1) / d->frobenius) / 2, largest);
	for (int i = 0; i < m; i++)
		if (d->c[i] * d->c[i] >= threshold) {
			d->rows[count++] = i;
			total += d->r[i] * d->r[i];
		}
	total *= uniform(&d->state);
	for (int k = 0; k < count; k++) {
		int i = d->rows[k];
		if ((total -= d->r[i] * d->r[i]) < 0)
			return i;
	}
	return top;
}

// draw_sample puts a simple random sample first in rows, and returns the Z-score
// of its squared row norms.
static double draw_sample(struct dense *d, int size) {
	int m = d->t->m;
	double mu = d->frobenius / m, sum = 0, squares = 0;
	for (int k = 0; k < size; k++) {
		int j = k + (int)(uniform(&d->state) * (m - k)), i = d->rows[j];
		d->rows[j] = d->rows[k];
		d->rows[k] = i;
		sum += d->squares[i] - mu;
		squares += (d->squares[i] - mu) * (d->squares[i] - mu);
	}
	return sum / sqrt(size * (squares - sum * sum / size) / (size - 1));
}

static int pick_prks(struct dense *d) {
	enum { MAX_DRAWS = 16 };
	const double q = 1.96;
	const struct task *t = d->t;
	int size = ceil(t->eta * t->m * (1 - 0x1p-50));
	for (int draws = 1; draw_sample(d, size) >= q && draws < MAX_DRAWS; draws++)
		continue;
	struct leader top = {.value = -1};
#pragma omp parallel for num_threads(t->threads) reduction(lead : top)
	for (int k = 0; k < size; k++) {
		int i = d->rows[k];
		d->r[i] = t->b[i] - blas.ddot(t->n, row(t, i), 1, d->x, 1);
		if (fabs(d->r[i]) * d->weights[i] > top.value)
			top = (struct leader){fabs(d->r[i]) * d->weights[i], i};
	}
	return top.row;
}

static int converged(const struct task *t, const double *x) {
	double error = 0, norm = 0;
#pragma omp simd reduction(+ : error, norm)
	for (int j = 0; j < t->n; j++) {
		error += (t->exact[j] - x[j]) * (t->exact[j] - x[j]);
		norm += x[j] * x[j];
	}
	return error < t->error_tol * norm;
}

long dense_solve(enum rule rule, const struct task *t, double *x) {
	static int (*const pick[])(struct dense *) = {[PRK] = pick_prk, [GRK] = pick_grk, [PRKS] = pick_prks};
	size_t m = t->m;
	double *work = zeros(4 * m, sizeof *work);
	struct dense d = {
		.t = t, .x = x, .squares = work, .weights = work + m, .r = work + 2 * m, .c = work + 3 * m,
		.rows = zeros(m, sizeof(int)), .state = t->seed,
	};
	double frobenius = 0;
#pragma omp parallel for num_threads(t->threads) reduction(+ : frobenius)
	for (size_t i = 0; i < m; i++) {
		frobenius += d.squares[i] = blas.ddot(t->n, row(t, i), 1, row(t, i), 1);
		d.weights[i] = 1 / sqrt(d.squares[i]);
		d.rows[i] = i;
	}
	d.frobenius = frobenius;
	long steps = 0;
	for (; !converged(t, x) && steps < t->max_steps; steps++) {
		int i = pick[rule](&d);
		blas.daxpy(t->n, d.r[i] / d.squares[i], row(t, i), 1, x, 1);
	}
	free(work);
	free(d.rows);
	return steps;
}
