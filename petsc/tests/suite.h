/* What the tests share. They use PETSc alone, and reach iluff through its options. */

#ifndef SUITE_H
#define SUITE_H

#include <petscksp.h>
#include <stdbool.h>

#define OK(call) PetscCallAbort(PETSC_COMM_WORLD, call)
#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
/* The call returns a PETSc error whose message holds these words. */
#define FAILS(call, words) (catch_errors(), CHECK(caught(call, words)))

void check(bool passed, const char *condition, const char *file, int line);
void catch_errors(void);
bool caught(PetscErrorCode code, const char *words);

/* Convection-diffusion K on a cube. A field left out gives the usual case. */
typedef struct {
    PetscInt side;
    MatType type;
    bool symmetric;   /* no convection */
    bool saddle;      /* [0 K; K I], with the two unknowns of a point side by side */
    bool on_one_rank; /* the other ranks own no rows */
} Problem;

Mat build(Problem problem);
/* Overwrites a diagonal entry, from the rank that owns it. */
void set_diagonal(Mat a, PetscInt row, PetscScalar value);

/* A solver with these options and no others. */
KSP solver(Mat a, const char *options);
PC pc_of(KSP ksp);

typedef struct {
    KSPConvergedReason reason;
    PetscInt iterations;
    bool solved; /* by the true residual */
} Outcome;

Outcome solve(KSP ksp, bool transposed);
Outcome solve_once(Mat a, const char *options);
/* What -ksp_view prints holds these words. */
bool view_has(KSP ksp, const char *words);

void test_alone(void);
void test_blocks(void);
void test_multigrid(void);

#endif
