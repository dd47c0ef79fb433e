/* Symmetric and Hermitian matrices given by one triangle. */

#include "suite.h"

#include <complex.h>
#include <math.h>

/* [4 1 0; 1 0 2; 0 2 5] times (1, 2, 3), counted from 1. */
static const int32_t UPPER_OFFSETS[] = {1, 3, 4, 5}, UPPER_COLUMNS[] = {1, 2, 3, 3};
static const int32_t LOWER_OFFSETS[] = {1, 2, 3, 5}, LOWER_COLUMNS[] = {1, 1, 2, 3};
static const double VALUES[] = {4, 1, 2, 5}, B[] = {6, 7, 19};

static bool gives_one_two_three(iluff_solver *solver) {
    double x[3];
    OK(iluff_solve(solver, ILUFF_PLAIN, B, NULL, x));
    return fabs(x[0] - 1) + fabs(x[1] - 2) + fabs(x[2] - 3) < 1e-6;
}

static void takes_either_triangle_but_not_both(void) {
    iluff_solver *solver;
    OK(iluff_create_i32(3, 4, UPPER_OFFSETS, UPPER_COLUMNS, VALUES,
                        ILUFF_ONE_BASED | ILUFF_ONE_TRIANGLE, &solver));
    CHECK(gives_one_two_three(solver));
    OK(iluff_refactor_i32(solver, 4, LOWER_OFFSETS, LOWER_COLUMNS, VALUES));
    CHECK(gives_one_two_three(solver));
    FAILS(iluff_refactor_i32(solver, 4, UPPER_OFFSETS, (int32_t[]){1, 2, 1, 3}, VALUES),
          ILUFF_BAD_INPUT, "(1, 2) is above the diagonal and entry (2, 1) is below");
    OK(iluff_destroy(solver));
}

/* The triangle [2 i; . 3], and the right-hand side for which x is (1, 1). */
static void mirrors_complex_entries(int flags, double complex below) {
    const double complex values[] = {2, I, 3};
    double complex x[] = {2 + I, below + 3};
    iluff_solver *solver;
    OK(iluff_create_i32(2, 3, (int32_t[]){0, 2, 3}, (int32_t[]){0, 1, 1}, (const double *)values,
                        ILUFF_COMPLEX | ILUFF_ONE_TRIANGLE | flags, &solver));
    OK(iluff_solve(solver, ILUFF_PLAIN, (double *)x, NULL, (double *)x));
    CHECK(cabs(x[0] - 1) + cabs(x[1] - 1) < 1e-6);
    OK(iluff_destroy(solver));
}

void test_triangle(void) {
    iluff_solver *solver;
    takes_either_triangle_but_not_both();
    mirrors_complex_entries(0, I);
    mirrors_complex_entries(ILUFF_HERMITIAN, -I);
    FAILS(iluff_create_i32(0, 0, (int32_t[]){0}, NULL, NULL, ILUFF_HERMITIAN, &solver),
          ILUFF_BAD_INPUT, "needs ILUFF_ONE_TRIANGLE");
}
