#include "service.h"

#include <string.h>

#include "records.h"

enum { KEPT_EVENTS = 32 };

static restation_guidance guidance, successor;
static bool is_loaded;
static uint8_t file[LONGEST_FILE_BYTES]; /* the parts that have come, or a snapshot on its way out */
static size_t file_length;

/* Each of these returns a refusal, or 0 with the reply filled in. */

static int answer_with(reply *answer, uint16_t code, size_t length) {
    answer->code = code;
    answer->length = length;
    return 0;
}

static int add_part(uint64_t offset, const uint8_t *part, size_t length) {
    if (offset > file_length || offset + length > sizeof file) return REFUSAL_OUT_OF_RANGE;
    memcpy(file + offset, part, length);
    file_length = (size_t)offset + length;
    return 0;
}

static int boot(void) {
    int status = restation_load(&guidance, file, file_length);
    if (status == RESTATION_FILE_STATUS_WRONG_FILE) status = restation_restore(&guidance, file, file_length);
    is_loaded = is_loaded || status == RESTATION_FILE_STATUS_GOOD;
    return status == RESTATION_FILE_STATUS_GOOD ? 0 : REFUSAL_OUT_OF_RANGE;
}

static size_t take_snapshot(void) {
    file_length = 0;
    return (size_t)restation_snapshot(&guidance, file, sizeof file);
}

static int hand_over(reply *answer) {
    if (restation_load(&successor, file, file_length) != RESTATION_FILE_STATUS_GOOD) return REFUSAL_OUT_OF_RANGE;
    int reason = restation_hand_over(&successor, &guidance);
    if (reason == RESTATION_REASON_NONE) guidance = successor;
    answer->data[0] = (uint8_t)reason;
    return answer_with(answer, INFORMED, 1);
}

static int cycle(const uint8_t *data, size_t length, size_t command_bytes, reply *answer) {
    cycle_inputs inputs;
    restation_command command;
    if (!read_cycle(data, length, &inputs)) return REFUSAL_WRONG_LENGTH;
    step_with(&guidance, &inputs, &command);
    write_command(answer->data + 1, &guidance, &command);
    answer->data[0] = (uint8_t)(command.resolve_due ? restation_resolve(&guidance) : RESTATION_REASON_NONE);
    return answer_with(answer, CYCLE_RESULT, 1 + command_bytes);
}

static int inform(const uint8_t *data, size_t length, reply *answer) {
    order_inputs inputs;
    if (!read_order(data, length, &inputs)) return REFUSAL_WRONG_LENGTH;
    int reason = inform_of(&guidance, &inputs);
    answer->data[0] = (uint8_t)reason;
    return reason == RESTATION_NOT_RUN ? REFUSAL_OUT_OF_RANGE : answer_with(answer, INFORMED, 1);
}

static int list_events(uint64_t since, reply *answer) {
    int64_t count = restation_count_events(&guidance);
    restation_event event;
    size_t length = 0;
    for (int64_t number = count - KEPT_EVENTS; number < count; number++) {
        if ((uint64_t)number >= since && restation_read_event(&guidance, number, &event) == RESTATION_REASON_NONE) {
            write_event(answer->data + length, number, &event);
            length += EVENT_BYTES;
        }
    }
    return answer_with(answer, EVENT_LIST, length);
}

static int report_telemetry(reply *answer) {
    restation_telemetry telemetry;
    restation_read_telemetry(&guidance, &telemetry);
    write_telemetry(answer->data, &telemetry);
    return answer_with(answer, TELEMETRY_REPORT, TELEMETRY_BYTES);
}

static int report_estimate(reply *answer) {
    restation_estimate estimate;
    restation_read_estimate(&guidance, &estimate);
    write_estimate(answer->data, &estimate);
    return answer_with(answer, ESTIMATE_REPORT, ESTIMATE_BYTES);
}

static int report_next_burn(reply *answer) {
    restation_burn burn;
    restation_next_burn(&guidance, &burn);
    write_burn(answer->data, &burn);
    return answer_with(answer, NEXT_BURN, BURN_BYTES);
}

static int list_thrusters(reply *answer) {
    restation_thruster_status status;
    size_t length = 0;
    for (int number = 0; restation_read_thruster(&guidance, number, &status) == RESTATION_REASON_NONE; number++) {
        write_thruster(answer->data + length, &status);
        length += THRUSTER_BYTES;
    }
    return answer_with(answer, THRUSTER_LIST, length);
}

static int give_snapshot(uint64_t offset, reply *answer) {
    size_t whole = take_snapshot();
    if (whole == 0) return REFUSAL_WRONG_STATE; /* guidance is corrupt */
    if (offset > whole) return REFUSAL_OUT_OF_RANGE;
    size_t length = whole - offset < sizeof answer->data ? whole - (size_t)offset : sizeof answer->data;
    memcpy(answer->data, file + offset, length);
    return answer_with(answer, SNAPSHOT_PART, length);
}

static int reboot(void) {
    return restation_restore(&guidance, file, take_snapshot()) == 0 ? 0 : REFUSAL_WRONG_STATE;
}

static int refusal_of(unsigned code, const uint8_t *data, size_t length, reply *answer) {
    const int unready = is_loaded ? 0 : REFUSAL_WRONG_STATE, misfit = REFUSAL_WRONG_LENGTH;
    switch (code) {
    case HELLO:
    case PING: return length ? misfit : 0;
    case PLAN_PART: return length < 4 ? misfit : add_part(big_endian(data, 4), data + 4, length - 4);
    case BOOT: return length ? misfit : boot();
    case CYCLE: return unready ? unready : cycle(data, length, FIRST_COMMAND_BYTES, answer);
    case STEP: return unready ? unready : cycle(data, length, COMMAND_BYTES, answer);
    case HAND_OVER: return length ? misfit : unready ? unready : hand_over(answer);
    case GET_ESTIMATE: return length ? misfit : unready ? unready : report_estimate(answer);
    case GET_NEXT_BURN: return length ? misfit : unready ? unready : report_next_burn(answer);
    case GET_THRUSTERS: return length ? misfit : unready ? unready : list_thrusters(answer);
    case INFORM: return unready ? unready : inform(data, length, answer);
    case GET_EVENTS: return length != 8 ? misfit : unready ? unready : list_events(big_endian(data, 8), answer);
    case GET_TELEMETRY: return length ? misfit : unready ? unready : report_telemetry(answer);
    case GET_SNAPSHOT: return length != 4 ? misfit : unready ? unready : give_snapshot(big_endian(data, 4), answer);
    case REBOOT: return length ? misfit : unready ? unready : reboot();
    default: return REFUSAL_UNKNOWN_COMMAND;
    }
}

void execute(unsigned code, const uint8_t *data, size_t length, reply *answer) {
    answer_with(answer, DONE, 0);
    int refusal = refusal_of(code, data, length, answer);
    if (refusal) {
        answer->data[0] = (uint8_t)refusal;
        answer_with(answer, REJECTED, 1);
    }
}
