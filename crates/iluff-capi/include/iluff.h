/* iluff: solves large sparse linear systems with no tuning.
 *
 *     iluff_solver *solver;
 *     if (iluff_create_i32(n, nnz, offsets, columns, values, 0, &solver) ||
 *         iluff_solve(solver, ILUFF_PLAIN, b, NULL, x))
 *         fprintf(stderr, "%s\n", iluff_message());
 *     iluff_destroy(solver);
 *
 * A vector is n doubles, or for a complex matrix n pairs (real, imaginary): the layout of
 * double _Complex, std::complex<double> and Fortran's complex(c_double_complex).
 * One thread at a time may use a solver; different solvers are independent.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef ILUFF_H
#define ILUFF_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A copy of a square matrix, with its options, its factors and a report. */
typedef struct iluff_solver iluff_solver;

/* What a call returns. Later versions may add values: treat any but ILUFF_OK as a failure. */
typedef int iluff_status;
enum {
    ILUFF_OK = 0,
    ILUFF_NOT_CONVERGED = 1,  /* x holds the best iterate, and the report says why it stopped */
    ILUFF_BAD_INPUT = 2,      /* an argument, or a matrix that does not suit the options */
    ILUFF_BAD_OPTION = 3,     /* an option's name or value */
    ILUFF_OUT_OF_MEMORY = 4,  /* the matrix or its factors would be too large */
    ILUFF_BREAKDOWN = 5,      /* tiny pivots made the factors overflow */
    ILUFF_INTERNAL_ERROR = 6, /* a bug in iluff; the solver is fit only to be destroyed */
    ILUFF_CANCELLED = 7       /* the interrupt ended the building of the factors */
};

/* Flags that describe the arrays, joined with |. None means real values, counted from 0. */
enum {
    ILUFF_ONE_BASED = 1,    /* offsets and columns count from 1 */
    ILUFF_COMPLEX = 2,      /* values and all vectors are complex */
    ILUFF_ONE_TRIANGLE = 4, /* the matrix is symmetric, and either triangle of it is given */
    ILUFF_HERMITIAN = 8     /* with ILUFF_ONE_TRIANGLE: the other triangle is conjugated */
};

/* Which system is meant. */
enum { ILUFF_PLAIN = 0, ILUFF_TRANSPOSE = 1, ILUFF_CONJUGATE_TRANSPOSE = 2 };

/* Copies an n x n matrix in compressed rows: n + 1 offsets, nnz columns and nnz values. Rows may
 * be unsorted, and repeats are summed. On failure *solver is NULL. */
iluff_status iluff_create_i32(int64_t n, int64_t nnz, const int32_t *offsets,
                              const int32_t *columns, const double *values, int flags,
                              iluff_solver **solver);
iluff_status iluff_create_i64(int64_t n, int64_t nnz, const int64_t *offsets,
                              const int64_t *columns, const double *values, int flags,
                              iluff_solver **solver);

/* Sets an option from text, such as ("rtol", "1e-10"). After a change, the next call that needs
 * factors builds them anew. On failure the options stay as they were. */
iluff_status iluff_set_option(iluff_solver *solver, const char *name, const char *value);

/* Sets "null_space", "near_null_space" or "coordinates" to a copy of count columns of rows entries,
 * one column after another. Coordinates are real, and the others are as a vector is. The next call
 * that needs factors checks that they fit the matrix, and builds the factors anew. */
iluff_status iluff_set_columns(iluff_solver *solver, const char *name, int64_t rows, int64_t count,
                               const double *values);

/* Solves A x = b, or a transposed system, from the guess x0, or from zero if x0 is NULL. It keeps
 * the factors for further calls. x may be the same array as b or x0. */
iluff_status iluff_solve(iluff_solver *solver, int transpose, const double *b, const double *x0,
                         double *x);

/* Builds the factors now, if there are none. Otherwise the first call that needs them does. */
iluff_status iluff_factor(iluff_solver *solver);

/* Applies the preconditioner M, or a transpose of it: z = inverse(M) r. It is linear in r, so it
 * suits any Krylov method. z may be the same array as r. */
iluff_status iluff_apply(iluff_solver *solver, int transpose, const double *r, double *z);

/* Replaces the matrix by another of the same size and flags. The next call that needs factors
 * builds them, and reuses the matching and the order while they still serve. On failure the old
 * matrix stays. */
iluff_status iluff_refactor_i32(iluff_solver *solver, int64_t nnz, const int32_t *offsets,
                                const int32_t *columns, const double *values);
iluff_status iluff_refactor_i64(iluff_solver *solver, int64_t nnz, const int64_t *offsets,
                                const int64_t *columns, const double *values);

/* Sees each iteration of iluff_solve, and returns nonzero to end it with ILUFF_NOT_CONVERGED. It
 * may run on another thread, one call at a time. It must return, and must not use the solver. */
typedef int (*iluff_monitor)(void *context, int64_t iteration, double relative_residual);

/* Sets the monitor, or with NULL removes it. */
iluff_status iluff_set_monitor(iluff_solver *solver, iluff_monitor monitor, void *context);

/* Is asked often, on the calling thread, while factors are built and while a solve iterates. It
 * returns nonzero to end iluff_solve with ILUFF_NOT_CONVERGED, and iluff_factor or iluff_apply with
 * ILUFF_CANCELLED. It must return, and must not use the solver. */
typedef int (*iluff_interrupt)(void *context);

/* Sets the interrupt, or with NULL removes it. */
iluff_status iluff_set_interrupt(iluff_solver *solver, iluff_interrupt interrupt, void *context);

/* Reads a number of the report, which describes the last solve, or the factors if they were built
 * without one. Later versions may add names.
 *   of both:    density, factor_bytes, replaced_pivots, levels, tau, subdomains,
 *               single_precision (1 or 0)
 *   of a solve: converged (1 or 0), iterations, matvecs, relative_residual, attempts,
 *               setup_seconds, solve_seconds, error_estimate (NaN if there is none),
 *               warnings (how many) */
iluff_status iluff_report(const iluff_solver *solver, const char *name, double *value);

/* Writes any entry of the report as text, into a buffer of size bytes; 32 hold any named here,
 * but for reason, which takes 256.
 *   of both:    precond, direction, pivot, ordering
 *   of a solve: method, stop, reason */
iluff_status iluff_report_text(const iluff_solver *solver, const char *name, char *buffer,
                               size_t size);

/* What to know about the last solve's x, a sentence on each line, or "" if there is nothing. It is
 * valid until the solver next changes. The library prints nothing, so show it to your user. */
const char *iluff_warnings(const iluff_solver *solver);

/* Frees a solver. NULL is allowed. */
iluff_status iluff_destroy(iluff_solver *solver);

/* The cause of this thread's last failure, or "" if it had none. Valid until its next failure. */
const char *iluff_message(void);

/* The library's version, such as "0.1.0". */
const char *iluff_version(void);

#ifdef __cplusplus
}
#endif

#endif
