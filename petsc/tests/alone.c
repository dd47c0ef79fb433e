/* -pc_type iluff on one rank. */

#include "suite.h"

#include <malloc.h>

#define ILUFF "-pc_type iluff "
/* Complete factors with no Krylov method, which solve only if they are the matrix's own. */
#define EXACT ILUFF "-ksp_type preonly -pc_iluff_preset paper -pc_iluff_tau 0"

static void takes_each_matrix_type(void) {
    const MatType types[] = {MATSEQAIJ,   MATMPIAIJ,  MATSEQAIJPERM, MATSEQBAIJ, MATMPIBAIJ,
                             MATSEQDENSE, MATMPIDENSE, MATSEQSELL};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(types); i++) {
        Mat a = build((Problem){.side = 4, .type = types[i]});
        KSP ksp = solver(a, EXACT);
        CHECK(solve(ksp, false).solved);
        CHECK(solve(ksp, true).solved);
        OK(KSPDestroy(&ksp));
        OK(MatDestroy(&a));
    }
}

static void takes_blocks_one_triangle_and_nests(void) {
    const MatType types[] = {MATSEQBAIJ, MATSEQSBAIJ};
    Mat a = build((Problem){.side = 4, .symmetric = true, .saddle = true}), other;
    OK(MatSetOption(a, MAT_SYMMETRIC, PETSC_TRUE));
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(types); i++) {
        OK(MatConvert(a, types[i], MAT_INITIAL_MATRIX, &other));
        CHECK(solve_once(other, ILUFF).solved);
        OK(MatDestroy(&other));
    }
    OK(MatCreateNest(PETSC_COMM_WORLD, 2, NULL, 2, NULL, (Mat[]){NULL, a, a, a}, &other));
    CHECK(solve_once(other, ILUFF).solved);
    OK(MatDestroy(&other));
    OK(MatDestroy(&a));
}

static void suits_each_krylov_method(Mat a) {
    CHECK(solve_once(a, ILUFF).solved);
    CHECK(solve_once(a, ILUFF "-ksp_pc_side right").solved);
    const Outcome halves = solve_once(a, ILUFF "-ksp_pc_side symmetric");
    CHECK(halves.solved && halves.iterations < solve_once(a, "-pc_type none").iterations);
    CHECK(solve_once(a, ILUFF "-ksp_type bcgs").solved);
    CHECK(solve_once(a, ILUFF "-ksp_type bicg").solved);
    Mat definite = build((Problem){.side = 12, .symmetric = true});
    CHECK(solve_once(definite, ILUFF "-ksp_type cg").solved);
    CHECK(solve_once(definite, ILUFF "-ksp_type cg -pc_iluff_method cg").solved);
    OK(MatDestroy(&definite));
}

static void direct_needs_no_iteration(Mat a) {
    KSP ksp = solver(a, ILUFF "-ksp_type preonly -pc_iluff_precond direct");
    CHECK(solve(ksp, false).solved && solve(ksp, true).solved);
    CHECK(view_has(ksp, "  precond: direct"));
    OK(KSPDestroy(&ksp));
}

static void ilu0_is_the_same_as_petscs(Mat a) {
    const Outcome ours = solve_once(a, ILUFF "-pc_iluff_preset paper -pc_iluff_precond ilu0 "
                                             "-pc_iluff_ordering natural");
    CHECK(ours.solved && ours.iterations == solve_once(a, "-pc_type ilu").iterations);
}

static void options_take_effect_and_are_viewed(Mat a) {
    KSP ksp = solver(a, ILUFF "-pc_iluff_precond iluff -pc_iluff_tau 0.2 -pc_iluff_ordering amd "
                              "-pc_iluff_direction backward -pc_iluff_pivot definite "
                              "-pc_iluff_subdomains 2 -pc_iluff_threads 2");
    CHECK(view_has(ksp, "given tau: 0.2") && !view_has(ksp, "density"));
    const Outcome rough = solve(ksp, false);
    const char *const chosen[] = {"  precond: iluff",  "  tau: 0.2",      "  direction: backward",
                                  "  pivot: definite", "  ordering: amd", "  subdomains: 2"};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(chosen); i++) CHECK(view_has(ksp, chosen[i]));

    OK(PetscOptionsSetValue(NULL, "-pc_iluff_tau", "1e-3"));
    OK(KSPSetFromOptions(ksp));
    const Outcome fine = solve(ksp, false);
    CHECK(rough.solved && fine.solved && fine.iterations < rough.iterations);
    CHECK(view_has(ksp, "  tau: 0.001"));
    OK(KSPDestroy(&ksp));
}

static void a_bad_option_is_named(Mat a) {
    KSP ksp = solver(a, "-my_pc_type iluff -my_pc_iluff_tau -1");
    OK(KSPSetOptionsPrefix(ksp, "my_"));
    FAILS(KSPSetFromOptions(ksp), "-my_pc_iluff_tau: option tau: must be finite and 0 or more");
    OK(PetscOptionsSetValue(NULL, "-my_pc_iluff_tau", ""));
    FAILS(KSPSetFromOptions(ksp), "-my_pc_iluff_tau");
    OK(PetscOptionsSetValue(NULL, "-my_pc_iluff_tau", "0.1"));
    OK(PetscOptionsSetValue(NULL, "-my_pc_iluff_ordering", "best"));
    FAILS(KSPSetFromOptions(ksp), "natural, rcm, amd, nd");
    OK(KSPDestroy(&ksp));
}

static void follows_new_values_patterns_and_sizes(void) {
    Mat a = build((Problem){.side = 4}), larger = build((Problem){.side = 5});
    KSP ksp = solver(a, EXACT);
    CHECK(solve(ksp, false).solved);
    set_diagonal(a, 7, 60);
    CHECK(solve(ksp, false).solved);
    OK(MatSetValue(a, 0, 63, 3, INSERT_VALUES));
    set_diagonal(a, 7, 6);
    CHECK(solve(ksp, false).solved);

    OK(KSPSetReusePreconditioner(ksp, PETSC_TRUE));
    set_diagonal(a, 7, 60);
    CHECK(!solve(ksp, false).solved);
    OK(KSPSetReusePreconditioner(ksp, PETSC_FALSE));

    OK(KSPReset(ksp));
    OK(KSPSetOperators(ksp, larger, larger));
    CHECK(solve(ksp, false).solved);
    OK(KSPDestroy(&ksp));
    OK(MatDestroy(&larger));
    OK(MatDestroy(&a));
}

static bool fails_because(Mat a, const char *options, PCFailedReason wanted, const char *words) {
    PCFailedReason reason;
    KSP ksp = solver(a, options);
    const bool failed = solve(ksp, false).reason == KSP_DIVERGED_PC_FAILED;
    const bool explained = view_has(ksp, words);
    OK(PCGetFailedReason(pc_of(ksp), &reason));
    OK(KSPDestroy(&ksp));
    return failed && explained && reason == wanted;
}

static void each_failure_has_its_reason(void) {
    Mat a = build((Problem){.side = 4});
    CHECK(fails_because(a, ILUFF "-pc_iluff_memory_limit 100", PC_FACTOR_OUTMEMORY,
                        "memory limit"));
    OK(MatScale(a, 1e200));
    set_diagonal(a, 0, 1e-200);
    CHECK(fails_because(a, ILUFF "-pc_iluff_preset paper -pc_iluff_ordering natural",
                        PC_FACTOR_NUMERIC_ZEROPIVOT, "overflow"));
    set_diagonal(a, 3, INFINITY);
    CHECK(fails_because(a, ILUFF, PC_FACTOR_OTHER, "row 3, column 3"));

    KSP ksp = solver(a, ILUFF "-ksp_error_if_not_converged");
    FAILS(KSPSetUp(ksp), "iluff failed: the matrix holds NaN or infinity in row 3");
    OK(KSPDestroy(&ksp));
    OK(MatDestroy(&a));
}

static void refuses(Mat a, const char *words) {
    KSP ksp = solver(a, ILUFF);
    FAILS(PCSetUp(pc_of(ksp)), words);
    OK(KSPDestroy(&ksp));
    OK(MatDestroy(&a));
}

static void refuses_what_it_cannot_factor(void) {
    Mat a;
    OK(MatCreateShell(PETSC_COMM_WORLD, 3, 3, 3, 3, NULL, &a));
    refuses(a, "type shell has none");
    OK(MatCreateSeqDense(PETSC_COMM_WORLD, 3, 2, NULL, &a));
    refuses(a, "not 3 x 2");
}

static void survives_floating_point_traps(void) {
    Mat a = build((Problem){.side = 6, .saddle = true});
    OK(PetscFPTrapPush(PETSC_FP_TRAP_ON));
    CHECK(solve_once(a, ILUFF).solved);
    OK(PetscFPTrapPop());
    OK(MatDestroy(&a));
}

/* Leaves factors behind in every way that PETSc can. */
static size_t heap_after_a_life(Mat a) {
    KSP ksp = solver(a, ILUFF);
    OK(PCSetUp(pc_of(ksp)));
    OK(PCSetType(pc_of(ksp), PCNONE));
    OK(PCSetType(pc_of(ksp), "iluff"));
    OK(PCSetUp(pc_of(ksp)));
    OK(KSPReset(ksp));
    OK(KSPSetOperators(ksp, a, a));
    OK(PCSetUp(pc_of(ksp)));
    OK(KSPDestroy(&ksp));
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static void frees_its_factors(Mat a) {
    MatInfo info;
    OK(MatGetInfo(a, MAT_LOCAL, &info));
    const size_t before = heap_after_a_life(a);
    CHECK(heap_after_a_life(a) < before + info.nz_used * sizeof(PetscScalar));
}

void test_alone(void) {
    Mat a = build((Problem){.side = 16});
    takes_each_matrix_type();
    takes_blocks_one_triangle_and_nests();
    suits_each_krylov_method(a);
    direct_needs_no_iteration(a);
    ilu0_is_the_same_as_petscs(a);
    options_take_effect_and_are_viewed(a);
    a_bad_option_is_named(a);
    follows_new_values_patterns_and_sizes();
    each_failure_has_its_reason();
    refuses_what_it_cannot_factor();
    survives_floating_point_traps();
    frees_its_factors(a);
    OK(MatDestroy(&a));
}
