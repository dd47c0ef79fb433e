/* iluff as a PETSc preconditioner, for a program that loads this library with -dll_append.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* for dladdr */
#endif

#include <dlfcn.h>
#include <iluff.h>
#include <petsc/private/pcimpl.h>

#if PETSC_VERSION_LT(3, 18, 0) || !defined(PETSC_USE_REAL_DOUBLE)
#error "the iluff plugin needs PETSc 3.18 or later, in double precision"
#endif

#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *OptionItems;
#else
typedef PetscOptionItems OptionItems;
#endif

#if defined(PETSC_USE_64BIT_INDICES)
#define iluff_create iluff_create_i64
#define iluff_refactor iluff_refactor_i64
#else
#define iluff_create iluff_create_i32
#define iluff_refactor iluff_refactor_i32
#endif

enum { PRESET, PRECOND };

/* The library's options that bear on the factors. Tolerances and limits are the KSP's. */
static const struct {
    const char *name, *help;
} OPTIONS[] = {
    [PRESET] = {"preset", "What fills in the other options: auto or paper"},
    [PRECOND] = {"precond", "iluff, multilevel, multigrid, direct, fapinv, ilu0 or none"},
    {"tau", "Drop tolerance; lower gives denser factors and fewer iterations"},
    {"direction", "forward or backward"},
    {"pivot", "standard or definite"},
    {"ordering", "natural, rcm, amd or nd"},
    {"method", "The Krylov method to suit; cg makes the factors positive definite"},
    {"compensated", "true or false: whether the pivots make up for what is dropped"},
    {"block_size", "Unknowns at a node, for multigrid; by default the matrix's block size"},
    {"threads", "Threads of each rank; by default one under several ranks, else all cores"},
    {"subdomains", "Parts of each block that threads work on side by side"},
    {"memory_limit", "Memory for the factors of each block, such as 500M"},
};

/* A smoother must damp rough errors, which compensation amplifies, and need not solve well. With
 * the tolerance and the method fixed, there is nothing for a probe to choose. */
static const char *const SMOOTHER[][2] = {
    {"precond", "iluff"}, {"compensated", "false"}, {"tau", "0.02"}, {"method", "gmres"}};

enum { OPTION_COUNT = PETSC_STATIC_ARRAY_LENGTH(OPTIONS), WORD = 64, LARGEST_BLOCK = 255 };

typedef struct {
    char given[OPTION_COUNT][WORD]; /* empty where the choice is the library's */
    iluff_solver *solver;           /* NULL unless the last setup worked */
    char *failure;                  /* NULL unless the last setup failed */
    PetscInt nodes, axes;           /* of the coordinates */
    double *coordinates;            /* axis after axis; NULL unless they were given */
} Context;

static PetscErrorCode drop_factors(PC pc) {
    Context *context = pc->data;
    PetscFunctionBegin;
    iluff_destroy(context->solver);
    context->solver = NULL;
    PetscCall(PetscFree(context->failure));
    PetscFunctionReturn(0);
}

static PetscErrorCode reset(PC pc) {
    Context *context = pc->data;
    PetscFunctionBegin;
    PetscCall(drop_factors(pc));
    PetscCall(PetscFree(context->coordinates));
    PetscFunctionReturn(0);
}

/* PCSetType destroys without a reset. */
static PetscErrorCode destroy(PC pc) {
    PetscFunctionBegin;
    PetscCall(reset(pc));
    PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", NULL));
    PetscCall(PetscFree(pc->data));
    pc->failedreason = PC_NOERROR;
    PetscFunctionReturn(0);
}

/* Tries a value on an empty matrix, so that a mistake shows when the options are read. */
static iluff_status check_option(const char *name, const char *value) {
    iluff_solver *trial;
    iluff_status status = iluff_create_i32(0, 0, (int32_t[]){0}, NULL, NULL, 0, &trial);
    if (status == ILUFF_OK) status = iluff_set_option(trial, name, value);
    iluff_destroy(trial);
    return status;
}

static PetscErrorCode set_from_options(PC pc, OptionItems PetscOptionsObject) {
    Context *context = pc->data;
    const char *prefix = ((PetscObject)pc)->prefix;
    PetscFunctionBegin;
    PetscOptionsHeadBegin(PetscOptionsObject, "iluff options");
    for (int i = 0; i < OPTION_COUNT; i++) {
        char flag[WORD], value[WORD] = "", *given = context->given[i];
        PetscBool set;
        PetscCall(PetscSNPrintf(flag, WORD, "-pc_iluff_%s", OPTIONS[i].name));
        PetscCall(PetscOptionsString(flag, OPTIONS[i].help, NULL, *given ? given : "chosen", value,
                                     WORD, &set));
        if (!set) continue;
        PetscCheck(check_option(OPTIONS[i].name, value) == ILUFF_OK,
                   PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONG, "-%s%s: %s",
                   prefix ? prefix : "", flag + 1, iluff_message());
        if (strcmp(value, given) == 0) continue;
        PetscCall(PetscStrncpy(given, value, WORD));
        /* Factors made with the old value must not outlive it. */
        PetscCall(drop_factors(pc));
        pc->setupcalled = 0;
    }
    PetscOptionsHeadEnd();
    PetscFunctionReturn(0);
}

static PetscErrorCode set_coordinates(PC pc, PetscInt axes, PetscInt nodes, PetscReal *points) {
    Context *context = pc->data;
    PetscFunctionBegin;
    PetscCall(reset(pc));
    pc->setupcalled = 0;
    context->nodes = nodes, context->axes = axes;
    PetscCall(PetscMalloc1((size_t)nodes * axes, &context->coordinates));
    for (size_t k = 0; k < (size_t)nodes * axes; k++)
        context->coordinates[k % axes * nodes + k / axes] = points[k];
    PetscFunctionReturn(0);
}

/* PETSc's multigrid tells its smoothers apart by their options prefix alone. */
static PetscBool is_smoother(PC pc) {
    const char *prefix = ((PetscObject)pc)->prefix;
    return prefix && (strstr(prefix, "mg_levels_") || strstr(prefix, "mg_fine_"));
}

static PetscErrorCode pass_near_null_space(PC pc, PetscInt n, iluff_status *status) {
    const Context *context = pc->data;
    MatNullSpace space;
    PetscBool constant;
    PetscInt count;
    const Vec *vectors;
    PetscScalar *columns;
    PetscFunctionBegin;
    PetscCall(MatGetNearNullSpace(pc->pmat, &space));
    if (!space) PetscFunctionReturn(0);
    PetscCall(MatNullSpaceGetVecs(space, &constant, &count, &vectors));
    const size_t all = count + (constant ? 1 : 0);
    PetscCall(PetscMalloc1(all * n, &columns));
    for (size_t j = 0; j < all; j++) {
        const PetscScalar *vector = NULL;
        if (j < (size_t)count) PetscCall(VecGetArrayRead(vectors[j], &vector));
        for (PetscInt i = 0; i < n; i++) columns[j * n + i] = vector ? vector[i] : 1;
        if (vector) PetscCall(VecRestoreArrayRead(vectors[j], &vector));
    }
    if (all)
        *status = iluff_set_columns(context->solver, "near_null_space", n, all, (double *)columns);
    PetscCall(PetscFree(columns));
    PetscFunctionReturn(0);
}

/* What the program has told PETSc about the unknowns, for our own multigrid. */
static PetscErrorCode pass_hints(PC pc, PetscInt n, iluff_status *status) {
    const Context *context = pc->data;
    PetscInt size;
    char text[WORD];
    PetscFunctionBegin;
    PetscCall(MatGetBlockSize(pc->pmat, &size));
    PetscCall(PetscSNPrintf(text, WORD, "%" PetscInt_FMT, size));
    if (1 < size && size <= LARGEST_BLOCK)
        *status = iluff_set_option(context->solver, "block_size", text);
    if (*status == ILUFF_OK && context->coordinates)
        *status = iluff_set_columns(context->solver, "coordinates", context->nodes, context->axes,
                                    context->coordinates);
    if (*status == ILUFF_OK) PetscCall(pass_near_null_space(pc, n, status));
    PetscFunctionReturn(0);
}

static iluff_status pass_options(PC pc) {
    const Context *context = pc->data;
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    /* Ranks already fill the cores. */
    iluff_status status = ranks > 1 ? iluff_set_option(context->solver, "threads", "1") : ILUFF_OK;
    if (is_smoother(pc) && !*context->given[PRESET] && !*context->given[PRECOND])
        for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(SMOOTHER) && status == ILUFF_OK; i++)
            status = iluff_set_option(context->solver, SMOOTHER[i][0], SMOOTHER[i][1]);
    for (int i = 0; i < OPTION_COUNT && status == ILUFF_OK; i++) {
        const char *value = context->given[i];
        if (*value) status = iluff_set_option(context->solver, OPTIONS[i].name, value);
    }
    return status;
}

static PetscErrorCode check_matrix(PC pc) {
    const MPI_Comm comm = PetscObjectComm((PetscObject)pc);
    PetscMPIInt ranks;
    PetscInt rows, columns;
    PetscBool matrix_free;
    PetscFunctionBegin;
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    /* A smoother may work on the rows and columns of its rank, as PETSc's own do. */
    PetscCheck(ranks == 1 || is_smoother(pc), comm, PETSC_ERR_SUP,
               "iluff factors the matrix of one rank, and this one is spread over %d; use "
               "-pc_type asm -sub_pc_type iluff, or -pc_type bjacobi -sub_pc_type iluff",
               ranks);
    PetscCall(MatGetSize(pc->pmat, &rows, &columns));
    PetscCheck(rows == columns, comm, PETSC_ERR_ARG_SIZ,
               "iluff needs a square matrix, not %" PetscInt_FMT " x %" PetscInt_FMT, rows,
               columns);
    PetscCall(PetscObjectTypeCompareAny((PetscObject)pc->pmat, &matrix_free, MATSHELL, MATMFFD,
                                        MATSCHURCOMPLEMENT, ""));
    PetscCheck(!matrix_free, comm, PETSC_ERR_SUP,
               "iluff needs the entries of a matrix, and type %s has none; give an assembled "
               "approximation as the last argument of KSPSetOperators",
               ((PetscObject)pc->pmat)->type_name);
    PetscFunctionReturn(0);
}

/* A new reference to the matrix in sequential compressed rows, converted only if it must be. */
static PetscErrorCode as_compressed_rows(Mat matrix, Mat *compressed) {
    PetscBool parallel_type, ready;
    PetscFunctionBegin;
    PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)matrix, &parallel_type, MATMPIAIJ,
                                            MATMPIBAIJ, MATMPISBAIJ, MATMPIDENSE, MATMPISELL, ""));
    if (parallel_type) PetscCall(MatGetDiagonalBlock(matrix, &matrix));
    PetscCall(PetscObjectBaseTypeCompare((PetscObject)matrix, MATSEQAIJ, &ready));
    if (ready) PetscCall(PetscObjectReference((PetscObject)(*compressed = matrix)));
    else PetscCall(MatConvert(matrix, MATSEQAIJ, MAT_INITIAL_MATRIX, compressed));
    PetscFunctionReturn(0);
}

/* Copies the matrix into the solver, which is made if there is none. */
static PetscErrorCode pass_matrix(PC pc, iluff_status *status) {
    Context *context = pc->data;
    Mat matrix;
    PetscInt n;
    const PetscInt *offsets, *columns;
    const PetscScalar *values;
    PetscBool done;
    PetscFunctionBegin;
    PetscCall(as_compressed_rows(pc->pmat, &matrix));
    PetscCall(MatGetRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &n, &offsets, &columns, &done));
    PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "iluff cannot read a matrix of type %s",
               ((PetscObject)pc->pmat)->type_name);
    PetscCall(MatSeqAIJGetArrayRead(matrix, &values));
    const double *doubles = (const double *)values;
    if (context->solver) {
        *status = iluff_refactor(context->solver, offsets[n], offsets, columns, doubles);
    } else {
        const int flags = PetscDefined(USE_COMPLEX) ? ILUFF_COMPLEX : 0;
        *status = iluff_create(n, offsets[n], offsets, columns, doubles, flags, &context->solver);
        if (*status == ILUFF_OK && n > 0) PetscCall(pass_hints(pc, n, status));
        if (*status == ILUFF_OK) *status = pass_options(pc);
    }
    PetscCall(MatSeqAIJRestoreArrayRead(matrix, &values));
    PetscCall(MatRestoreRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &n, &offsets, &columns, &done));
    PetscCall(MatDestroy(&matrix));
    PetscFunctionReturn(0);
}

/* The other ranks go on, so a failure is a reason and not an error, unless the user asks for one.
 * It must be positive, since ranks agree on their largest. */
static PetscErrorCode fail(PC pc, iluff_status status) {
    Context *context = pc->data;
    PetscFunctionBegin;
    PetscCall(drop_factors(pc));
    PetscCall(PetscStrallocpy(iluff_message(), &context->failure));
    pc->failedreason = status == ILUFF_BREAKDOWN       ? PC_FACTOR_NUMERIC_ZEROPIVOT
                       : status == ILUFF_OUT_OF_MEMORY ? PC_FACTOR_OUTMEMORY
                                                       : PC_FACTOR_OTHER;
    PetscCall(PetscInfo(pc, "iluff failed: %s\n", context->failure));
    PetscCheck(!pc->erroriffailure, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "iluff failed: %s",
               context->failure);
    PetscFunctionReturn(0);
}

/* Overlap can make a block singular. Its complete factors would then amplify rounding errors so
 * much that the KSP's residual means nothing. */
static iluff_status factor(const Context *context) {
    char kind[WORD] = "";
    double replaced = 0;
    iluff_status status = iluff_factor(context->solver);
    if (status != ILUFF_OK || *context->given[PRECOND]) return status;
    iluff_report_text(context->solver, "precond", kind, WORD);
    iluff_report(context->solver, "replaced_pivots", &replaced);
    if (replaced == 0 || strcmp(kind, "direct") != 0) return ILUFF_OK;
    status = iluff_set_option(context->solver, "precond", "multilevel");
    return status == ILUFF_OK ? iluff_factor(context->solver) : status;
}

static PetscErrorCode set_up(PC pc) {
    Context *context = pc->data;
    iluff_status status = ILUFF_OK;
    PetscFunctionBegin;
    PetscCall(check_matrix(pc));
    pc->failedreason = PC_NOERROR;
    const int refactor = context->solver && pc->setupcalled && pc->flag == SAME_NONZERO_PATTERN;
    if (!refactor) PetscCall(drop_factors(pc));
    PetscCall(PetscInfo(pc, "%s\n", refactor ? "Refactoring" : "Factoring anew"));
    /* The library computes with infinities on purpose, which -fp_trap would take for faults. */
    PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
    PetscCall(pass_matrix(pc, &status));
    if (status == ILUFF_OK) status = factor(context);
    PetscCall(PetscFPTrapPop());
    if (status != ILUFF_OK) PetscCall(fail(pc, status));
    PetscFunctionReturn(0);
}

static PetscErrorCode apply_as(PC pc, int transpose, Vec r, Vec z) {
    Context *context = pc->data;
    const PetscScalar *input;
    PetscScalar *output;
    PetscInt n;
    iluff_status status = ILUFF_OK;
    PetscFunctionBegin;
    PetscCall(VecGetLocalSize(z, &n));
    PetscCall(VecGetArrayRead(r, &input));
    PetscCall(VecGetArrayWrite(z, &output));
    if (context->solver) {
        status = iluff_apply(context->solver, transpose, (const double *)input, (double *)output);
    } else {
        /* The next norm carries the failure to every rank. */
        for (PetscInt i = 0; i < n; i++) output[i] = INFINITY;
    }
    PetscCall(VecRestoreArrayWrite(z, &output));
    PetscCall(VecRestoreArrayRead(r, &input));
    PetscCheck(status == ILUFF_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "iluff: %s", iluff_message());
    PetscFunctionReturn(0);
}

static PetscErrorCode apply(PC pc, Vec r, Vec z) { return apply_as(pc, ILUFF_PLAIN, r, z); }

static PetscErrorCode apply_transpose(PC pc, Vec r, Vec z) {
    return apply_as(pc, ILUFF_TRANSPOSE, r, z);
}

/* -ksp_pc_side symmetric wants the preconditioner in two halves, and not every kind has them. So
 * the right half is all of it, which keeps the KSP's residual the true one. */
static PetscErrorCode apply_left_half(PC pc, Vec r, Vec z) {
    const Context *context = pc->data;
    return context->solver ? VecCopy(r, z) : apply(pc, r, z);
}

static PetscErrorCode view_factors(const iluff_solver *solver, PetscViewer viewer) {
    static const char *const names[] = {"precond",  "tau",          "direction", "pivot",
                                        "ordering", "subdomains",   "levels",    "replaced_pivots",
                                        "density",  "factor_bytes", "single_precision"};
    PetscFunctionBegin;
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(names); i++) {
        char text[WORD];
        double number;
        PetscCheck(iluff_report_text(solver, names[i], text, WORD) == ILUFF_OK, PETSC_COMM_SELF,
                   PETSC_ERR_LIB, "iluff: %s", iluff_message());
        if (iluff_report(solver, names[i], &number) == ILUFF_OK && number != floor(number))
            PetscCall(PetscSNPrintf(text, WORD, "%.3g", number));
        PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %s\n", names[i], text));
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode view(PC pc, PetscViewer viewer) {
    Context *context = pc->data;
    PetscBool ascii;
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
    if (!ascii) PetscFunctionReturn(0);
    PetscCall(PetscViewerASCIIPrintf(viewer, "  iluff %s\n", iluff_version()));
    for (int i = 0; i < OPTION_COUNT; i++) {
        const char *value = context->given[i];
        if (*value)
            PetscCall(PetscViewerASCIIPrintf(viewer, "  given %s: %s\n", OPTIONS[i].name, value));
    }
    if (context->solver) PetscCall(view_factors(context->solver, viewer));
    if (context->failure)
        PetscCall(PetscViewerASCIIPrintf(viewer, "  failed: %s\n", context->failure));
    PetscFunctionReturn(0);
}

static PetscErrorCode create(PC pc) {
    Context *context;
    PetscFunctionBegin;
    PetscCall(PetscNew(&context));
    pc->data = context;
    pc->ops->setfromoptions = set_from_options;
    pc->ops->setup = set_up;
    pc->ops->apply = apply;
    pc->ops->applytranspose = apply_transpose;
    pc->ops->applysymmetricleft = apply_left_half;
    pc->ops->applysymmetricright = apply;
    pc->ops->view = view;
    pc->ops->reset = reset;
    pc->ops->destroy = destroy;
    PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", set_coordinates));
    PetscFunctionReturn(0);
}

/* PETSc unloads its plugins at the end, and the library's threads still need their code. */
static void stay_loaded(void) {
    Dl_info self;
    if (dladdr(OPTIONS, &self)) dlopen(self.dli_fname, RTLD_LAZY | RTLD_NODELETE);
}

/* PETSc derives this name from the file's, libiluff_petsc.so. */
PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_iluff_petsc(void) {
    stay_loaded();
    return PCRegister("iluff", create);
}
