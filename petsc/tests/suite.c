#include "suite.h"

#include <unistd.h>

static int checks, failures;
static char last_options[512], last_error[2048];

void check(bool passed, const char *condition, const char *file, int line) {
    checks++;
    if (passed) return;
    failures++;
    fprintf(stderr, "%s:%d: %s\n  last options: %s\n  last error: %s\n", file, line, condition,
            last_options, last_error);
}

static PetscErrorCode keep_message(PETSC_UNUSED MPI_Comm comm, PETSC_UNUSED int line,
                                   PETSC_UNUSED const char *function, PETSC_UNUSED const char *file,
                                   PetscErrorCode code, PetscErrorType type, const char *message,
                                   PETSC_UNUSED void *context) {
    if (type == PETSC_ERROR_INITIAL) snprintf(last_error, sizeof last_error, "%s", message);
    return code;
}

void catch_errors(void) { OK(PetscPushErrorHandler(keep_message, NULL)); }

bool caught(PetscErrorCode code, const char *words) {
    OK(PetscPopErrorHandler());
    return code != 0 && strstr(last_error, words);
}

static void add_entry(Mat a, Problem problem, PetscInt i, PetscInt j, PetscScalar value) {
    if (problem.saddle) {
        const PetscScalar block[4] = {0, value, value, i == j};
        OK(MatSetValuesBlocked(a, 1, &i, 1, &j, block, INSERT_VALUES));
    } else {
        OK(MatSetValue(a, i, j, value, INSERT_VALUES));
    }
}

static Mat empty_matrix(Problem problem, PetscInt width) {
    const PetscInt n = width * problem.side * problem.side * problem.side;
    int rank;
    Mat a;
    MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
    const PetscInt own = !problem.on_one_rank ? PETSC_DECIDE : rank == 0 ? n : 0;
    OK(MatCreate(PETSC_COMM_WORLD, &a));
    OK(MatSetSizes(a, own, own, n, n));
    OK(MatSetBlockSize(a, width));
    OK(MatSetType(a, problem.type ? problem.type : MATAIJ));
    OK(MatSeqAIJSetPreallocation(a, 7 * width, NULL));
    OK(MatMPIAIJSetPreallocation(a, 7 * width, NULL, 7 * width, NULL));
    OK(MatSetUp(a));
    OK(MatSetOption(a, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    return a;
}

Mat build(Problem problem) {
    const PetscInt side = problem.side, width = problem.saddle ? 2 : 1;
    const PetscInt strides[3] = {1, side, side * side};
    PetscScalar flow = problem.symmetric ? 0 : 0.1;
#if defined(PETSC_USE_COMPLEX)
    flow *= 1 + 0.5 * PETSC_i;
#endif
    PetscInt first, end;
    Mat a = empty_matrix(problem, width);
    OK(MatGetOwnershipRange(a, &first, &end));
    for (PetscInt i = first / width; i < end / width; i++) {
        add_entry(a, problem, i, i, 6);
        for (int axis = 0; axis < 3; axis++) {
            const PetscInt stride = strides[axis], position = i / stride % side;
            const PetscScalar c = flow * (3 - axis);
            if (position > 0) add_entry(a, problem, i, i - stride, -1 - c);
            if (position < side - 1) add_entry(a, problem, i, i + stride, -1 + c);
        }
    }
    OK(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
    OK(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
    return a;
}

void set_diagonal(Mat a, PetscInt row, PetscScalar value) {
    PetscInt first, end;
    OK(MatGetOwnershipRange(a, &first, &end));
    if (first <= row && row < end) OK(MatSetValue(a, row, row, value, INSERT_VALUES));
    OK(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
    OK(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
}

KSP solver(Mat a, const char *options) {
    KSP ksp;
    snprintf(last_options, sizeof last_options, "%s", options);
    OK(PetscOptionsClear(NULL));
    OK(PetscOptionsInsertString(NULL, options));
    OK(KSPCreate(PETSC_COMM_WORLD, &ksp));
    OK(KSPSetOperators(ksp, a, a));
    OK(KSPSetTolerances(ksp, 1e-10, PETSC_DEFAULT, PETSC_DEFAULT, 500));
    OK(KSPSetFromOptions(ksp));
    return ksp;
}

PC pc_of(KSP ksp) {
    PC pc;
    OK(KSPGetPC(ksp, &pc));
    return pc;
}

Outcome solve(KSP ksp, bool transposed) {
    Outcome outcome;
    PetscReal b_norm, r_norm;
    Mat a;
    Vec b, x, r;
    OK(KSPGetOperators(ksp, &a, NULL));
    OK(MatCreateVecs(a, &x, &b));
    OK(VecDuplicate(b, &r));
    OK(VecSetRandom(b, NULL));
    OK((transposed ? KSPSolveTranspose : KSPSolve)(ksp, b, x));
    OK(KSPGetConvergedReason(ksp, &outcome.reason));
    OK(KSPGetIterationNumber(ksp, &outcome.iterations));
    OK((transposed ? MatMultTranspose : MatMult)(a, x, r));
    OK(VecAXPY(r, -1, b));
    OK(VecNorm(r, NORM_2, &r_norm));
    OK(VecNorm(b, NORM_2, &b_norm));
    outcome.solved = outcome.reason > 0 && r_norm < 1e-8 * b_norm;
    OK(VecDestroy(&r));
    OK(VecDestroy(&x));
    OK(VecDestroy(&b));
    return outcome;
}

Outcome solve_once(Mat a, const char *options) {
    KSP ksp = solver(a, options);
    const Outcome outcome = solve(ksp, false);
    OK(KSPDestroy(&ksp));
    return outcome;
}

bool view_has(KSP ksp, const char *words) {
    char text[16384] = "";
    FILE *file = tmpfile();
    PetscViewer viewer;
    OK(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
    OK(KSPView(ksp, viewer));
    OK(PetscViewerFlush(viewer));
    int found = pread(fileno(file), text, sizeof text - 1, 0) > 0 && strstr(text, words);
    OK(PetscViewerDestroy(&viewer));
    fclose(file);
    CHECK(MPI_Bcast(&found, 1, MPI_INT, 0, PETSC_COMM_WORLD) == MPI_SUCCESS);
    return found;
}

int main(int argc, char **argv) {
    int ranks;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
    if (ranks == 1) test_alone();
    test_blocks();
    test_multigrid();
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failures, 1, MPI_INT, MPI_SUM, PETSC_COMM_WORLD));
    OK(PetscPrintf(PETSC_COMM_WORLD, "%d ranks: %d checks, %d failed\n", ranks, checks, failures));
    PetscCall(PetscFinalize());
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
