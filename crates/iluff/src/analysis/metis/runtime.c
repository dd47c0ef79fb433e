/* What METIS needs for errors and random numbers, in place of its own error.c and random.c.
 *
 * Those trap SIGTERM and SIGABRT and reseed rand(), which belong to the host program. A linker takes
 * a file from an archive only for a name that is still missing, and this file is linked first, since
 * only it calls METIS. So it must define every name of theirs that METIS uses. */

#include <setjmp.h>
#include <signal.h>
#include <stddef.h>
#include <stdint.h>

#ifdef _MSC_VER
#define PER_THREAD __declspec(thread)
#else
#define PER_THREAD __thread
#endif

int METIS_NodeND(int32_t *nodes, int32_t *offsets, int32_t *neighbours, int32_t *weights,
                 int32_t *options, int32_t *order, int32_t *places);

/* Each of METIS's entry points sets a jump buffer. After a jump it frees its memory and fails. */
enum { DEEPEST_NESTING = 8 };
PER_THREAD jmp_buf gk_jbufs[DEEPEST_NESTING];
PER_THREAD int gk_cur_jbufs = -1;

int gk_sigtrap(void) { return ++gk_cur_jbufs < DEEPEST_NESTING; }

int gk_siguntrap(void) { return gk_cur_jbufs-- >= 0; }

void gk_errexit(int cause, char *format, ...) {
    (void)format;
    longjmp(gk_jbufs[gk_cur_jbufs], cause);
}

void errexit(char *format, ...) { gk_errexit(SIGTERM, format); }

/* METIS draws random numbers in every stage, so that is where it can be stopped. */
enum { DRAWS_BETWEEN_POLLS = 1 << 12 };
static PER_THREAD struct {
    int (*must_stop)(void *);
    void *context;
} caller;

/* The sequence of the GNU C library's rand(), x[i] = x[i - 3] + x[i - 31], so that the order on
 * every platform is the one that METIS gives on Linux. */
enum { SHORT_LAG = 3, LONG_LAG = 31, WARM_UP = 10 * LONG_LAG };
static PER_THREAD uint32_t ring[LONG_LAG];
static PER_THREAD uint64_t draws;

static uint32_t draw(void) {
    uint32_t *oldest = &ring[(draws + SHORT_LAG) % LONG_LAG];
    *oldest += ring[draws++ % LONG_LAG];
    return *oldest >> 1;
}

void gk_randinit(uint64_t seed) {
    ring[0] = seed ? (uint32_t)seed : 1;
    for (int i = 1; i < LONG_LAG; i++) ring[i] = (uint32_t)(16807ull * ring[i - 1] % INT32_MAX);
    for (draws = 0; draws < WARM_UP;) draw();
}

uint32_t gk_randint32(void) {
    if (draws % DRAWS_BETWEEN_POLLS == 0 && caller.must_stop && caller.must_stop(caller.context))
        gk_errexit(SIGTERM, NULL);
    return draw();
}

uint64_t gk_randint64(void) {
    const uint64_t high = gk_randint32();
    return high << 32 | gk_randint32();
}

int guest_metis_order(int32_t nodes, int32_t *offsets, int32_t *neighbours, int32_t *order,
                      int32_t *places, int (*must_stop)(void *), void *context) {
    caller.must_stop = must_stop;
    caller.context = context;
    const int status = METIS_NodeND(&nodes, offsets, neighbours, NULL, NULL, order, places);
    caller.must_stop = NULL;
    return status;
}
