/* The frames, packets and exchanges of docs/protocol.md. */
#include <stdbool.h>
#include <string.h>

#include "board.h"
#include "service.h"

enum { COMMAND_HEADER_BYTES = 11, REPLY_HEADER_BYTES = 13, REQUEST_ID_BYTES = 4, LONGEST_RUN = 254 };
enum { LONGEST_REPLY_BYTES = REPLY_HEADER_BYTES + REQUEST_ID_BYTES + SNAPSHOT_PART_BYTES + 2 + 4 };

/* A repeat is known by its ID and its CRC-32, since whole requests would take 32 kB. */
typedef struct {
    uint64_t request;
    size_t length;
    uint8_t content[LONGEST_REPLY_BYTES];
} exchange;

static exchange answered[REMEMBERED];

static uint32_t crc32(const uint8_t *at, size_t length) {
    uint32_t remainder = 0xFFFFFFFF;
    while (length--) {
        remainder ^= *at++;
        for (int bit = 0; bit < 8; bit++) remainder = remainder >> 1 ^ (remainder & 1 ? 0xEDB88320 : 0);
    }
    return ~remainder;
}

static uint16_t crc16(const uint8_t *at, size_t length) {
    uint16_t remainder = 0xFFFF;
    while (length--) {
        remainder ^= (uint16_t)(*at++ << 8);
        for (int bit = 0; bit < 8; bit++) remainder = (uint16_t)(remainder << 1 ^ (remainder >> 15 ? 0x1021 : 0));
    }
    return remainder;
}

static uint8_t *put(uint8_t *at, uint32_t value, int size) {
    while (size--) *at++ = (uint8_t)(value >> 8 * size);
    return at;
}

/* The content of the next frame, out of COBS. Returns its length, or 0 if it is damaged or too long. */
static size_t read_frame(uint8_t *content) {
    size_t length = 0, encoded = 0;
    unsigned left = 0, run = LONGEST_RUN;
    for (uint8_t byte; (byte = board_read()) != 0 || encoded == 0;) {
        if (byte == 0 || encoded > MAX_FRAME_BYTES || ++encoded > MAX_FRAME_BYTES) continue;
        if (left > 0) {
            content[length++] = byte;
            left--;
        } else {
            if (run < LONGEST_RUN) content[length++] = 0;
            left = run = byte - 1u;
        }
    }
    return left == 0 && encoded <= MAX_FRAME_BYTES ? length : 0;
}

static void write_frame(const exchange *done) {
    board_write(0);
    for (size_t start = 0, run; start <= done->length; start += run + (run < LONGEST_RUN)) {
        for (run = 0; run < LONGEST_RUN && start + run < done->length && done->content[start + run];) run++;
        board_write((uint8_t)(run + 1));
        for (size_t k = 0; k < run; k++) board_write(done->content[start + k]);
    }
    board_write(0);
}

static void pack(exchange *done, const uint8_t *request, size_t id_bytes, const reply *answer) {
    static unsigned sequence;
    size_t length = REPLY_HEADER_BYTES + id_bytes + answer->length;
    uint8_t *at = put(put(done->content, 0x0800 | GUIDANCE_APID, 2), 0xC000 | (sequence++ & 0x3FFF), 2);
    at = put(put(put(put(at, (uint32_t)length - 5, 2), 0x20, 1), answer->code, 2), 0, 4);
    memcpy(at, request, id_bytes);
    memcpy(at + id_bytes, answer->data, answer->length);
    at = put(done->content + length, crc16(done->content, length), 2);
    put(at, crc32(done->content, length + 2), 4);
    done->length = length + 6;
}

/* The length is the packet's, without the CRC-32 that follows it. */
static bool is_packet(const uint8_t *packet, size_t length) {
    bool is_whole = big_endian(packet + length, 4) == crc32(packet, length) && big_endian(packet + 4, 2) + 7 == length;
    bool is_telemetry = !(packet[0] & 0x10), is_command = (big_endian(packet, 4) & 0xF800C000) == 0x1800C000;
    return is_whole && crc16(packet, length) == 0 && (is_telemetry || is_command) && packet[6] >> 4 == 2;
}

static const exchange *answer_to(const uint8_t *packet, size_t length) {
    static unsigned oldest;
    static reply answer;
    uint64_t request = big_endian(packet, REQUEST_ID_BYTES) << 32 | big_endian(packet + length, 4);
    unsigned code = (unsigned)big_endian(packet + 7, 2);
    for (int k = 0; k < REMEMBERED; k++) {
        if (code == HELLO) answered[k].request = 0; /* a new session counts from anywhere */
        if (answered[k].request == request) return &answered[k];
    }
    exchange *done = &answered[oldest++ % REMEMBERED];
    execute(code, packet + COMMAND_HEADER_BYTES, length - COMMAND_HEADER_BYTES - 2, &answer);
    pack(done, packet, REQUEST_ID_BYTES, &answer);
    done->request = request;
    return done;
}

int main(void) {
    static uint8_t content[MAX_FRAME_BYTES];
    static const reply damaged = {.code = DAMAGED};
    static exchange notice;
    board_open_line();
    for (;;) {
        size_t length = read_frame(content);
        if (length < COMMAND_HEADER_BYTES + 2 + 4 || !is_packet(content, length - 4)) {
            pack(&notice, content, 0, &damaged);
            write_frame(&notice);
        } else if (big_endian(content, 2) == (0x1800 | GUIDANCE_APID)) {
            write_frame(answer_to(content, length - 4));
        }
    }
}
