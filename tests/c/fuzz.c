/* fuzz FILE TRIES SEED: gives the loaders spoilt copies of a file, most with good checksums, and flies those accepted.
 * The file and the object lie against pages that cannot be touched. Prints how often each status came. */
#define _DEFAULT_SOURCE
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "restation.h"

enum { ROOM = 1 << 18, FENCE = 1 << 24, STATUSES = 8 };
#define REQUIRE(condition) \
    if (!(condition)) exit(printf("try %ld: %s\n", try, #condition) > 0)

static uint64_t seed;
static long try;

static size_t below(size_t bound) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(seed >> 33) % bound;
}

/* With its start or its end at the fence, by turns. */
static void *fenced(uint8_t *room, size_t length) { return try % 2 ? room : room + ROOM - length; }

static uint8_t *new_room(void) {
    uint8_t *all = mmap(NULL, 2 * FENCE + ROOM, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(mprotect(all + FENCE, ROOM, PROT_READ | PROT_WRITE) == 0);
    return all + FENCE;
}

static void reseal(uint8_t *file, size_t length) {
    static uint32_t table[256];
    for (uint32_t byte = 255; !table[1]; byte--) {
        uint32_t bits = byte;
        for (int k = 0; k < 8; k++) bits = bits >> 1 ^ (bits & 1 ? 0xEDB88320 : 0);
        table[byte] = bits;
    }
    uint32_t crc = 0xFFFFFFFF;
    file[6] = (uint8_t)(length - 12);
    file[7] = (uint8_t)((length - 12) >> 8);
    for (size_t at = 0; at < length - 4; at++) crc = table[(crc ^ file[at]) & 255] ^ crc >> 8;
    crc = ~crc;
    memcpy(file + length - 4, &crc, 4);
}

/* At a place where a number begins, as the file `places` lists them, or anywhere. */
static void spoil(uint8_t *file, size_t length, const uint16_t *places, size_t count) {
    static const double floats[] = {0, -1, 0.5, 2, 1e-300, 1e9, -1e9, 1e19, 1e308, INFINITY, -INFINITY, NAN};
    static const int64_t counts[] = {-1, 1, 2, 3, 12, 13, 32, 48, 96, 97, 199, 200, 256, 257, 65535, INT64_MAX, INT64_MIN};
    size_t at = below(4) ? places[below(count)] : below(length);
    if (at + 8 > length || below(4) == 0) {
        if (at < length) file[at] = (uint8_t)below(256);
    } else if (below(2)) {
        memcpy(file + at, &floats[below(sizeof floats / 8)], 8);
    } else {
        memcpy(file + at, &counts[below(sizeof counts / 8)], 8);
    }
}

static void fly(restation_guidance *guidance, restation_navigation state, bool resolves) {
    restation_command command;
    restation_telemetry telemetry;
    for (int cycle = 0; cycle < 3; cycle++, state.time_s += 60) {
        restation_step(guidance, state.time_s, cycle == 1 ? NULL : &state, NULL, &command);
        REQUIRE(command.mode >= 0 && command.mode <= RESTATION_MODE_ABORTED);
        if (resolves && cycle == 0) REQUIRE(restation_resolve(guidance) != RESTATION_NOT_RUN);
        const double *unit = command.local_direction;
        REQUIRE(!command.thrust || command.duration_s > 0);
        REQUIRE(!command.thrust || fabs(unit[0] * unit[0] + unit[1] * unit[1] + unit[2] * unit[2] - 1) < 0.01);
    }
    restation_read_telemetry(guidance, &telemetry);
}

int main(int count, char **arguments) {
    static uint8_t original[65536 + 64];
    static uint16_t places[8192];
    static restation_guidance good;
    long seen[STATUSES] = {0}, resolve_every = count > 4 ? atol(arguments[4]) : 0;
    size_t whole = fread(original, 1, 65536, fopen(arguments[1], "rb"));
    size_t place_count = fread(places, 2, 8192, fopen("places", "rb"));
    int (*load)(restation_guidance *, const uint8_t *, size_t) = original[2] == 'P' ? restation_load : restation_restore;
    uint8_t *file_room = new_room(), *object_room = new_room();
    restation_estimate estimate;
    REQUIRE(load(&good, original, whole) == 0);
    restation_read_estimate(&good, &estimate);
    restation_navigation state = {.time_s = estimate.time_s};
    memcpy(state.position_km, estimate.position_km, sizeof state.position_km);
    memcpy(state.velocity_km_s, estimate.velocity_km_s, sizeof state.velocity_km_s);
    seed = (uint64_t)atol(arguments[3]);
    for (long tries = atol(arguments[2]); try < tries; try++) {
        size_t length = below(8) ? whole : below(2) ? below(whole + 64) : below(40);
        uint8_t *file = memcpy(fenced(file_room, length), original, length);
        restation_guidance *guidance = memcpy(fenced(object_room, sizeof good), &good, sizeof good);
        for (size_t edits = length ? 1 + below(4) : 0; edits > 0; edits--) spoil(file, length, places, place_count);
        if (length >= 12 && below(10)) reseal(file, length);
        int status = load(guidance, file, length);
        REQUIRE(status >= 0 && status < STATUSES);
        REQUIRE(status == 0 || memcmp(guidance, &good, sizeof good) == 0);
        if (seen[status]++, status == 0) fly(guidance, state, resolve_every && seen[0] % resolve_every == 0);
    }
    for (int status = 0; status < STATUSES; status++) printf("%ld ", seen[status]);
    return 0;
}
