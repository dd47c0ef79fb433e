/* Calls that should work, judged by the suite's own residual. */

#include "suite.h"

#include <math.h>
#include <string.h>
#include <threads.h>

static void solves_each_system(int flags) {
    const Matrix a = grid(flags, 4);
    iluff_solver *solver = create(&a);
    Vector b, x;
    fill(b);
    for (int transpose = ILUFF_PLAIN; transpose <= ILUFF_CONJUGATE_TRANSPOSE; transpose++) {
        OK(iluff_solve(solver, transpose, b, NULL, x));
        CHECK(residual(&a, transpose, b, x) < 1e-8);
        CHECK(fabs(reported(solver, "relative_residual") - residual(&a, transpose, b, x)) < 1e-13);
    }
    OK(iluff_destroy(solver));
}

static void complete_factors_apply_the_inverse(int flags) {
    const Matrix a = grid(flags, 4);
    iluff_solver *solver = create(&a);
    OK(iluff_set_option(solver, "preset", "paper"));
    OK(iluff_set_option(solver, "tau", "0"));
    for (int transpose = ILUFF_PLAIN; transpose <= ILUFF_CONJUGATE_TRANSPOSE; transpose++) {
        Vector r, z;
        fill(r);
        OK(iluff_apply(solver, transpose, r, z));
        CHECK(residual(&a, transpose, r, z) < 1e-12);
        OK(iluff_apply(solver, transpose, r, r));
        CHECK(memcmp(r, z, N * sizeof *z) == 0);
    }
    OK(iluff_destroy(solver));
}

static void wide_indices_give_the_same_bits(int flags) {
    const Matrix a = grid(flags, 4), next = grid(flags, 5);
    int64_t offsets[N + 1], columns[5 * N];
    for (int i = 0; i <= N; i++) offsets[i] = a.offsets[i];
    for (int p = 0; p < a.nnz; p++) columns[p] = a.columns[p];
    iluff_solver *narrow = create(&a), *wide;
    OK(iluff_create_i64(N, a.nnz, offsets, columns, a.values, flags, &wide));
    Vector b, x = {0}, y = {0};
    fill(b);
    for (int round = 0; round < 2; round++) {
        OK(iluff_solve(narrow, ILUFF_PLAIN, b, NULL, x));
        OK(iluff_solve(wide, ILUFF_PLAIN, b, NULL, y));
        CHECK(memcmp(x, y, sizeof x) == 0);
        CHECK(residual(round == 0 ? &a : &next, ILUFF_PLAIN, b, x) < 1e-8);
        OK(iluff_refactor_i32(narrow, a.nnz, a.offsets, a.columns, next.values));
        OK(iluff_refactor_i64(wide, a.nnz, offsets, columns, next.values));
    }
    OK(iluff_destroy(narrow));
    OK(iluff_destroy(wide));
}

static void keeps_its_own_copy_and_solves_in_place(void) {
    const Matrix a = grid(0, 4);
    Matrix scratch = a;
    iluff_solver *solver = create(&scratch);
    memset(&scratch, 0xff, sizeof scratch);
    Vector b, x;
    fill(b);
    fill(x);
    OK(iluff_solve(solver, ILUFF_PLAIN, x, NULL, x));
    CHECK(residual(&a, ILUFF_PLAIN, b, x) < 1e-8);
    OK(iluff_solve(solver, ILUFF_PLAIN, b, x, x));
    CHECK(reported(solver, "iterations") == 0);
    OK(iluff_destroy(solver));
}

static void sums_repeats_and_takes_a_new_pattern(void) {
    const int32_t offsets[] = {0, 3, 4}, columns[] = {1, 0, 1, 0};
    const int32_t diagonal[] = {0, 1, 2};
    const double values[] = {0.5, 0, 1.5, 4}, b[] = {2, 8};
    double x[2];
    iluff_solver *solver;
    OK(iluff_create_i32(2, 4, offsets, columns, values, 0, &solver));
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    CHECK(hypot(x[0] - 2, x[1] - 1) < 1e-7);
    OK(iluff_refactor_i32(solver, 2, diagonal, diagonal, b));
    OK(iluff_apply(solver, ILUFF_PLAIN, b, x));
    CHECK(hypot(x[0] - 1, x[1] - 1) < 1e-6);
    OK(iluff_destroy(solver));
}

/* A rank of a parallel program may own no rows. */
static void takes_an_empty_matrix(void) {
    iluff_solver *solver;
    OK(iluff_create_i32(0, 0, (int32_t[]){0}, NULL, NULL, 0, &solver));
    OK(iluff_apply(solver, ILUFF_PLAIN, NULL, NULL));
    OK(iluff_solve(solver, ILUFF_PLAIN, NULL, NULL, NULL));
    OK(iluff_destroy(solver));
}

static void a_changed_option_takes_effect(void) {
    const Matrix a = grid(0, 4);
    iluff_solver *solver = create(&a);
    OK(iluff_set_option(solver, "precond", "ilu0"));
    OK(iluff_factor(solver));
    CHECK(reports(solver, "precond", "ilu0") && reports(solver, "density", "1"));
    OK(iluff_set_option(solver, "precond", "iluff"));
    OK(iluff_set_option(solver, "tau", "1e-5"));
    OK(iluff_factor(solver));
    CHECK(reports(solver, "tau", "1e-5") && reported(solver, "density") > 2);
    OK(iluff_set_option(solver, "tau", "0.25"));
    OK(iluff_refactor_i32(solver, a.nnz, a.offsets, a.columns, a.values));
    OK(iluff_factor(solver));
    CHECK(reported(solver, "tau") == 0.25 && reported(solver, "density") < 2);
    OK(iluff_destroy(solver));
}

static void reports_every_entry_in_the_header(void) {
    const Matrix a = grid(0, 4);
    iluff_solver *solver = create(&a);
    Vector b, x;
    fill(b);
    OK(iluff_set_option(solver, "preset", "paper"));
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    const char *const exact[][2] = {
        {"converged", "1"},    {"stop", "converged"},    {"attempts", "1"},
        {"precond", "iluff"},  {"direction", "forward"}, {"tau", "0.1"},
        {"pivot", "standard"}, {"ordering", "nd"},       {"method", "gmres"},
        {"subdomains", "1"},   {"levels", "1"},          {"replaced_pivots", "0"}};
    for (size_t i = 0; i < sizeof exact / sizeof *exact; i++)
        CHECK(reports(solver, exact[i][0], exact[i][1]));
    CHECK(reported(solver, "matvecs") >= reported(solver, "iterations"));
    CHECK(reported(solver, "factor_bytes") > reported(solver, "density") * a.nnz);
    CHECK(reported(solver, "setup_seconds") > 0 && reported(solver, "solve_seconds") > 0);
    OK(iluff_destroy(solver));
}

static void not_converging_gives_the_best_iterate(void) {
    const Matrix a = grid(0, 4);
    iluff_solver *solver = create(&a);
    Vector b, x;
    fill(b);
    OK(iluff_set_option(solver, "preset", "paper"));
    OK(iluff_set_option(solver, "max_iters", "2"));
    FAILS(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x), ILUFF_NOT_CONVERGED, "iter");
    CHECK(reported(solver, "converged") == 0 && reported(solver, "iterations") == 2);
    CHECK(reports(solver, "stop", "max_iterations"));
    CHECK(fabs(reported(solver, "relative_residual") - residual(&a, ILUFF_PLAIN, b, x)) < 1e-13);
    CHECK(residual(&a, ILUFF_PLAIN, b, x) < 1);
    OK(iluff_destroy(solver));
}

static int stop_at_third(void *last_residual, int64_t iteration, double relative_residual) {
    *(double *)last_residual = relative_residual;
    return iteration == 3;
}

static void a_monitor_sees_and_cancels(void) {
    const Matrix a = grid(0, 4);
    iluff_solver *solver = create(&a);
    Vector b, x;
    double seen = NAN;
    fill(b);
    OK(iluff_set_option(solver, "preset", "paper"));
    OK(iluff_set_monitor(solver, stop_at_third, &seen));
    CHECK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x) == ILUFF_NOT_CONVERGED);
    CHECK(reports(solver, "stop", "cancelled") && reported(solver, "iterations") == 3);
    CHECK(fabs(seen - residual(&a, ILUFF_PLAIN, b, x)) < 1e-10);
    OK(iluff_set_monitor(solver, NULL, NULL));
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    OK(iluff_destroy(solver));
}

static int solve_on_a_thread(void *matrix) {
    iluff_solver *solver = create(matrix);
    Vector b, x;
    fill(b);
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    CHECK(residual(matrix, ILUFF_PLAIN, b, x) < 1e-8);
    return iluff_destroy(solver);
}

static void solvers_run_side_by_side(void) {
    Matrix matrices[2] = {grid(0, 4), grid(ILUFF_COMPLEX, 5)};
    thrd_t threads[2];
    for (int i = 0; i < 2; i++)
        CHECK(thrd_create(&threads[i], solve_on_a_thread, &matrices[i]) == thrd_success);
    for (int i = 0; i < 2; i++) thrd_join(threads[i], NULL);
}

/* Large enough for the library to start threads, which valgrind then sees end. */
static void threads_do_not_change_the_bits(void) {
    enum { LONG = 250000 };
    static int32_t offsets[LONG + 1], columns[2 * LONG];
    static double values[2 * LONG], b[LONG], x[2][LONG];
    for (int i = 0; i < LONG; i++) {
        offsets[i + 1] = 2 * i + 2;
        columns[2 * i] = i, values[2 * i] = 4;
        columns[2 * i + 1] = (i + 1) % LONG, values[2 * i + 1] = -1;
        b[i] = 3;
    }
    iluff_solver *solver;
    OK(iluff_create_i32(LONG, 2 * LONG, offsets, columns, values, 0, &solver));
    OK(iluff_set_option(solver, "subdomains", "2"));
    for (int run = 0; run < 2; run++) {
        OK(iluff_set_option(solver, "threads", run ? "2" : "1"));
        OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x[run]));
    }
    CHECK(memcmp(x[0], x[1], sizeof x[0]) == 0 && fabs(x[1][LONG / 2] - 1) < 1e-5);
    OK(iluff_destroy(solver));
}

static int is_raised(void *flag) { return *(const bool *)flag; }

static void an_interrupt_ends_a_setup_and_a_refactoring(void) {
    const Matrix a = grid(0, 4), next = grid(0, 5);
    iluff_solver *solver = create(&a);
    Vector b, x;
    bool raised = true;
    fill(b);
    OK(iluff_set_interrupt(solver, is_raised, &raised));
    CHECK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x) == ILUFF_NOT_CONVERGED);
    CHECK(reports(solver, "stop", "cancelled") && reported(solver, "iterations") == 0);
    raised = false;
    OK(iluff_factor(solver));
    OK(iluff_refactor_i32(solver, next.nnz, next.offsets, next.columns, next.values));
    raised = true;
    FAILS(iluff_factor(solver), ILUFF_CANCELLED, "cancelled");
    OK(iluff_set_interrupt(solver, NULL, NULL));
    OK(iluff_solve(solver, ILUFF_PLAIN, b, NULL, x));
    CHECK(residual(&next, ILUFF_PLAIN, b, x) < 1e-8);
    OK(iluff_destroy(solver));
}

void test_solving(void) {
    for (int flags = 0; flags <= (ILUFF_ONE_BASED | ILUFF_COMPLEX); flags++) {
        solves_each_system(flags);
        complete_factors_apply_the_inverse(flags);
        wide_indices_give_the_same_bits(flags);
    }
    keeps_its_own_copy_and_solves_in_place();
    sums_repeats_and_takes_a_new_pattern();
    takes_an_empty_matrix();
    a_changed_option_takes_effect();
    reports_every_entry_in_the_header();
    not_converging_gives_the_best_iterate();
    a_monitor_sees_and_cancels();
    an_interrupt_ends_a_setup_and_a_refactoring();
    solvers_run_side_by_side();
    threads_do_not_change_the_bits();
}
