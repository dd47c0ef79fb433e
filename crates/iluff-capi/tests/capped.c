/* A program whose address space is capped, as by ulimit -v. It is no part of the suite, since
 * valgrind cannot run under a cap. */

#include <iluff.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIDE = 50, N = SIDE * SIDE * SIDE };
enum { SOLVED = 10, REFUSED, WRONG };

static int32_t offsets[N + 1], columns[7 * N];
static double values[7 * N], b[N], x[N];

static double exact(int i) { return 1 + (double)i / N; }

static void assemble(void) {
    const int steps[7] = {-SIDE * SIDE, -SIDE, -1, 0, 1, SIDE, SIDE * SIDE};
    const double stencil[7] = {-1.1, -1.2, -1.3, 6, -0.7, -0.8, -0.9};
    int32_t nnz = 0;
    for (int i = 0; i < N; offsets[++i] = nnz) {
        for (int k = 0; k < 7; k++) {
            const int j = i + steps[k];
            if (j < 0 || j >= N) continue;
            columns[nnz] = j;
            values[nnz++] = stencil[k];
            b[i] += stencil[k] * exact(j);
        }
    }
}

static void cap_address_space(rlim_t room) {
    unsigned long pages = 0;
    FILE *statm = fopen("/proc/self/statm", "r");
    if (!statm || fscanf(statm, "%lu", &pages) != 1) exit(WRONG);
    const rlim_t cap = pages * sysconf(_SC_PAGESIZE) + room;
    setrlimit(RLIMIT_AS, &(struct rlimit){cap, cap});
}

static int solve(const char *option, const char *value) {
    iluff_solver *solver;
    if (iluff_create_i32(N, offsets[N], offsets, columns, values, 0, &solver) ||
        iluff_set_option(solver, option, value) || iluff_solve(solver, ILUFF_PLAIN, b, NULL, x))
        return strstr(iluff_message(), "memory") ? REFUSED : WRONG;
    for (int i = 0; i < N; i++)
        if (fabs(x[i] - exact(i)) > 1e-4) return WRONG;
    return SOLVED;
}

static int outcome_with(int mebibytes, const char *option, const char *value) {
    int status;
    if (fork() == 0) {
        cap_address_space((rlim_t)mebibytes << 20);
        _exit(solve(option, value));
    }
    wait(&status);
    return WIFEXITED(status) ? WEXITSTATUS(status) : WRONG;
}

int main(void) {
    const char *const options[][2] = {
        {"preset", "auto"}, {"preset", "paper"}, {"precond", "multilevel"}};
    const int rooms[10] = {1, 8, 16, 32, 48, 64, 100, 160, 260, 700};
    int failures = 0;
    assemble();
    for (int k = 0; k < 3; k++) {
        printf("%s %s:", options[k][0], options[k][1]);
        for (int i = 0; i < 10; i++) {
            const int outcome = outcome_with(rooms[i], options[k][0], options[k][1]);
            const int fine = outcome == SOLVED ? i > 0 : outcome == REFUSED && i < 9;
            printf(" %s", !fine ? "FAILED" : outcome == SOLVED ? "solved" : "refused");
            failures += !fine;
        }
        printf("\n");
    }
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
