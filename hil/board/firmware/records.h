/* Guidance's calls and replies as the little-endian records of docs/formats.md, which the link and the logs carry. */
#ifndef RECORDS_H
#define RECORDS_H

#include "restation.h"

enum { COMMAND_BYTES = 69, FIRST_COMMAND_BYTES = 67 /* before version 3 */, EVENT_BYTES = 26, TELEMETRY_BYTES = 106 };
enum { ESTIMATE_BYTES = 360, BURN_BYTES = 56, THRUSTER_BYTES = 41 };

typedef struct {
    double time_s;
    bool has_navigation, has_report;
    restation_navigation navigation;
    restation_thruster_report report;
} cycle_inputs;

typedef struct {
    int code;
    double value;
    restation_navigation state; /* an impulse is in the place of its position */
    restation_configuration configuration;
} order_inputs;

/* False if the length fits no such record. */
bool read_cycle(const uint8_t *at, size_t length, cycle_inputs *inputs);
bool read_order(const uint8_t *at, size_t length, order_inputs *inputs);

void step_with(restation_guidance *guidance, const cycle_inputs *inputs, restation_command *command);
/* Returns the reason, or RESTATION_NOT_RUN for an order that `Inform` does not carry. */
int inform_of(restation_guidance *guidance, const order_inputs *inputs);

void write_command(uint8_t *at, restation_guidance *guidance, const restation_command *command);
void write_event(uint8_t *at, int64_t number, const restation_event *event);
void write_telemetry(uint8_t *at, const restation_telemetry *telemetry);
void write_estimate(uint8_t *at, const restation_estimate *estimate);
void write_burn(uint8_t *at, const restation_burn *burn);
void write_thruster(uint8_t *at, const restation_thruster_status *status);

#endif
