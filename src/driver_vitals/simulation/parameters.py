"""The constants of one virtual driver. Equation numbers are those of Kaneko and others (2019)."""

from dataclasses import dataclass, field
from pathlib import Path

from driver_vitals.core.resources import resource_path
from driver_vitals.core.settings import Settings, setting

WAVE_RATE_HZ = 1000.0  # the heart's step, and the rate of every simulated wave
DYN_CM2_PER_MMHG = 1333.22

# The report's measured driver (table 2.7), about whom the stroke volume law is written.
REFERENCE_SYSTOLIC_MMHG = 125.5
REFERENCE_INTERVAL_S = 1.045


@dataclass(frozen=True)
class HeartParameters(Settings):
    """The baroreflex, under the report's symbols. All are as printed but `v_p_hat`, `xi_noise`."""

    k1: float = setting(0.02, "2.1: baroreceptor gain on pressure, per mmHg", 0, 0.1)
    p0_mmhg: float = setting(50.0, "2.1: baroreceptor threshold", 0, 150)
    k2: float = setting(0.00125, "2.1: baroreceptor gain on the slope, s per mmHg", 0, 0.01)
    xi: float = setting(0.16, "2.1: resting baroreceptor activity", -1, 1)
    xi_noise: float = setting(0.015, "standard deviation of a slow, seeded drift of xi", 0, 0.2)
    v_s0: float = setting(0.95, "2.2: resting sympathetic activity", 0, 3)
    k_s_b: float = setting(0.8, "2.2: sympathetic inhibition by the baroreceptors", 0, 3)
    k_s_r: float = setting(0.0003, "2.2: sympathetic drive by breathing", 0, 0.5)
    k_p: float = setting(1.1, "2.3: vagal gain", 0, 5)
    v_p0: float = setting(0.01, "2.3: resting vagal activity", 0, 0.2)
    k_p_b: float = setting(0.036, "2.3: vagal drive by the baroreceptors", 0, 0.2)
    k_p_r: float = setting(0.0045, "2.3: vagal drive by breathing", 0, 0.05)
    t_resp_s: float = setting(3.5, "2.5: breathing period at v_trig", 1, 10)
    g: float = setting(0.2, "2.5: pull of the baroreceptors on breathing, per s", 0, 1)
    v_trig: float = setting(1.3, "2.5: baroreceptor activity that leaves breathing alone", 0, 3)
    tau_cne_s: float = setting(2.0, "2.6: decay of cardiac noradrenaline", 0.1, 20)
    k_cne_s: float = setting(0.7, "2.6: release of cardiac noradrenaline, per s", 0, 5)
    theta_cne_s: float = setting(1.65, "2.6: delay of cardiac noradrenaline", 0.01, 8)
    tau_vne_s: float = setting(2.0, "2.7: decay of vascular noradrenaline", 0.1, 20)
    k_vne_s: float = setting(0.5, "2.7: release of vascular noradrenaline, per s", 0, 5)
    theta_vne_s: float = setting(2.0, "2.7: delay of vascular noradrenaline", 0.01, 8)
    k_v: float = setting(0.2, "2.7: resting vascular drive", 0, 2)
    k_phi_cne: float = setting(1.6, "2.8: speeding of the sinus node by noradrenaline", 0, 10)
    c_cne_hat: float = setting(2.0, "2.8: saturation of cardiac noradrenaline", 0.01, 20)
    n_cne: float = setting(2.0, "2.8: steepness of that saturation", 1, 6)
    k_phi_p: float = setting(9.5, "2.8: slowing of the sinus node by the vagus", 0, 30)
    v_p_hat: float = setting(2.5, "2.8: saturation of vagal activity; chosen here", 0.01, 20)
    n_p: float = setting(2.0, "2.8: steepness of that saturation", 1, 6)
    theta_p_s: float = setting(0.5, "2.8: vagal delay", 0.01, 8)
    t0_s: float = setting(0.7, "2.8: the sinus node's own period", 0.2, 2)
    s0_mmhg: float = setting(-13.8, "2.9: offset of contractility", -50, 50)
    k_s_c_mmhg: float = setting(10.0, "2.9: contractility from cardiac noradrenaline", 0, 100)
    k_s_t_mmhg_s: float = setting(45.0, "2.9: contractility from the last interval", 0, 100)
    k_s_v_mmhg: float = setting(20.0, "2.9: contractility from vascular noradrenaline", 0, 100)
    s_hat_mmhg: float = setting(70.0, "2.9: saturation of contractility", 1, 200)
    n_s: float = setting(2.5, "2.9: steepness of that saturation", 1, 6)
    tau_v0_s: float = setting(2.8, "2.10: diastolic time constant without noradrenaline", 0.5, 10)
    tau_v_bar_s: float = setting(1.2, "2.10: its shortening by noradrenaline", 0, 5)
    c_vne_hat: float = setting(1.0, "2.10: saturation of vascular noradrenaline", 0.01, 20)
    n_vne: float = setting(1.5, "2.10: steepness of that saturation", 1, 6)


@dataclass(frozen=True)
class StrokeParameters(Settings):
    """Equation 2.29 and the inflow curve, whose figures the report does not give."""

    volume_ml: float = setting(71.0, "stroke volume at 125.5 mmHg and 1.045 s", 10, 500)
    systolic_exponent: float = setting(-0.2, "2.29: A2, on the last systolic pressure", -1, 1)
    volume_exponent: float = setting(0.2, "2.29: A3, on the last stroke volume", -0.9, 0.9)
    interval_exponent: float = setting(0.4, "2.29: A4, on this beat's interval", -1, 1)
    ejection_s: float = setting(0.3, "duration of the ejection", 0.1, 0.5)


@dataclass(frozen=True)
class VesselParameters(Settings):
    """The blood, the arterial walls and the structured trees."""

    density_g_cm3: float = setting(1.055, "2.17: density of blood", 0.5, 2)
    viscosity_poise: float = setting(0.049, "2.17: viscosity of blood", 0.005, 0.2)
    external_mmhg: float = setting(5.0, "2.18: pressure outside the arteries", -20, 50)
    stiffness_factor: float = setting(1.0, "2.19: factor on the stiffness of every wall", 0.05, 5)
    outlet_mmhg: float = setting(60.0, "pressure at the ends of the structured trees", 0, 120)
    offset_mmhg: float = setting(
        0.0, "chronic hypertension: raises the outlets and the reflex's set point alike", -30, 60
    )
    junction_loss: str = setting(
        "angles", "2.39 with each branch's angle, or the older 2.22", choices=("angles", "older")
    )
    older_angle_deg: float = setting(45.0, "2.22: the one angle of the older loss", 0, 90)

    @property
    def resting_mmhg(self) -> float:
        """Where the pressure ends without flow. The trees feel the external pressure too."""
        squeeze_mmhg = self.external_mmhg - VesselParameters.external_mmhg
        return self.outlet_mmhg + self.offset_mmhg + squeeze_mmhg


@dataclass(frozen=True)
class BodyParameters(Settings):
    """How the driver's body carries vibration to the seat."""

    coupling: float = setting(1.0, "size of the pulse at the seat; less in a thick coat", 0, 10)
    first_sound_hz: float = setting(28.0, "pitch of the first heart sound at the back", 10, 45)
    second_sound_hz: float = setting(40.0, "pitch of the second heart sound", 10, 48)
    second_sound_ratio: float = setting(0.6, "size of the second sound against the first", 0, 3)
    breathing_size: float = setting(1.5, "size of breathing; a normal beat is about 1", 0, 20)
    beat_scatter: float = setting(0.06, "relative scatter of the sounds from beat to beat", 0, 0.5)


@dataclass(frozen=True)
class Physiology:
    """One driver. The fields are the keys of a driver file."""

    heart: HeartParameters = field(default_factory=HeartParameters)
    stroke: StrokeParameters = field(default_factory=StrokeParameters)
    vessels: VesselParameters = field(default_factory=VesselParameters)
    body: BodyParameters = field(default_factory=BodyParameters)
    anatomy: Path = field(default_factory=lambda: resource_path("config", "anatomy.yaml"))
