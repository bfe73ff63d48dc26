/* Restation as an FMI 2.0 co-simulation unit. The functions have the standard's types, written in plain C.
 *
 * A step from t to t + h is given its inputs at t, and its outputs are read at t + h. So it runs guidance's cycle for
 * t + h, on a navigation state that is one step old.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmu_references.h"
#include "restation.h"

#ifdef _WIN32
#define FMI __declspec(dllexport)
#else
#define FMI __attribute__((visibility("default")))
#endif

enum { FMI_OK = 0, FMI_WARNING = 1, FMI_ERROR = 3, FMI_CO_SIMULATION = 1, LONGEST_PATH = 4096, LONGEST_FILE = 65536 + 12 };
enum { STEPS_TO_JUDGE_BY = 10 }; /* by then a command has lasted the plan's whole step_s */

typedef void (*fmi_logger)(void *environment, const char *instance, int status, const char *category,
        const char *format, ...);

typedef struct {
    fmi_logger logger;
    void *(*allocate)(size_t, size_t);
    void (*release)(void *);
    void (*step_finished)(void *, int);
    void *environment;
} fmi_callbacks;

typedef struct {
    restation_guidance guidance;
    double values[REFERENCE_COUNT]; /* of the integers and the booleans too */
    double start_s;
    double longest_command_s;
    int64_t steps;
    char plan_file[LONGEST_PATH];
    char name[256];
    fmi_callbacks callbacks;
} fmi_unit;

static int fmi_fail(const fmi_unit *unit, const char *cause, const char *detail)
{
    if (unit->callbacks.logger != NULL) {
        unit->callbacks.logger(unit->callbacks.environment, unit->name, FMI_ERROR, "logStatusError", cause, detail);
    }
    return FMI_ERROR;
}

static int fmi_load(fmi_unit *unit)
{
    FILE *file = fopen(unit->plan_file, "rb");
    if (file == NULL) {
        return fmi_fail(unit, "cannot read '%s': set plan_file to a file from `restation plan --out`", unit->plan_file);
    }
    uint8_t *bytes = malloc(LONGEST_FILE);
    const size_t length = bytes == NULL ? 0 : fread(bytes, 1, LONGEST_FILE, file);
    (void)fclose(file);
    int status = restation_load(&unit->guidance, bytes, length);
    if (status == RESTATION_FILE_STATUS_WRONG_FILE) {
        status = restation_restore(&unit->guidance, bytes, length);
    }
    free(bytes);
    if (status != RESTATION_FILE_STATUS_GOOD) {
        return fmi_fail(unit, "'%s' is no plan or snapshot that can be flown: `restation inspect` says why",
                unit->plan_file);
    }
    return FMI_OK;
}

/* Simulated time stands still during a call, so a re-solve is made in place. */
static void fmi_cycle(fmi_unit *unit, double time_s)
{
    static const restation_thruster_report unavailable = {RESTATION_THRUSTER_STATE_UNAVAILABLE, 0.0};
    double *values = unit->values;
    restation_navigation state;
    restation_command command;
    restation_selection selection;
    restation_telemetry telemetry;
    memset(&state, 0, sizeof state);
    state.time_s = values[NAVIGATION_TIME_S_REFERENCE];
    memcpy(state.position_km, &values[POSITION_X_KM_REFERENCE], sizeof state.position_km);
    memcpy(state.velocity_km_s, &values[VELOCITY_X_KM_S_REFERENCE], sizeof state.velocity_km_s);
    restation_step(&unit->guidance, time_s, values[HAS_NAVIGATION_REFERENCE] != 0.0 ? &state : NULL,
            values[THRUSTER_AVAILABLE_REFERENCE] != 0.0 ? NULL : &unavailable, &command);
    (void)restation_read_selection(&unit->guidance, &selection);
    if (command.resolve_due) {
        (void)restation_resolve(&unit->guidance);
    }
    (void)restation_read_telemetry(&unit->guidance, &telemetry);

    values[THRUST_REFERENCE] = command.thrust ? 1.0 : 0.0;
    values[DURATION_S_REFERENCE] = command.duration_s;
    memcpy(&values[DIRECTION_RADIAL_REFERENCE], command.local_direction, sizeof command.local_direction);
    memcpy(&values[DIRECTION_X_REFERENCE], command.inertial_direction, sizeof command.inertial_direction);
    values[MODE_REFERENCE] = (double)command.mode;
    values[REASON_REFERENCE] = (double)telemetry.reason;
    values[TIME_TO_GO_S_REFERENCE] = telemetry.time_to_go_s;
    values[MASS_KG_REFERENCE] = telemetry.mass_kg;
    values[THRUSTER_REFERENCE] = (double)selection.thruster;
    values[CUTS_OFF_REFERENCE] = selection.cuts_off ? 1.0 : 0.0;
}

static bool fmi_are_known(const fmi_unit *unit, const unsigned references[], size_t count)
{
    for (size_t k = 0; k < count; k++) {
        if (references[k] >= REFERENCE_COUNT) {
            (void)fmi_fail(unit, "a value reference is not in %s", "modelDescription.xml");
            return false;
        }
    }
    return true;
}

FMI const char *fmi2GetTypesPlatform(void) { return "default"; }
FMI const char *fmi2GetVersion(void) { return "2.0"; }

FMI int fmi2Reset(fmi_unit *unit)
{
    memset(&unit->guidance, 0, sizeof unit->guidance);
    memset(unit->values, 0, sizeof unit->values);
    unit->values[HAS_NAVIGATION_REFERENCE] = 1.0;
    unit->values[THRUSTER_AVAILABLE_REFERENCE] = 1.0;
    unit->start_s = 0.0;
    unit->longest_command_s = 0.0;
    unit->steps = 0;
    unit->plan_file[0] = '\0';
    return FMI_OK;
}

FMI void *fmi2Instantiate(const char *name, int type, const char *guid, const char *resources,
        const fmi_callbacks *callbacks, int is_visible, int is_logging)
{
    (void)resources, (void)is_visible, (void)is_logging;
    if (name == NULL || type != FMI_CO_SIMULATION || guid == NULL || strcmp(guid, GUID) != 0 || callbacks == NULL) {
        return NULL;
    }
    fmi_unit *unit = calloc(1, sizeof *unit);
    if (unit != NULL) {
        strncpy(unit->name, name, sizeof unit->name - 1);
        unit->callbacks = *callbacks;
        (void)fmi2Reset(unit);
    }
    return unit;
}

FMI void fmi2FreeInstance(fmi_unit *unit) { free(unit); }

FMI int fmi2SetupExperiment(fmi_unit *unit, int has_tolerance, double tolerance, double start_s, int has_stop,
        double stop_s)
{
    (void)has_tolerance, (void)tolerance, (void)has_stop, (void)stop_s;
    unit->start_s = start_s;
    return FMI_OK;
}

FMI int fmi2ExitInitializationMode(fmi_unit *unit)
{
    const int status = fmi_load(unit);
    if (status == FMI_OK) {
        fmi_cycle(unit, unit->start_s);
    }
    return status;
}

FMI int fmi2DoStep(fmi_unit *unit, double time_s, double step_s, int is_final)
{
    (void)is_final;
    if (unit->values[DURATION_S_REFERENCE] > unit->longest_command_s) {
        unit->longest_command_s = unit->values[DURATION_S_REFERENCE];
    }
    fmi_cycle(unit, time_s + step_s);
    unit->steps++;
    if (unit->steps == STEPS_TO_JUDGE_BY && step_s > 2.0 * unit->longest_command_s && unit->callbacks.logger != NULL) {
        unit->callbacks.logger(unit->callbacks.environment, unit->name, FMI_WARNING, "logStatusWarning", "%s",
                "the communication step is over twice the plan's step_s, so guidance may not arrive: shorten it");
    }
    return FMI_OK;
}

#define FMI_ACCESSORS(Type, c_type) \
    FMI int fmi2Get##Type(const fmi_unit *unit, const unsigned references[], size_t count, c_type values[]) \
    { \
        const bool are_known = fmi_are_known(unit, references, count); \
        for (size_t k = 0; k < count && are_known; k++) { \
            values[k] = (c_type)unit->values[references[k]]; \
        } \
        return are_known ? FMI_OK : FMI_ERROR; \
    } \
    FMI int fmi2Set##Type(fmi_unit *unit, const unsigned references[], size_t count, const c_type values[]) \
    { \
        const bool are_known = fmi_are_known(unit, references, count); \
        for (size_t k = 0; k < count && are_known; k++) { \
            unit->values[references[k]] = (double)values[k]; \
        } \
        return are_known ? FMI_OK : FMI_ERROR; \
    }

FMI_ACCESSORS(Real, double)
FMI_ACCESSORS(Integer, int)
FMI_ACCESSORS(Boolean, int)

FMI int fmi2GetString(const fmi_unit *unit, const unsigned references[], size_t count, const char *values[])
{
    for (size_t k = 0; k < count; k++) {
        values[k] = unit->plan_file;
    }
    return fmi_are_known(unit, references, count) ? FMI_OK : FMI_ERROR;
}

FMI int fmi2SetString(fmi_unit *unit, const unsigned references[], size_t count, const char *const values[])
{
    for (size_t k = 0; k < count; k++) {
        if (references[k] != PLAN_FILE_REFERENCE || values[k] == NULL || strlen(values[k]) >= LONGEST_PATH) {
            return fmi_fail(unit, "the only string is %s, a path of under 4096 bytes", "plan_file");
        }
        strcpy(unit->plan_file, values[k]);
    }
    return FMI_OK;
}

/* The standard asks for the rest to exist. They have nothing to do here, or are for what the unit does not offer. */
#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif
#define FMI_NOT_OFFERED { return fmi_fail(unit, "%s is not offered", __func__); }

FMI int fmi2SetDebugLogging(fmi_unit *unit, int is_on, size_t count, const char *const categories[]) { return FMI_OK; }
FMI int fmi2EnterInitializationMode(fmi_unit *unit) { return FMI_OK; }
FMI int fmi2Terminate(fmi_unit *unit) { return FMI_OK; }
FMI int fmi2GetFMUstate(fmi_unit *unit, void **state) FMI_NOT_OFFERED
FMI int fmi2SetFMUstate(fmi_unit *unit, void *state) FMI_NOT_OFFERED
FMI int fmi2FreeFMUstate(fmi_unit *unit, void **state) FMI_NOT_OFFERED
FMI int fmi2SerializedFMUstateSize(fmi_unit *unit, void *state, size_t *size) FMI_NOT_OFFERED
FMI int fmi2SerializeFMUstate(fmi_unit *unit, void *state, char bytes[], size_t size) FMI_NOT_OFFERED
FMI int fmi2DeSerializeFMUstate(fmi_unit *unit, const char bytes[], size_t size, void **state) FMI_NOT_OFFERED
FMI int fmi2GetDirectionalDerivative(fmi_unit *unit, const unsigned unknowns[], size_t unknown_count,
        const unsigned knowns[], size_t known_count, const double seeds[], double slopes[]) FMI_NOT_OFFERED
FMI int fmi2SetRealInputDerivatives(fmi_unit *unit, const unsigned references[], size_t count, const int orders[],
        const double values[]) FMI_NOT_OFFERED
FMI int fmi2GetRealOutputDerivatives(fmi_unit *unit, const unsigned references[], size_t count, const int orders[],
        double values[]) FMI_NOT_OFFERED
FMI int fmi2CancelStep(fmi_unit *unit) FMI_NOT_OFFERED
FMI int fmi2GetStatus(fmi_unit *unit, int kind, int *value) FMI_NOT_OFFERED
FMI int fmi2GetRealStatus(fmi_unit *unit, int kind, double *value) FMI_NOT_OFFERED
FMI int fmi2GetIntegerStatus(fmi_unit *unit, int kind, int *value) FMI_NOT_OFFERED
FMI int fmi2GetBooleanStatus(fmi_unit *unit, int kind, int *value) FMI_NOT_OFFERED
FMI int fmi2GetStringStatus(fmi_unit *unit, int kind, const char **value) FMI_NOT_OFFERED
