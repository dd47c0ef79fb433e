/* iluff as a smoother in PETSc's multigrid, and its own multigrid with PETSc's hints. */

#include "suite.h"

#define MULTIGRID \
    "-ksp_type cg -ksp_norm_type unpreconditioned -pc_type iluff -pc_iluff_precond multigrid "

static void smooths_under_gamg(Problem problem) {
    const char *const settings[] = {
        "-pc_type gamg -mg_levels_pc_type iluff",
        "-pc_type gamg -mg_levels_pc_type asm -mg_levels_sub_pc_type iluff",
        "-pc_type gamg -mg_levels_pc_type iluff -mg_levels_ksp_type richardson",
    };
    Mat a = build(problem);
    const Outcome jacobi = solve_once(a, "-pc_type gamg -mg_levels_pc_type jacobi");
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(settings); i++) {
        const Outcome ours = solve_once(a, settings[i]);
        CHECK(ours.solved && ours.iterations < jacobi.iterations);
    }
    CHECK(solve_once(a, "-pc_type gamg -mg_levels_ksp_type richardson -mg_levels_pc_type asm "
                        "-mg_levels_sub_pc_type iluff -mg_levels_sub_pc_iluff_precond multilevel")
              .solved);
    OK(MatDestroy(&a));
}

enum { LENGTH = 120, HEIGHT = 16, NODES = LENGTH * HEIGHT };

static void add_spring(Mat a, const PetscReal *points, PetscInt from, PetscInt to) {
    const PetscInt ends[2] = {from, to};
    const PetscReal dx = points[2 * to] - points[2 * from];
    const PetscReal dy = points[2 * to + 1] - points[2 * from + 1], along[4] = {-dx, -dy, dx, dy};
    PetscScalar block[16];
    for (int k = 0; k < 16; k++) block[k] = along[k / 4] * along[k % 4];
    OK(MatSetValuesBlocked(a, 2, ends, 2, ends, block, ADD_VALUES));
}

/* A braced beam of springs, held at one end. It bends, which constants alone describe poorly. */
static Mat beam(PetscReal *points) {
    Mat a;
    OK(MatCreateSeqBAIJ(PETSC_COMM_SELF, 2, 2 * NODES, 2 * NODES, 9, NULL, &a));
    for (int i = 0; i < NODES; i++) points[2 * i] = i / HEIGHT, points[2 * i + 1] = i % HEIGHT;
    for (PetscInt i = 0; i < NODES; i++) {
        const bool above = i % HEIGHT < HEIGHT - 1, beside = i + HEIGHT < NODES;
        if (above) add_spring(a, points, i, i + 1);
        if (beside) add_spring(a, points, i, i + HEIGHT);
        if (above && beside) add_spring(a, points, i, i + HEIGHT + 1);
        if (above && beside) add_spring(a, points, i + 1, i + HEIGHT);
        const PetscScalar ground = i < HEIGHT ? 1 : 1e-4, hold[4] = {ground, 0, 0, ground};
        OK(MatSetValuesBlocked(a, 1, &i, 1, &i, hold, ADD_VALUES));
    }
    OK(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
    OK(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
    return a;
}

static void hints_save_iterations(void) {
    static PetscReal points[2 * NODES];
    Mat a = beam(points);
    const Outcome scalar = solve_once(a, MULTIGRID "-pc_iluff_block_size 1");
    KSP ksp = solver(a, MULTIGRID);
    const Outcome blocks = solve(ksp, false);
    OK(PCSetCoordinates(pc_of(ksp), 2, NODES, points));
    const Outcome coordinates = solve(ksp, false);
    CHECK(view_has(ksp, "  precond: multigrid"));
    OK(KSPDestroy(&ksp));

    Vec places;
    MatNullSpace motions;
    OK(MatCreateVecs(a, &places, NULL));
    for (PetscInt i = 0; i < 2 * NODES; i++) OK(VecSetValue(places, i, points[i], INSERT_VALUES));
    OK(MatNullSpaceCreateRigidBody(places, &motions));
    OK(MatSetNearNullSpace(a, motions));
    const Outcome modes = solve_once(a, MULTIGRID);
    OK(PetscPrintf(PETSC_COMM_WORLD, "beam: %d, %d, %d and %d iterations\n", (int)scalar.iterations,
                   (int)blocks.iterations, (int)coordinates.iterations, (int)modes.iterations));
    CHECK(blocks.solved && blocks.iterations < scalar.iterations);
    CHECK(coordinates.solved && coordinates.iterations < blocks.iterations);
    CHECK(modes.solved && modes.iterations < blocks.iterations);
    OK(MatNullSpaceDestroy(&motions));
    OK(VecDestroy(&places));
    OK(MatDestroy(&a));
}

void test_multigrid(void) {
    int ranks;
    MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
    smooths_under_gamg((Problem){.side = 20});
    smooths_under_gamg((Problem){.side = 20, .symmetric = true});
    if (ranks == 1) hints_save_iterations();
}
