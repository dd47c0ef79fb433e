/* An ordinary PETSc program, which knows nothing of iluff: 3-D convection-diffusion.
 *
 *     mpiexec -n 2 build/example -dll_append build/libiluff_petsc.so \
 *         -pc_type asm -sub_pc_type iluff
 *
 * -da_grid_x, -da_grid_y and -da_grid_z set the size, and -convection scales the flow. */

#include <petscdmda.h>
#include <petscksp.h>

static PetscErrorCode assemble(DM grid, PetscReal convection, Mat a) {
    const PetscReal cx = 0.3 * convection, cy = 0.2 * convection, cz = 0.1 * convection;
    const PetscScalar values[7] = {-1 - cz, -1 - cy, -1 - cx, 6, -1 + cx, -1 + cy, -1 + cz};
    DMDALocalInfo own;
    PetscFunctionBeginUser;
    PetscCall(DMDAGetLocalInfo(grid, &own));
    for (PetscInt k = own.zs; k < own.zs + own.zm; k++) {
        for (PetscInt j = own.ys; j < own.ys + own.ym; j++) {
            for (PetscInt i = own.xs; i < own.xs + own.xm; i++) {
                /* PETSc leaves out the neighbours that lie beyond the boundary. */
                const MatStencil star[7] = {{k - 1, j, i, 0}, {k, j - 1, i, 0}, {k, j, i - 1, 0},
                                            {k, j, i, 0},     {k, j, i + 1, 0}, {k, j + 1, i, 0},
                                            {k + 1, j, i, 0}};
                PetscCall(MatSetValuesStencil(a, 1, &star[3], 7, star, values, INSERT_VALUES));
            }
        }
    }
    PetscCall(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
    PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
    const DMBoundaryType wall = DM_BOUNDARY_GHOSTED;
    PetscReal convection = 1, b_norm, r_norm;
    PetscLogDouble start, end;
    PetscInt iterations;
    KSPConvergedReason reason;
    DM grid;
    Mat a;
    Vec x, b, r;
    KSP ksp;

    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-convection", &convection, NULL));
    PetscCall(DMDACreate3d(PETSC_COMM_WORLD, wall, wall, wall, DMDA_STENCIL_STAR, 40, 40, 40,
                           PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL, NULL,
                           &grid));
    PetscCall(DMSetFromOptions(grid));
    PetscCall(DMSetUp(grid));
    PetscCall(DMCreateMatrix(grid, &a));
    PetscCall(assemble(grid, convection, a));
    PetscCall(MatCreateVecs(a, &x, &b));
    PetscCall(VecDuplicate(b, &r));
    PetscCall(VecSetRandom(x, NULL));
    PetscCall(MatMult(a, x, b));

    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, a, a));
    PetscCall(KSPSetDM(ksp, grid));
#if PETSC_VERSION_LT(3, 25, 0)
    PetscCall(KSPSetDMActive(ksp, PETSC_FALSE));
#else
    PetscCall(KSPSetDMActive(ksp, KSP_DMACTIVE_ALL, PETSC_FALSE));
#endif
    PetscCall(KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED));
    PetscCall(KSPSetTolerances(ksp, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(PetscBarrier(NULL));
    PetscCall(PetscTime(&start));
    PetscCall(KSPSolve(ksp, b, x));
    PetscCall(PetscTime(&end));

    PetscCall(KSPGetConvergedReason(ksp, &reason));
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    PetscCall(MatResidual(a, b, x, r));
    PetscCall(VecNorm(r, NORM_2, &r_norm));
    PetscCall(VecNorm(b, NORM_2, &b_norm));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                          "%s: %d iterations, relative residual %.2e, %.3f seconds\n",
                          KSPConvergedReasons[reason], (int)iterations, r_norm / b_norm,
                          end - start));

    PetscCall(KSPDestroy(&ksp));
    PetscCall(VecDestroy(&r));
    PetscCall(VecDestroy(&b));
    PetscCall(VecDestroy(&x));
    PetscCall(MatDestroy(&a));
    PetscCall(DMDestroy(&grid));
    PetscCall(PetscFinalize());
    return reason > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
