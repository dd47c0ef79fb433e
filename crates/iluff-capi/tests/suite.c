#include "suite.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Atomic int checks, failures;

void check(bool passed, const char *condition, const char *file, int line) {
    checks++;
    if (passed) return;
    failures++;
    fprintf(stderr, "%s:%d: %s\n  last message: %s\n", file, line, condition, iluff_message());
}

bool message_has(const char *words) { return strstr(iluff_message(), words) != NULL; }

Matrix grid(int flags, double diagonal) {
    const int base = flags & ILUFF_ONE_BASED ? 1 : 0, width = flags & ILUFF_COMPLEX ? 2 : 1;
    const int dx[5] = {0, -1, 0, 1, 0}, dy[5] = {-1, 0, 0, 0, 1};
    const double stencil[5] = {-1.2, -1.3, diagonal, -0.7, -0.8};
    Matrix a = {.flags = flags, .offsets = {base}};
    for (int row = 0; row < N; row++) {
        for (int k = 0; k < 5; k++) {
            const int x = row % SIDE + dx[k], y = row / SIDE + dy[k];
            if (x < 0 || x == SIDE || y < 0 || y == SIDE) continue;
            a.columns[a.nnz] = y * SIDE + x + base;
            a.values[width * a.nnz] = stencil[k];
            if (width == 2) a.values[2 * a.nnz + 1] = 0.05 * k;
            a.nnz++;
        }
        a.offsets[row + 1] = a.nnz + base;
    }
    return a;
}

iluff_solver *create(const Matrix *a) {
    iluff_solver *solver;
    OK(iluff_create_i32(N, a->nnz, a->offsets, a->columns, a->values, a->flags, &solver));
    return solver;
}

void fill(Vector b) {
    for (int i = 0; i < 2 * N; i++) b[i] = 1 + sin(i);
}

static double complex item(const Matrix *a, const double *array, int i) {
    return a->flags & ILUFF_COMPLEX ? array[2 * i] + I * array[2 * i + 1] : array[i];
}

double residual(const Matrix *a, int transpose, const Vector b, const Vector x) {
    const int base = a->offsets[0];
    double complex product[N] = {0};
    for (int i = 0; i < N; i++) {
        for (int p = a->offsets[i] - base; p < a->offsets[i + 1] - base; p++) {
            const int j = a->columns[p] - base;
            double complex value = item(a, a->values, p);
            if (transpose == ILUFF_CONJUGATE_TRANSPOSE) value = conj(value);
            if (transpose == ILUFF_PLAIN) product[i] += value * item(a, x, j);
            else product[j] += value * item(a, x, i);
        }
    }
    double r_norm = 0, b_norm = 0;
    for (int i = 0; i < N; i++) {
        r_norm = hypot(r_norm, cabs(item(a, b, i) - product[i]));
        b_norm = hypot(b_norm, cabs(item(a, b, i)));
    }
    return r_norm / b_norm;
}

double reported(const iluff_solver *solver, const char *name) {
    double value = NAN;
    OK(iluff_report(solver, name, &value));
    return value;
}

bool reports(const iluff_solver *solver, const char *name, const char *text) {
    char buffer[32];
    return iluff_report_text(solver, name, buffer, sizeof buffer) == ILUFF_OK &&
           strcmp(buffer, text) == 0;
}

int main(void) {
    CHECK(strcmp(iluff_version(), VERSION) == 0);
    CHECK(strcmp(iluff_message(), "") == 0);
    test_solving();
    test_bad_input();
    test_triangle();
    test_accuracy();
    printf("%d checks, %d failed\n", checks, failures);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
