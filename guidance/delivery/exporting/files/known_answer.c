/* The known-answer test. Build it with the mission's own compiler and flags, and run it on the mission's processor.
 *
 * It flies a few cycles and re-solves of each manoeuvre. After each cycle, the whole state must be the one that Python
 * has, bit for bit. It fails if the flags fuse or reorder arithmetic, or if a double is not IEEE 754's.
 *
 * With RESTATION_NO_MAIN it has no main and no I/O. Call restation_known_answer_test yourself.
 */
#include <string.h>

#include "restation.h"

typedef struct {
    double time_s;
    double position_km[3];
    double velocity_km_s[3];
    uint32_t checksum; /* with which the snapshot ends, after this cycle and a re-solve */
} cycle;

typedef struct {
    const char *name;
    const uint8_t *plan;
    size_t plan_bytes;
    const cycle *cycles;
} flight;

#include "known_answers.h"

/* Returns NULL if every answer is right, and otherwise the name of the first manoeuvre that differs. */
const char *restation_known_answer_test(void);

static restation_guidance guidance;
static uint8_t snapshot[RESTATION_SNAPSHOT_BYTES];

static bool gives_its_answer(const cycle *known)
{
    restation_navigation state;
    restation_command command;
    memset(&state, 0, sizeof state);
    state.time_s = known->time_s;
    memcpy(state.position_km, known->position_km, sizeof state.position_km);
    memcpy(state.velocity_km_s, known->velocity_km_s, sizeof state.velocity_km_s);
    restation_step(&guidance, known->time_s, &state, NULL, &command);
    (void)restation_resolve(&guidance);

    const int length = restation_snapshot(&guidance, snapshot, sizeof snapshot);
    uint32_t checksum = 0;
    for (int from_end = 1; from_end <= 4 && from_end <= length; from_end++) {
        checksum = checksum << 8 | snapshot[length - from_end];
    }
    return checksum == known->checksum;
}

const char *restation_known_answer_test(void)
{
    for (size_t number = 0; number < sizeof flights / sizeof flights[0]; number++) {
        const flight *known = &flights[number];
        bool is_right = restation_load(&guidance, known->plan, known->plan_bytes) == RESTATION_FILE_STATUS_GOOD;
        for (int k = 0; k < CYCLES && is_right; k++) {
            is_right = gives_its_answer(&known->cycles[k]);
        }
        if (!is_right) {
            return known->name;
        }
    }
    return NULL;
}

#ifndef RESTATION_NO_MAIN
#include <stdio.h>

int main(void)
{
    const char *wrong = restation_known_answer_test();
    if (wrong != NULL) {
        printf("FAILED: %s differs from Python. Build with -ffp-contract=off, and without -ffast-math.\n", wrong);
        return 1;
    }
    printf("Restation %s gives the known answers.\n", restation_version());
    return 0;
}
#endif
