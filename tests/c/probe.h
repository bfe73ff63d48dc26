/* On the MPS2, writes pairs of numbers to `probes`: each call's code and its timer ticks, and last the deepest stack.
 * With TIMED, it writes each call's nanoseconds on this machine. */
enum { STEP_PROBE = 100, CALIBRATION_PROBE, STACK_PROBE };

#ifdef ON_MPS2
#include <stdint.h>

#define TIMER ((volatile uint32_t *)0x40000000) /* control, value and reload. It counts down */
#define PAINT 0xC5C5C5C5u
#define PROBED(code, call)                           \
    do {                                             \
        __asm__ volatile("mov %0, sp" : "=r"(base)); \
        uint32_t before = TIMER[1];                  \
        call;                                        \
        note(code, before - TIMER[1]);               \
    } while (0)

extern uint32_t stack_bottom[];
void initialise_monitor_handles(void);
static volatile uint32_t *base;
static int probes;

static void note(uint32_t code, uint32_t value) { write(probes, (uint32_t[]){code, value}, 8); }

static void begin_probing(void) {
    initialise_monitor_handles();
    probes = open("probes", O_WRONLY | O_CREAT | O_TRUNC, 0644);
    TIMER[2] = TIMER[1] = 0xFFFFFFFF;
    TIMER[0] = 1;
    uint32_t turns = 500000; /* a million instructions */
    PROBED(CALIBRATION_PROBE, __asm__ volatile("1: subs %0, #1\n bne 1b" : "+r"(turns) : : "cc"));
    for (volatile uint32_t *word = stack_bottom; word < base; word++) *word = PAINT;
}

static void end_probing(void) {
    volatile uint32_t *word = stack_bottom;
    while (*word == PAINT) word++;
    note(STACK_PROBE, 4 * (uint32_t)(base - word));
}
#elif defined TIMED
#include <stdint.h>
#include <time.h>

#define PROBED(code, call)                    \
    do {                                      \
        uint32_t before = nanoseconds();      \
        call;                                 \
        note(code, nanoseconds() - before);   \
    } while (0)

static int probes;

static void note(uint32_t code, uint32_t value) {
    if (write(probes, (uint32_t[]){code, value}, 8) != 8) _exit(93);
}

static uint32_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000000000u + (uint32_t)now.tv_nsec;
}

static void begin_probing(void) {
    probes = open("probes", O_WRONLY | O_CREAT | O_TRUNC, 0644);
    note(CALIBRATION_PROBE, 1000000);
}

static void end_probing(void) { note(STACK_PROBE, 0); }
#else
#define PROBED(code, call) call
#define begin_probing()
#define end_probing()
#endif
