/* What the tests share: checks, and a matrix with a product of its own to judge results by. */

#ifndef SUITE_H
#define SUITE_H

#include <iluff.h>
#include <stdbool.h>

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == ILUFF_OK)
/* The call returns this status, and its message holds these words. */
#define FAILS(call, status, words) CHECK((call) == (status) && message_has(words))

void check(bool passed, const char *condition, const char *file, int line);
bool message_has(const char *words);

enum { SIDE = 12, N = SIDE * SIDE };

/* N doubles, or N pairs. */
typedef double Vector[2 * N];

typedef struct {
    int flags;
    int32_t nnz, offsets[N + 1], columns[5 * N];
    double values[2 * 5 * N];
} Matrix;

/* 2-D convection-diffusion, not symmetric, laid out as the flags say. */
Matrix grid(int flags, double diagonal);
iluff_solver *create(const Matrix *a);
/* Fills b with numbers that are not constant. */
void fill(Vector b);
/* |b - op(A) x| / |b| */
double residual(const Matrix *a, int transpose, const Vector b, const Vector x);
double reported(const iluff_solver *solver, const char *name);
bool reports(const iluff_solver *solver, const char *name, const char *text);

void test_solving(void);
void test_bad_input(void);
void test_triangle(void);
void test_accuracy(void);

#endif
