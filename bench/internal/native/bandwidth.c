//go:build cgo && unix

// The read bandwidth of one core: a loop that loads memory and does next to
// nothing with it.

#include "native.h"

#if defined __AVX512F__
#define VECTOR_BYTES 64
#elif defined __AVX2__
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

typedef uint64_t word __attribute__((may_alias));
typedef uint64_t vector __attribute__((vector_size(VECTOR_BYTES), may_alias));

enum { LINE_BYTES = 64, LINE_WORDS = LINE_BYTES / 8, LINE_VECTORS = LINE_BYTES / VECTOR_BYTES, MAX_STREAMS = 8 };

// read_lines reads streams consecutive runs of so many lines, side by side. It is
// inlined for each number of streams, which keeps the sums in registers.
static inline __attribute__((always_inline)) uint64_t read_lines(const vector *data, size_t lines, int streams, int ahead) {
	vector sums[MAX_STREAMS] = {{0}};
	for (size_t i = 0; i < lines; i++)
		for (int s = 0; s < streams; s++) {
			const vector *line = data + (s * lines + i) * LINE_VECTORS;
			if (ahead)
				__builtin_prefetch((const char *)line + ahead);
			for (int v = 0; v < LINE_VECTORS; v++)
				sums[s] ^= line[v];
		}
	uint64_t sum = 0;
	for (int s = 0; s < streams; s++)
		for (int k = 0; k < VECTOR_BYTES / 8; k++)
			sum ^= sums[s][k];
	return sum;
}

static uint64_t read_once(const word *data, size_t words, int streams, int ahead) {
	const word *end = data + words;
	uint64_t sum = 0;
	while (data < end && (uintptr_t)data % LINE_BYTES)
		sum ^= *data++;
	size_t lines = (end - data) / LINE_WORDS / streams;
	switch (streams) {
	case 1: sum ^= read_lines((const vector *)data, lines, 1, ahead); break;
	case 2: sum ^= read_lines((const vector *)data, lines, 2, ahead); break;
	case 4: sum ^= read_lines((const vector *)data, lines, 4, ahead); break;
	default: sum ^= read_lines((const vector *)data, lines, MAX_STREAMS, ahead); break;
	}
	for (data += lines * streams * LINE_WORDS; data < end; data++)
		sum ^= *data;
	return sum;
}

uint64_t repeat_read(long repeats, const void *data, size_t words, int streams, int ahead) {
	uint64_t sum = 0;
	while (repeats-- > 0) {
		sum = read_once(data, words, streams, ahead);
		__asm__ volatile("" : : "r"(sum) : "memory"); // or the compiler would read only once
	}
	return sum;
}
