/* The requests of the guidance link. */
#ifndef SERVICE_H
#define SERVICE_H

#include <stddef.h>
#include <stdint.h>

#include "protocol.h"

typedef struct {
    uint16_t code; /* the service, then the subtype */
    size_t length;
    uint8_t data[SNAPSHOT_PART_BYTES];
} reply;

void execute(unsigned code, const uint8_t *data, size_t length, reply *answer);

static inline uint64_t big_endian(const uint8_t *at, int size) {
    uint64_t value = 0;
    while (size--) value = value << 8 | *at++;
    return value;
}

#endif
