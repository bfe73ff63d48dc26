"""Close the loop around a Basilisk satellite with a body-fixed thruster. It needs `pip install bsk`.

The host steps guidance once a minute. It turns for each burn when `next_burn` says, holds the thrust back until the
satellite points within 5 deg, and times the cut-offs itself.
"""

import math

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import attTrackingError, mrpSteering, rateServoFullNonlinear, rwMotorTorque
from Basilisk.simulation import reactionWheelStateEffector, simpleNav, spacecraft, thrusterDynamicEffector
from Basilisk.utilities import SimulationBaseClass, macros, simIncludeGravBody, simIncludeRW, simIncludeThruster
from scipy.spatial.transform import Rotation

import guidance as g

VEHICLE = g.Vehicle(mass_kg=150.0, thrust_n=0.013, isp_s=1375.0)
SETTINGS = g.Settings(step_s=60, max_slew_deg_s=0.5)
INERTIA_KG_M2 = np.diag([12.0, 15.0, 18.0])
RADIUS_KM, MU_KM3_S2 = 6878.137, 398600.4418
SPEED_KM_S = math.sqrt(MU_KM3_S2 / RADIUS_KM)
START = g.Navigation(0.0, (RADIUS_KM, 0.0, 0.0), (0.0, 0.6 * SPEED_KM_S, 0.8 * SPEED_KM_S))
IDLE = (1.0, 0.0, 0.0)  # Between burns the thrust axis points up, 90 deg from the track.
TURN_S = 420.0  # A half turn takes 360 s.
POINTED_DEG = 5.0


class Satellite:
    """Basilisk's, with three wheels and a thruster that pushes along the body's X axis."""

    def __init__(self) -> None:
        self.simulation = SimulationBaseClass.SimBaseClass()
        self.simulation.CreateNewProcess("all").addTask(self.simulation.CreateNewTask("all", macros.sec2nano(0.5)))
        self.body = body = spacecraft.Spacecraft()
        body.hub.mHub, body.hub.IHubPntBc_B = VEHICLE.mass_kg, INERTIA_KG_M2.tolist()
        body.hub.r_CN_NInit, body.hub.v_CN_NInit = 1e3 * np.array(START[1:])
        body.hub.sigma_BNInit = _attitude(START, IDLE).as_mrp()
        self._gravity, self._wheels = simIncludeGravBody.gravBodyFactory(), simIncludeRW.rwFactory()
        earth = self._gravity.createEarth()
        earth.isCentralBody, earth.mu = True, 1e9 * MU_KM3_S2
        self._gravity.addBodiesTo(body)
        for axis in np.eye(3):
            self._wheels.create("Honeywell_HR12", axis, maxMomentum=12.0)
        wheels, thruster = reactionWheelStateEffector.ReactionWheelStateEffector(), self._thruster()
        self._wheels.addToSpacecraft("wheels", wheels, body)
        self._models = (*self._attitude_control(wheels), wheels, thruster, body)
        for model in self._models:
            self.simulation.AddModelToTask("all", model)
        self.time_s = 0.0
        self.simulation.InitializeSimulation()
        self._run(0.0)

    def _thruster(self) -> thrusterDynamicEffector.ThrusterDynamicEffector:
        thruster, factory = thrusterDynamicEffector.ThrusterDynamicEffector(), simIncludeThruster.thrusterFactory()
        factory.create("Blank_Thruster", [-0.4, 0, 0], [1, 0, 0], MaxThrust=VEHICLE.thrust_n, steadyIsp=VEHICLE.isp_s)
        factory.addToSpacecraft("thruster", thruster, self.body)
        self._firing = messaging.THRArrayOnTimeCmdMsg()
        thruster.cmdsInMsg.subscribeTo(self._firing)
        return thruster

    def _attitude_control(self, wheels: reactionWheelStateEffector.ReactionWheelStateEffector) -> tuple[object, ...]:
        navigation, error = simpleNav.SimpleNav(), attTrackingError.attTrackingError()
        steering, servo = mrpSteering.mrpSteering(), rateServoFullNonlinear.rateServoFullNonlinear()
        torque = rwMotorTorque.rwMotorTorque()
        steering.K1, steering.K3, steering.omega_max = 0.4, 2.0, math.radians(SETTINGS.max_slew_deg_s)
        servo.P, servo.Ki, torque.controlAxes_B = 8.0, -1.0, np.eye(3).ravel()
        self._reference, self._wheel_layout = messaging.AttRefMsg(), self._wheels.getConfigMessage()
        inertia = messaging.VehicleConfigMsgPayload(ISCPntB_B=INERTIA_KG_M2.ravel().tolist())
        self._inertia = messaging.VehicleConfigMsg().write(inertia)
        self._reference.write(messaging.AttRefMsgPayload(sigma_RN=_attitude(START, IDLE).as_mrp()))
        for reader, message in (
            (navigation.scStateInMsg, self.body.scStateOutMsg),
            (error.attNavInMsg, navigation.attOutMsg),
            (error.attRefInMsg, self._reference),
            (steering.guidInMsg, error.attGuidOutMsg),
            (servo.guidInMsg, error.attGuidOutMsg),
            (servo.rateSteeringInMsg, steering.rateCmdOutMsg),
            (servo.vehConfigInMsg, self._inertia),
            (servo.rwParamsInMsg, self._wheel_layout),
            (servo.rwSpeedsInMsg, wheels.rwSpeedOutMsg),
            (torque.vehControlInMsg, servo.cmdTorqueOutMsg),
            (torque.rwParamsInMsg, self._wheel_layout),
            (wheels.rwMotorCmdInMsg, torque.rwMotorTorqueOutMsg),
        ):
            reader.subscribeTo(message)
        return navigation, error, steering, servo, torque

    def _run(self, duration_s: float) -> None:
        self.time_s += duration_s
        self.simulation.ConfigureStopTime(macros.sec2nano(self.time_s))
        self.simulation.ExecuteSimulation()

    def navigation(self) -> g.Navigation:
        state = self.body.scStateOutMsg.read()
        return g.Navigation(self.time_s, 1e-3 * np.array(state.r_BN_N), 1e-3 * np.array(state.v_BN_N))

    def fly_a_second(self, direction: tuple[float, ...], wanted_s: float) -> float:
        """Point along a direction in RTN, and fire for up to `wanted_s` if that has been reached. Returns the time."""
        state = self.navigation()
        wanted, real = _attitude(state, direction), Rotation.from_mrp(self.body.scStateOutMsg.read().sigma_BN)
        orbit_rate = np.cross(state.position_km, state.velocity_km_s) / np.dot(state.position_km, state.position_km)
        self._reference.write(messaging.AttRefMsgPayload(sigma_RN=wanted.as_mrp(), omega_RN_N=orbit_rate))
        is_pointed = wanted.apply((1, 0, 0)) @ real.apply((1, 0, 0)) > math.cos(math.radians(POINTED_DEG))
        on_s = min(max(wanted_s, 0.0), 1.0) if is_pointed else 0.0
        self._firing.write(messaging.THRArrayOnTimeCmdMsgPayload(OnTimeRequest=[on_s]), macros.sec2nano(self.time_s))
        self._run(1.0)
        return on_s


def _attitude(state: g.Navigation, direction: tuple[float, ...]) -> Rotation:
    """With the X axis along a direction in RTN, and the Z axis near the orbit normal."""
    up, pole = state.position_km, np.cross(state.position_km, state.velocity_km_s)
    local_axes = np.array([axis / np.linalg.norm(axis) for axis in (up, np.cross(pole, up), pole)])
    radial, transverse, normal = direction
    turn = Rotation.from_euler("ZY", [math.atan2(transverse, radial), -math.asin(normal)])
    return Rotation.from_matrix(local_axes.T) * turn


def fly(plan: g.Plan | g.TransferPlan) -> tuple[Satellite, list[g.Event]]:
    satellite, guidance, events = Satellite(), g.Guidance(plan), []
    report = g.ThrusterReport(g.ThrusterState.OFF, 0.0)
    guidance.start()
    while True:
        command = guidance.step(satellite.time_s, satellite.navigation(), report)
        if command.resolve_due:
            guidance.resolve()
        events += guidance.events(len(events))
        if command.mode in (g.Mode.ARRIVED, g.Mode.ABORTED):
            return satellite, events
        burn = guidance.next_burn()
        is_due = burn is not None and burn.start_s < satellite.time_s + TURN_S
        direction = burn.direction if is_due else IDLE
        wanted_s = 0.0
        if command.thrust:
            wanted_s = command.duration_s if command.cuts_off else SETTINGS.step_s
        fired_s = [satellite.fly_a_second(direction, wanted_s - second) for second in range(round(SETTINGS.step_s))]
        state = g.ThrusterState.STARTING if wanted_s == SETTINGS.step_s else g.ThrusterState.OFF
        report = g.ThrusterReport(g.ThrusterState.FIRING if fired_s[-1] else state, VEHICLE.thrust_n * sum(fired_s))


if __name__ == "__main__":
    raising = g.plan_transfer(VEHICLE, START, g.Target(semi_major_axis_km=RADIUS_KM + 3), settings=SETTINGS)
    flown, log = fly(raising)
    print(f"{log[-1].detail.name} after {flown.time_s:.0f} s; the plan takes {raising.duration_s:.0f} s")
