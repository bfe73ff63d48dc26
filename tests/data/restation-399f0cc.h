/* Restation's onboard guidance for host, made by `restation export`. Use it only with its own librestation.a.
 * Manoeuvres: station change, transfer, station keeping.
 *
 * Load a plan. Then each cycle call restation_step, hold its command for duration_s, and re-solve when that is due.
 * The library has no heap, globals, clock or I/O. Objects share nothing, but calls on one object must not overlap.
 * It needs IEEE 754 doubles, rounded to nearest, with no flushing to zero and no traps.
 */
#ifndef RESTATION_H
#define RESTATION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RESTATION_STACK_BYTES 7832 /* the most that any call takes, not counting interrupts */
#define RESTATION_SNAPSHOT_BYTES 35919
#define RESTATION_NOT_RUN (-1) /* from any call but step: a pointer was NULL, or the object holds no plan */
#define RESTATION_CALL /* a calling convention, on ARM only */

/* All of guidance's memory. It holds no pointers, so it may be placed anywhere. Zeroed, it holds no plan. */
typedef struct {
    uint64_t memory[15112];
} restation_guidance;

/* Whether a plan or a snapshot was loaded, and if not, why. */
enum restation_file_status {
    RESTATION_FILE_STATUS_GOOD = 0,
    RESTATION_FILE_STATUS_TRUNCATED = 1,
    RESTATION_FILE_STATUS_WRONG_FILE = 2, /* it is no plan, or no snapshot */
    RESTATION_FILE_STATUS_DAMAGED = 3,
    RESTATION_FILE_STATUS_NEWER = 4, /* a later release wrote it */
    RESTATION_FILE_STATUS_NEEDS_MIGRATION = 5, /* an earlier release wrote it: read it in Python, and write it again */
    RESTATION_FILE_STATUS_KIND_LEFT_OUT = 6, /* this library was exported without its manoeuvre */
    RESTATION_FILE_STATUS_IMPOSSIBLE = 7, /* a count, a code or a number is out of its range */
};

enum restation_mode {
    RESTATION_MODE_IDLE = 0,
    RESTATION_MODE_COASTING = 1,
    RESTATION_MODE_THRUSTING = 2,
    RESTATION_MODE_TERMINAL = 3,
    RESTATION_MODE_HOLDING = 4,
    RESTATION_MODE_PAUSED = 5,
    RESTATION_MODE_ARRIVED = 6,
    RESTATION_MODE_ABORTED = 7,
};

/* Only the first five are given as orders. The rest have calls of their own, and are named by these in a log. */
enum restation_order {
    RESTATION_ORDER_START = 0,
    RESTATION_ORDER_PAUSE = 1,
    RESTATION_ORDER_RESUME = 2,
    RESTATION_ORDER_ABORT = 3,
    RESTATION_ORDER_RETARGET = 4,
    RESTATION_ORDER_RESOLVE = 5,
    RESTATION_ORDER_PLAN = 6,
    RESTATION_ORDER_IMPULSE = 7,
    RESTATION_ORDER_REFERENCE = 8,
    RESTATION_ORDER_ESTIMATE = 9,
    RESTATION_ORDER_BEGIN_RESOLVE = 10,
    RESTATION_ORDER_ADOPT = 11,
};

enum restation_thruster_state {
    RESTATION_THRUSTER_STATE_OFF = 0,
    RESTATION_THRUSTER_STATE_STARTING = 1,
    RESTATION_THRUSTER_STATE_FIRING = 2,
    RESTATION_THRUSTER_STATE_UNAVAILABLE = 3,
};

enum restation_event_kind {
    RESTATION_EVENT_KIND_MODE = 0, /* detail: the new Mode */
    RESTATION_EVENT_KIND_RESOLVED = 1, /* value: the expected time of arrival */
    RESTATION_EVENT_KIND_RESOLVE_FAILED = 2,
    RESTATION_EVENT_KIND_SOLUTION_OLD = 3, /* value: its age in seconds */
    RESTATION_EVENT_KIND_NAVIGATION_REJECTED = 4,
    RESTATION_EVENT_KIND_NAVIGATION_RESTORED = 5,
    RESTATION_EVENT_KIND_NAVIGATION_SHIFT_ACCEPTED = 6,
    RESTATION_EVENT_KIND_THRUST_LOST = 7,
    RESTATION_EVENT_KIND_CUT_OFF_MISSED = 8,
    RESTATION_EVENT_KIND_RETARGETED = 9, /* value: the new longitude in degrees */
    RESTATION_EVENT_KIND_ORDER_REFUSED = 10,
    RESTATION_EVENT_KIND_TIME_REJECTED = 11,
    RESTATION_EVENT_KIND_ABORTED = 12,
    RESTATION_EVENT_KIND_RECORDING_STOPPED = 13,
    RESTATION_EVENT_KIND_DRIFTING = 14, /* value: degrees a day east, at a hold or an abort */
    RESTATION_EVENT_KIND_DISTURBANCE_FOUND = 15, /* value: its size in m/s */
    RESTATION_EVENT_KIND_AWAITING_NAVIGATION = 16, /* value: the worst three sigma, in tolerances */
    RESTATION_EVENT_KIND_HANDED_OVER = 17,
    RESTATION_EVENT_KIND_LEFT_THE_BOX = 18, /* value: the worst offset, over its limit */
    RESTATION_EVENT_KIND_BACK_IN_THE_BOX = 19, /* value: the seconds since it left */
};

/* Why a navigation state or a solution was refused, or why guidance waits or gave up. */
enum restation_reason {
    RESTATION_REASON_NONE = 0,
    RESTATION_REASON_NAVIGATION_MISSING = 1,
    RESTATION_REASON_NAVIGATION_NOT_FINITE = 2,
    RESTATION_REASON_NAVIGATION_STALE = 3,
    RESTATION_REASON_NAVIGATION_OUT_OF_ORDER = 4,
    RESTATION_REASON_NAVIGATION_FROZEN = 5,
    RESTATION_REASON_NAVIGATION_OUTLIER = 6,
    RESTATION_REASON_NOT_CONVERGED = 7,
    RESTATION_REASON_MISSED = 8,
    RESTATION_REASON_PROPELLANT_RESERVE = 9,
    RESTATION_REASON_ALTITUDE_FLOOR = 10,
    RESTATION_REASON_THRUSTER_UNAVAILABLE = 11,
    RESTATION_REASON_ORDERED = 12,
    RESTATION_REASON_WRONG_MODE = 13,
    RESTATION_REASON_BAD_VALUE = 14,
    RESTATION_REASON_TOO_FAST_A_TURN = 15,
    RESTATION_REASON_CLOCK_STUCK = 16,
    RESTATION_REASON_CLOCK_JUMPED = 17,
    RESTATION_REASON_NAVIGATION_BAD_COVARIANCE = 18,
    RESTATION_REASON_NAVIGATION_TOO_POOR = 19,
    RESTATION_REASON_NO_THRUST = 20,
    RESTATION_REASON_OUTDATED = 21, /* the flight has left what a re-solve in the background started from */
};

/* An inertial state, in the frame of the plan's axes. All after the velocity may be left zero. */
typedef struct {
    double time_s; /* at which it held */
    double position_km[3];
    double velocity_km_s[3];
    bool is_prediction; /* only propagated from an earlier state, so it does not count as navigation */
    bool has_covariance;
    double covariance[6][6]; /* of position and velocity, in km and km/s */
} restation_navigation;
typedef char restation_navigation_is_not_packed[sizeof(restation_navigation) == 352 ? 1 : -1];

/* The thruster's own account. */
typedef struct {
    int64_t state; /* a RESTATION_THRUSTER_STATE */
    double impulse_n_s; /* delivered since the previous step */
} restation_thruster_report;
typedef char restation_thruster_report_is_not_packed[sizeof(restation_thruster_report) == 16 ? 1 : -1];

/* What to do until the next step. */
typedef struct {
    bool thrust;
    double duration_s; /* hold the command this long, then step again */
    double local_direction[3]; /* the unit vector to hold: radial, transverse, normal */
    double inertial_direction[3]; /* the same at this instant, in the navigation frame */
    int64_t mode; /* a RESTATION_MODE */
    bool resolve_due; /* it stays set until a re-solve has been made or adopted */
    int64_t event_count; /* since start-up */
} restation_command;
typedef char restation_command_is_not_packed[sizeof(restation_command) == 88 ? 1 : -1];

/* Guidance's own view. Errors are the estimate less the target, or NaN where there is no target. */
typedef struct {
    double time_s;
    int64_t mode; /* a RESTATION_MODE */
    int64_t reason; /* a RESTATION_REASON: why guidance aborted, or what it lacks now */
    double time_to_go_s;
    double longitude_error_deg;
    double semi_major_axis_error_km;
    double eccentricity;
    double mass_kg;
    double thrust_scale;
    double pointing_bias_deg;
    double navigation_age_s;
    int64_t rejected_states;
    int64_t resolves;
    int64_t failed_resolves;
    int64_t most_evaluations; /* the work of the largest re-solve so far */
} restation_telemetry;
typedef char restation_telemetry_is_not_packed[sizeof(restation_telemetry) == 120 ? 1 : -1];

/* Something that happened. */
typedef struct {
    double time_s;
    int64_t kind; /* a RESTATION_EVENT_KIND */
    int64_t detail; /* a RESTATION_MODE for a change of mode, and otherwise a RESTATION_REASON */
    double value;
} restation_event;
typedef char restation_event_is_not_packed[sizeof(restation_event) == 32 ? 1 : -1];

/* What the filter believes, at the last step. */
typedef struct {
    double time_s;
    double position_km[3];
    double velocity_km_s[3];
    double covariance[6][6];
    double drag_area_m2; /* times the drag coefficient */
    double pressure_area_m2; /* times the reflectivity */
} restation_estimate;
typedef char restation_estimate_is_not_packed[sizeof(restation_estimate) == 360 ? 1 : -1];

/* Load a plan file and start it, with the settings that it was planned with. Returns a RESTATION_FILE_STATUS. A file
 * that is refused leaves the object as it was. Stack: 7640 bytes. */
RESTATION_CALL int restation_load(restation_guidance *guidance, const uint8_t *plan, size_t length);

/* Go on from a snapshot, whichever machine wrote it. Returns a RESTATION_FILE_STATUS. A file that is refused leaves
 * the object as it was. Stack: 528 bytes. */
RESTATION_CALL int restation_restore(restation_guidance *guidance, const uint8_t *snapshot, size_t length);

/* Write the whole state to the buffer. Returns the length written, which is at most RESTATION_SNAPSHOT_BYTES. Check
 * that it is above 0: it is 0 if the buffer is too small, and RESTATION_NOT_RUN if there is no plan. Stack: 376
 * bytes. */
RESTATION_CALL int restation_snapshot(restation_guidance *guidance, uint8_t *buffer, size_t length);

/* One cycle. Navigation and the report may each be NULL: with no report, guidance assumes that it was obeyed. Stack:
 * 4616 bytes. */
RESTATION_CALL void restation_step(restation_guidance *guidance, double time_s, const restation_navigation *navigation,
                                   const restation_thruster_report *thruster, restation_command *command);

/* Re-solve, in place or on a copy. Returns a RESTATION_REASON; any but 0 leaves the last approved solution. Stack:
 * 7592 bytes. */
RESTATION_CALL int restation_resolve(restation_guidance *guidance);

/* Fill a second object, for another task to call restation_resolve on while this one goes on stepping. Returns 0, or
 * RESTATION_REASON_WRONG_MODE if there is nothing to re-solve. Stack: 1192 bytes. */
RESTATION_CALL int restation_begin_resolve(restation_guidance *guidance, restation_guidance *copy);

/* Between two steps, take the result from a copy that has been re-solved. Returns a RESTATION_REASON. That is the
 * re-solve's own, or OUTDATED if it no longer fits, or WRONG_MODE if this is not the latest copy. Stack: 2824 bytes. */
RESTATION_CALL int restation_adopt(restation_guidance *guidance, const restation_guidance *solved);

/* RESTATION_ORDER_START, PAUSE, RESUME, ABORT or RETARGET. Returns a RESTATION_REASON. Only a retarget has a value,
 * the longitude in degrees. It costs a re-solve, in place. Stack: 7624 bytes. */
RESTATION_CALL int restation_give_order(restation_guidance *guidance, int64_t code, double value);

/* Give an object that has just been loaded all that the former has learned. Returns a RESTATION_REASON. Their plans
 * may be of different kinds. The former's thruster must be off, and it is left as it was. Stack: 7832 bytes. */
RESTATION_CALL int restation_hand_over(restation_guidance *guidance, const restation_guidance *former);

/* A change of velocity that guidance did not command, at the last step's time. Returns a RESTATION_REASON. Stack:
 * 7656 bytes. */
RESTATION_CALL int restation_announce_impulse(restation_guidance *guidance, double radial_m_s, double transverse_m_s,
                                              double normal_m_s, double sigma_m_s);

/* A state of the satellite that the phase is counted from, up to a week old. Returns a RESTATION_REASON. Stack: 7608
 * bytes. */
RESTATION_CALL int restation_update_reference(restation_guidance *guidance, const restation_navigation *state);

/* The mode, the errors and the counts at the last step. Returns 0. It can take longer than a step. Stack: 2760
 * bytes. */
RESTATION_CALL int restation_read_telemetry(restation_guidance *guidance, restation_telemetry *report);

/* The number of events since start-up. Unlike a command's count, it includes those raised after the last step.
 * Stack: 296 bytes. */
RESTATION_CALL int restation_count_events(restation_guidance *guidance);

/* Events are numbered from 0. Returns 0, or RESTATION_REASON_BAD_VALUE if it is not among the last 32. Stack: 328
 * bytes. */
RESTATION_CALL int restation_read_event(restation_guidance *guidance, int64_t number, restation_event *event);

/* The filter's state and covariance at the last step, in the navigation frame. Returns 0. Stack: 7656 bytes. */
RESTATION_CALL int restation_read_estimate(restation_guidance *guidance, restation_estimate *estimate);

#ifdef __cplusplus
}
#endif
#endif
