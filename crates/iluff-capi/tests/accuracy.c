/* The error estimate, the warnings, and the options that take columns. */

#include "suite.h"

#include <math.h>
#include <string.h>

static void takes_a_null_space_and_warns(int flags) {
    const int width = flags & ILUFF_COMPLEX ? 2 : 1;
    const int32_t offsets[] = {0, 2, 4}, columns[] = {0, 1, 0, 1};
    double values[8] = {0}, null_space[4] = {0}, b[4] = {0}, x[4];
    /* The matrix maps (2, 1) to zero, and b is A (1, -2) + (2, 1). */
    for (int i = 0; i < 4; i++) values[width * i] = (double[]){1, -2, -2, 4}[i];
    null_space[0] = 2, null_space[width] = 1, b[0] = 7, b[width] = -9;
    iluff_solver *solver;
    OK(iluff_create_i32(2, 4, offsets, columns, values, flags, &solver));
    CHECK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x) == ILUFF_NOT_CONVERGED);
    OK(iluff_set_columns(solver, "null_space", 2, 1, null_space));
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    CHECK(hypot(x[0] - 1, x[width] + 2) < 1e-7);
    CHECK(reported(solver, "warnings") == 1 && strstr(iluff_warnings(solver), "was removed"));
    OK(iluff_destroy(solver));
}

static void estimates_the_error(void) {
    const Matrix a = grid(0, 4);
    iluff_solver *solver = create(&a);
    Vector b = {0}, x;
    for (int i = 0; i < N; i++)
        for (int p = a.offsets[i]; p < a.offsets[i + 1]; p++) b[i] += a.values[p];
    OK(iluff_set_option(solver, "precond", "ilu0"));
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    double error = 0;
    for (int i = 0; i < N; i++) error = fmax(error, fabs(x[i] - 1));
    const double estimate = reported(solver, "error_estimate");
    CHECK(estimate < 1e-6 && error < 30 * estimate && *iluff_warnings(solver) == 0);
    char reason[256];
    OK(iluff_report_text(solver, "reason", reason, sizeof reason));
    CHECK(strstr(reason, "the options ask for it"));

    OK(iluff_set_option(solver, "xtol", "inf"));
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    CHECK(isnan(reported(solver, "error_estimate")));
    OK(iluff_destroy(solver));
    CHECK(*iluff_warnings(NULL) == 0);
}

static void hints_that_do_not_fit_leave_the_matrix(void) {
    const Matrix a = grid(ILUFF_COMPLEX, 4);
    iluff_solver *solver = create(&a);
    Vector b, x, points;
    fill(b);
    for (int i = 0; i < N; i++) points[i] = i % SIDE, points[N + i] = i / SIDE;
    FAILS(iluff_set_columns(solver, "tau", N, 1, b), ILUFF_BAD_OPTION, "takes no columns");
    FAILS(iluff_set_columns(solver, "coordinates", N, -1, points), ILUFF_BAD_INPUT, "count");
    FAILS(iluff_set_columns(solver, "coordinates", N, 2, NULL), ILUFF_BAD_INPUT, "NULL");
    OK(iluff_set_option(solver, "block_size", "7"));
    FAILS(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x), ILUFF_BAD_OPTION, "block_size");
    OK(iluff_set_option(solver, "block_size", "1"));
    OK(iluff_set_columns(solver, "coordinates", 7, 2, points));
    FAILS(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x), ILUFF_BAD_OPTION, "has 7 rows");

    OK(iluff_set_columns(solver, "coordinates", N, 2, points));
    OK(iluff_set_option(solver, "precond", "multigrid"));
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    CHECK(residual(&a, ILUFF_PLAIN, b, x) < 1e-8 && reports(solver, "precond", "multigrid"));
    OK(iluff_destroy(solver));
}

void test_accuracy(void) {
    takes_a_null_space_and_warns(0);
    takes_a_null_space_and_warns(ILUFF_COMPLEX);
    estimates_the_error();
    hints_that_do_not_fit_leave_the_matrix();
}
