/* Loads the plan or snapshot in `start`, and makes the calls in `calls`, which are the records of a log.
 * A plan among them is handed over to.
 * Writes each reply to `replies`, then the telemetry, the events, the estimate and a snapshot. */
#define _POSIX_C_SOURCE 200809L
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "probe.h"
#include "records.h"

static restation_guidance guidance, copy;
static uint8_t file[65536];
static int replies;

static void say(const void *bytes, size_t length) {
    if (write(replies, bytes, length) != (ssize_t)length) _exit(90);
}

static int obey(const order_inputs *order) {
    switch (order->code) {
    case RESTATION_ORDER_RESOLVE: return restation_resolve(&guidance);
    case RESTATION_ORDER_BEGIN_RESOLVE: return restation_begin_resolve(&guidance, &copy);
    case RESTATION_ORDER_ADOPT: return restation_adopt(&guidance, &copy);
    case RESTATION_ORDER_IMPULSE:
    case RESTATION_ORDER_RECONFIGURE:
    case RESTATION_ORDER_REFERENCE: return inform_of(&guidance, order);
    default: return restation_give_order(&guidance, order->code, order->value);
    }
}

static void hand_over(const uint8_t *header, size_t length) {
    memmove(file + 8, file, length + 4);
    memcpy(file, header, 8);
    if (restation_load(&copy, file, length + 12) != 0) _exit(94);
    file[0] = (uint8_t)restation_hand_over(&copy, &guidance);
    if (file[0] == RESTATION_REASON_NONE) guidance = copy;
    say(file, 1);
}

static void make_call(const uint8_t *tag, size_t length) {
    static cycle_inputs cycle;
    static order_inputs order;
    static restation_command command;
    if (memcmp(tag, "RSCY", 4) == 0 && read_cycle(file, length - COMMAND_BYTES, &cycle)) {
        PROBED(STEP_PROBE, step_with(&guidance, &cycle, &command));
        write_command(file, &guidance, &command);
        say(file, COMMAND_BYTES);
    } else if (memcmp(tag, "RSOR", 4) == 0 && read_order(file, length - 1, &order)) {
        if (order.code == RESTATION_ORDER_ADOPT) PROBED(RESTATION_ORDER_RESOLVE, restation_resolve(&copy));
        PROBED(order.code, file[0] = (uint8_t)obey(&order));
        say(file, 1);
    } else if (memcmp(tag, "RSPL", 4) == 0) {
        hand_over(tag, length);
    } else {
        _exit(91);
    }
}

static void say_the_rest(void) {
    static restation_telemetry telemetry;
    static restation_event event;
    static restation_estimate estimate;
    restation_read_telemetry(&guidance, &telemetry);
    write_telemetry(file, &telemetry);
    say(file, TELEMETRY_BYTES);
    for (int number = 0; number <= restation_count_events(&guidance); number++) {
        if (restation_read_event(&guidance, number, &event) != 0) continue;
        write_event(file, number, &event);
        say(file, EVENT_BYTES);
    }
    restation_read_estimate(&guidance, &estimate);
    for (size_t at = 0; at < sizeof estimate; at += 8) {
        uint64_t bits;
        memcpy(&bits, (uint8_t *)&estimate + at, 8);
        for (int k = 0; k < 8; k++) file[at + k] = (uint8_t)(bits >> 8 * k);
    }
    say(file, sizeof estimate);
    say(file, (size_t)restation_snapshot(&guidance, file, RESTATION_SNAPSHOT_BYTES));
}

int main(void) {
    begin_probing();
    memset(&guidance, 0xA5, sizeof guidance); /* neither object may depend on what its memory held */
    memset(&copy, 0x7F, sizeof copy);
    size_t length = (size_t)read(open("start", O_RDONLY), file, sizeof file);
    int status = file[2] == 'P' ? restation_load(&guidance, file, length) : restation_restore(&guidance, file, length);
    if (status != 0) _exit(status);
    int calls = open("calls", O_RDONLY);
    replies = open("replies", O_WRONLY | O_CREAT | O_TRUNC, 0644);
    for (uint8_t header[8]; read(calls, header, 8) == 8;) {
        length = header[6] | (size_t)header[7] << 8;
        if (read(calls, file, length + 4) != (ssize_t)length + 4) _exit(92);
        make_call(header, length);
    }
    say_the_rest();
    end_probing();
#ifdef ON_MPS2
    _exit(0);
#endif
    return 0;
}
