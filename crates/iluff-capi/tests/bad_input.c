/* Calls that should fail: with the right status, a message that names the cause, and no harm. */

#include "suite.h"

#include <math.h>

#define REFUSED(call, words) FAILS(call, ILUFF_BAD_INPUT, words)
#define INDICES(...) ((const int64_t[]){__VA_ARGS__})

static void bad_arrays(void) {
    const int64_t *offsets = INDICES(0, 1, 2), *columns = INDICES(0, 1);
    const double values[] = {1, 2, 3, NAN};
    iluff_solver *s = (iluff_solver *)&s;
    REFUSED(iluff_create_i64(-1, 2, offsets, columns, values, 0, &s), "n is -1");
    CHECK(s == NULL);
    REFUSED(iluff_create_i64(INT64_MAX, 2, offsets, columns, values, 0, &s), "to 2147483647");
    REFUSED(iluff_create_i64(2, -2, offsets, columns, values, 0, &s), "nnz is -2");
    REFUSED(iluff_create_i64(2, 3, offsets, columns, values, 0, &s), "2 entries, but nnz is 3");
    REFUSED(iluff_create_i64(2, 2, offsets, columns, values, 64, &s), "flags is 64");
    REFUSED(iluff_create_i64(2, 2, NULL, columns, values, 0, &s), "offsets is NULL");
    REFUSED(iluff_create_i64(2, 2, offsets, NULL, values, 0, &s), "columns is NULL");
    REFUSED(iluff_create_i64(2, 2, offsets, columns, NULL, 0, &s), "values is NULL");
    REFUSED(iluff_create_i64(2, 2, offsets, columns, values, 0, NULL), "solver is NULL");
    REFUSED(iluff_create_i64(2, 2, INDICES(1, 2, 3), columns, values, 0, &s), "ILUFF_ONE_BASED");
    REFUSED(iluff_create_i64(2, 2, INDICES(0, 9, 2), columns, values, 0, &s), "9 to 2 in row 1");
    REFUSED(iluff_create_i64(2, 2, INDICES(0, -1, 2), columns, values, 0, &s), "-1 in row 0");
    REFUSED(iluff_create_i64(2, INT64_MAX, INDICES(0, 1, INT64_MAX), columns, values, 0, &s),
            "longer than any array");
    REFUSED(iluff_create_i64(2, 2, offsets, INDICES(0, 2), values, 0, &s), "row 1 has column 2");
    REFUSED(iluff_create_i64(2, 2, offsets, INDICES(-1, 1), values, 0, &s), "row 0 has column -1");
    REFUSED(iluff_create_i64(2, 2, offsets, INDICES(0, 1LL << 32), values, 0, &s), "4294967296");
    REFUSED(iluff_create_i64(2, 2, INDICES(1, 2, 3), columns, values, ILUFF_ONE_BASED, &s),
            "row 1 has column 0, outside 1 to 2");
    REFUSED(iluff_create_i64(2, 2, offsets, columns, values, ILUFF_COMPLEX, &s),
            "NaN or infinity in row 1, column 1");
}

static void no_solver(void) {
    double x[1] = {1};
    char text[32];
    REFUSED(iluff_set_option(NULL, "tau", "1"), "solver is NULL");
    REFUSED(iluff_solve(NULL, ILUFF_PLAIN, x, NULL, x), "solver is NULL");
    REFUSED(iluff_factor(NULL), "solver is NULL");
    REFUSED(iluff_apply(NULL, ILUFF_PLAIN, x, x), "solver is NULL");
    REFUSED(iluff_refactor_i32(NULL, 0, NULL, NULL, NULL), "solver is NULL");
    REFUSED(iluff_set_monitor(NULL, NULL, NULL), "solver is NULL");
    REFUSED(iluff_report(NULL, "tau", x), "solver is NULL");
    REFUSED(iluff_report_text(NULL, "tau", text, sizeof text), "solver is NULL");
    OK(iluff_destroy(NULL));
}

static void bad_options(iluff_solver *s) {
    FAILS(iluff_set_option(s, "tua", "1"), ILUFF_BAD_OPTION, "tua");
    FAILS(iluff_set_option(s, "\xff", "1"), ILUFF_BAD_OPTION, "unknown");
    FAILS(iluff_set_option(s, "tau", "-1"), ILUFF_BAD_OPTION, "0 or more");
    FAILS(iluff_set_option(s, "rtol", "small"), ILUFF_BAD_OPTION, "'small' is not a number");
    FAILS(iluff_set_option(s, "method", ""), ILUFF_BAD_OPTION, "gmres, bicgstab, cg");
    REFUSED(iluff_set_option(s, NULL, "1"), "name is NULL");
    REFUSED(iluff_set_option(s, "tau", NULL), "value is NULL");
}

static void bad_vectors(iluff_solver *s) {
    Vector b, x = {7}, broken = {[5] = INFINITY};
    fill(b);
    REFUSED(iluff_solve(s, ILUFF_PLAIN, NULL, NULL, x), "b is NULL");
    REFUSED(iluff_solve(s, ILUFF_PLAIN, b, NULL, NULL), "x is NULL");
    REFUSED(iluff_solve(s, 'T', b, NULL, x), "transpose is 84");
    REFUSED(iluff_solve(s, ILUFF_PLAIN, broken, NULL, x), "position 5");
    REFUSED(iluff_solve(s, ILUFF_PLAIN, b, broken, x), "position 5");
    REFUSED(iluff_apply(s, ILUFF_PLAIN, NULL, x), "r is NULL");
    REFUSED(iluff_apply(s, ILUFF_PLAIN, b, NULL), "z is NULL");
    REFUSED(iluff_apply(s, -1, b, x), "transpose is -1");
    CHECK(x[0] == 7);
}

static void bad_questions(iluff_solver *s) {
    double value;
    char text[32];
    REFUSED(iluff_report(s, "density", &value), "no report yet");
    OK(iluff_factor(s));
    REFUSED(iluff_report(s, "iterations", &value), "no 'iterations'; it has density");
    REFUSED(iluff_report(s, "precond", &value), "iluff_report_text");
    REFUSED(iluff_report(s, "density", NULL), "value is NULL");
    REFUSED(iluff_report_text(s, "direction", text, 7), "7 bytes, but 8");
    REFUSED(iluff_report_text(s, "direction", NULL, 8), "buffer is NULL");
}

static void bad_new_matrix(iluff_solver *s) {
    Matrix a = grid(0, NAN);
    REFUSED(iluff_refactor_i32(s, a.nnz, a.offsets, a.columns, a.values), "NaN");
    a.columns[0] = N;
    REFUSED(iluff_refactor_i32(s, a.nnz, a.offsets, a.columns, a.values), "column 144");
}

static void options_that_cannot_be_met(iluff_solver *s) {
    Vector b, x;
    fill(b);
    OK(iluff_set_option(s, "method", "cg"));
    REFUSED(iluff_solve(s, ILUFF_PLAIN, b, NULL, x), "symmetric positive definite");
    OK(iluff_set_option(s, "method", "gmres"));
    OK(iluff_set_option(s, "memory_limit", "100"));
    FAILS(iluff_factor(s), ILUFF_OUT_OF_MEMORY, "memory limit");
    OK(iluff_set_option(s, "memory_limit", "1G"));
}

static void factors_that_overflow(void) {
    const double values[] = {1e-200, 1e200, 1e200, 1e-200};
    iluff_solver *s;
    OK(iluff_create_i64(2, 4, INDICES(0, 2, 4), INDICES(0, 1, 0, 1), values, 0, &s));
    OK(iluff_set_option(s, "preset", "paper"));
    FAILS(iluff_factor(s), ILUFF_BREAKDOWN, "overflow");
    OK(iluff_destroy(s));
}

void test_bad_input(void) {
    bad_arrays();
    no_solver();
    factors_that_overflow();

    const Matrix a = grid(0, 4);
    iluff_solver *solver = create(&a);
    bad_options(solver);
    bad_vectors(solver);
    bad_questions(solver);
    bad_new_matrix(solver);
    options_that_cannot_be_met(solver);

    Vector b, x;
    fill(b);
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    CHECK(residual(&a, ILUFF_PLAIN, b, x) < 1e-8);
    OK(iluff_destroy(solver));
}
