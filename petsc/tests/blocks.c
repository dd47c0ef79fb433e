/* iluff on the blocks of additive Schwarz and block Jacobi, on any number of ranks. */

#include "suite.h"

#include <glob.h>

/* The options for blocks of this kind, followed by more. Valid until the next call. */
static const char *under(PCType outer, const char *more) {
    static char options[256];
    snprintf(options, sizeof options, "-pc_type %s -sub_pc_type %s", outer, more);
    return options;
}

static void needs_fewer_iterations_than_ilu(PCType outer) {
    Mat a = build((Problem){.side = 32});
    const Outcome ours = solve_once(a, under(outer, "iluff"));
    const Outcome theirs = solve_once(a, under(outer, "ilu"));
    CHECK(ours.solved && theirs.solved && ours.iterations < theirs.iterations);
    OK(PetscPrintf(PETSC_COMM_WORLD, "%s: %d iterations with iluff, %d with ilu\n", outer,
                   (int)ours.iterations, (int)theirs.iterations));
    OK(MatDestroy(&a));
}

static void solves_zero_diagonals_where_ilu_fails(PCType outer) {
    Mat a = build((Problem){.side = 10, .saddle = true});
    CHECK(solve_once(a, under(outer, "ilu")).reason == KSP_DIVERGED_PC_FAILED);
    CHECK(solve_once(a, under(outer, "iluff")).solved);
    OK(MatDestroy(&a));
}

static void solves_both_ways(Problem problem, const char *options) {
    Mat a = build(problem);
    KSP ksp = solver(a, options);
    CHECK(solve(ksp, false).solved);
    CHECK(solve(ksp, true).solved);
    OK(MatShift(a, 1));
    CHECK(solve(ksp, false).solved);
    CHECK(view_has(ksp, "type: iluff") && view_has(ksp, "density: "));
    OK(KSPDestroy(&ksp));
    OK(MatDestroy(&a));
}

static void one_ranks_failure_reaches_all_and_passes(PCType outer) {
    Mat a = build((Problem){.side = 8});
    KSP ksp = solver(a, under(outer, "iluff"));
    CHECK(solve(ksp, false).solved);
    set_diagonal(a, 511, INFINITY);
    CHECK(solve(ksp, false).reason == KSP_DIVERGED_PC_FAILED);
    set_diagonal(a, 511, 6);
    /* PETSc never clears the reason of the outer preconditioner. */
    OK(PCSetFailedReason(pc_of(ksp), PC_NOERROR));
    CHECK(solve(ksp, false).solved);
    OK(KSPDestroy(&ksp));
    OK(MatDestroy(&a));
}

static void a_parallel_matrix_is_refused(void) {
    Mat a = build((Problem){.side = 4});
    KSP ksp = solver(a, "-pc_type iluff");
    FAILS(KSPSetUp(ksp), "use -pc_type asm -sub_pc_type iluff");
    OK(KSPDestroy(&ksp));
    OK(MatDestroy(&a));
}

static size_t running_threads(void) {
    glob_t tasks;
    CHECK(glob("/proc/self/task/*", 0, NULL, &tasks) == 0);
    const size_t count = tasks.gl_pathc;
    globfree(&tasks);
    return count;
}

static bool starts_threads(Mat a, const char *options) {
    const size_t before = running_threads();
    KSP ksp = solver(a, options);
    OK(KSPSetUp(ksp));
    OK(KSPSetUpOnBlocks(ksp));
    const bool started = running_threads() > before;
    OK(KSPDestroy(&ksp));
    return started;
}

/* The blocks are large enough for threads to pay. */
static void ranks_start_threads_only_if_asked(void) {
    Mat a = build((Problem){.side = 56});
    CHECK(!starts_threads(a, under(PCBJACOBI, "iluff")));
    CHECK(starts_threads(a, under(PCBJACOBI, "iluff -sub_pc_iluff_threads 2")));
    OK(MatDestroy(&a));
}

void test_blocks(void) {
    const PCType outers[] = {PCASM, PCBJACOBI};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(outers); i++) {
        const PCType outer = outers[i];
        needs_fewer_iterations_than_ilu(outer);
        solves_zero_diagonals_where_ilu_fails(outer);
        solves_both_ways((Problem){.side = 8}, under(outer, "iluff"));
        solves_both_ways((Problem){.side = 8, .on_one_rank = true}, under(outer, "iluff"));
        solves_both_ways((Problem){.side = 4, .saddle = true, .type = MATBAIJ},
                         under(outer, "iluff"));
        one_ranks_failure_reaches_all_and_passes(outer);
    }
    solves_both_ways((Problem){.side = 8}, under(PCBJACOBI, "iluff -pc_bjacobi_local_blocks 3"));

    int ranks;
    MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
    if (ranks > 1) a_parallel_matrix_is_refused();
    if (ranks == 2) ranks_start_threads_only_if_asked();
}
