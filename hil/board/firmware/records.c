#include "records.h"

#include <string.h>

enum { CYCLE_BYTES = 75, MORE_CYCLE_BYTES = 290, ORDER_BYTES = 9, MORE_ORDER_BYTES = 337 };
enum { CONFIGURATION_BYTES = sizeof(restation_configuration) };

/* Eight-byte numbers of either type, which lie side by side. */
static void take_numbers(const uint8_t **at, void *first, int count) {
    for (int k = 0; k < count; k++) {
        uint64_t bits = 0;
        for (int shift = 0; shift < 64; shift += 8) bits |= (uint64_t)*(*at)++ << shift;
        memcpy((uint8_t *)first + 8 * k, &bits, sizeof bits);
    }
}

static void take_state(const uint8_t **at, restation_navigation *state) {
    take_numbers(at, state->position_km, 3);
    take_numbers(at, state->velocity_km_s, 3);
}

static void take_covariance(const uint8_t **at, restation_navigation *state) {
    state->has_covariance = *(*at)++;
    for (int row = 0; row < 6; row++) take_numbers(at, state->covariance[row], 6);
}

bool read_cycle(const uint8_t *at, size_t length, cycle_inputs *inputs) {
    if (length != CYCLE_BYTES && length != CYCLE_BYTES + MORE_CYCLE_BYTES) return false;
    memset(inputs, 0, sizeof *inputs);
    take_numbers(&at, &inputs->time_s, 1);
    inputs->has_navigation = *at++;
    take_numbers(&at, &inputs->navigation.time_s, 1);
    take_state(&at, &inputs->navigation);
    inputs->has_report = *at++;
    inputs->report.state = *at++;
    take_numbers(&at, &inputs->report.impulse_n_s, 1);
    if (length > CYCLE_BYTES) {
        inputs->navigation.is_prediction = *at++;
        take_covariance(&at, &inputs->navigation);
    }
    return true;
}

bool read_order(const uint8_t *at, size_t length, order_inputs *inputs) {
    bool has_configuration = length == ORDER_BYTES + CONFIGURATION_BYTES && *at == RESTATION_ORDER_RECONFIGURE;
    if (length != ORDER_BYTES && length != ORDER_BYTES + MORE_ORDER_BYTES && !has_configuration) return false;
    memset(inputs, 0, sizeof *inputs);
    inputs->code = *at++;
    take_numbers(&at, &inputs->value, 1);
    inputs->state.time_s = inputs->value;
    if (has_configuration) {
        take_numbers(&at, &inputs->configuration, CONFIGURATION_BYTES / 8);
    } else if (length > ORDER_BYTES) {
        take_state(&at, &inputs->state);
        take_covariance(&at, &inputs->state);
    }
    return true;
}

void step_with(restation_guidance *guidance, const cycle_inputs *inputs, restation_command *command) {
    restation_step(guidance, inputs->time_s, inputs->has_navigation ? &inputs->navigation : NULL,
                   inputs->has_report ? &inputs->report : NULL, command);
}

int inform_of(restation_guidance *guidance, const order_inputs *inputs) {
    const double *delta_v_m_s = inputs->state.position_km;
    if (inputs->code == RESTATION_ORDER_REFERENCE) return restation_update_reference(guidance, &inputs->state);
    if (inputs->code == RESTATION_ORDER_RECONFIGURE) return restation_reconfigure(guidance, &inputs->configuration);
    if (inputs->code == RESTATION_ORDER_CHARGE) return restation_report_charge(guidance, inputs->value);
    if (inputs->code == RESTATION_ORDER_SET_ASIDE || inputs->code == RESTATION_ORDER_PUT_BACK) {
        return restation_give_order(guidance, inputs->code, inputs->value);
    }
    if (inputs->code != RESTATION_ORDER_IMPULSE) return RESTATION_NOT_RUN;
    return restation_announce_impulse(guidance, delta_v_m_s[0], delta_v_m_s[1], delta_v_m_s[2], inputs->value);
}

/* Eight-byte numbers of either type, which lie side by side in a struct. */
static uint8_t *put_numbers(uint8_t *at, const void *first, int count) {
    for (int k = 0; k < count; k++) {
        uint64_t bits;
        memcpy(&bits, (const uint8_t *)first + 8 * k, sizeof bits);
        for (int shift = 0; shift < 64; shift += 8) *at++ = (uint8_t)(bits >> shift);
    }
    return at;
}

void write_command(uint8_t *at, restation_guidance *guidance, const restation_command *command) {
    restation_selection selection;
    restation_read_selection(guidance, &selection);
    *at++ = command->thrust;
    at = put_numbers(at, (const uint8_t *)command + offsetof(restation_command, duration_s), 7);
    *at++ = (uint8_t)command->mode;
    *at++ = command->resolve_due;
    at = put_numbers(at, &command->event_count, 1);
    *at++ = (uint8_t)selection.thruster;
    *at = selection.cuts_off;
}

void write_event(uint8_t *at, int64_t number, const restation_event *event) {
    at = put_numbers(put_numbers(at, &number, 1), &event->time_s, 1);
    *at++ = (uint8_t)event->kind;
    *at++ = (uint8_t)event->detail;
    put_numbers(at, &event->value, 1);
}

void write_telemetry(uint8_t *at, const restation_telemetry *telemetry) {
    at = put_numbers(at, &telemetry->time_s, 1);
    *at++ = (uint8_t)telemetry->mode;
    *at++ = (uint8_t)telemetry->reason;
    put_numbers(at, (const uint8_t *)telemetry + offsetof(restation_telemetry, time_to_go_s), 12);
}

void write_estimate(uint8_t *at, const restation_estimate *estimate) { put_numbers(at, estimate, ESTIMATE_BYTES / 8); }

void write_burn(uint8_t *at, const restation_burn *burn) { put_numbers(at, burn, BURN_BYTES / 8); }

void write_thruster(uint8_t *at, const restation_thruster_status *status) {
    *at++ = status->is_set_aside;
    put_numbers(at, (const uint8_t *)status + offsetof(restation_thruster_status, thrust_scale), 5);
}
