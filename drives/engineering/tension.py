"""The tension formulas of the manual. Tension and mass are per belt, or per rib of a kraftband."""

import math

# The rule of Optibelt's rubber timing belt manual, as shares of the circumferential force and of the span.
TIMING_TENSION_SHARE = 0.55
TIMING_TEST_FORCE_SHARE = 1 / 20
TIMING_DEFLECTION_PER_SPAN = 1 / 50


def belt_speed_m_s(*, diameter_mm: float, rpm: float) -> float:
    return math.pi * diameter_mm * rpm / 60_000


def static_tension_n(
    *,
    design_power_kw: float,
    arc_factor: float,
    strand_count: int,
    speed_m_s: float,
    centrifugal_factor: float,
) -> float:
    """T = 500 (2.04 − c1) P_B / (c1 z v) + k v², the least that carries the power with normal slip."""
    for_power_n = 500 * (2.04 - arc_factor) * design_power_kw / (arc_factor * strand_count * speed_m_s)
    return for_power_n + centrifugal_factor * speed_m_s**2


def static_shaft_load_n(*, tension_n: float, wrap_angle_deg: float, strand_count: int) -> float:
    """S_a = 2 T sin(β / 2) z"""
    return 2 * tension_n * math.sin(math.radians(wrap_angle_deg / 2)) * strand_count


def tight_side_n(*, design_power_kw: float, arc_factor: float, speed_m_s: float) -> float:
    """S1 = 1020 P_B / (c1 v), of the whole set."""
    return 1020 * design_power_kw / (arc_factor * speed_m_s)


def slack_side_n(*, design_power_kw: float, arc_factor: float, speed_m_s: float) -> float:
    """S2 = 1000 (1.02 − c1) P_B / (c1 v), of the whole set."""
    return 1000 * (1.02 - arc_factor) * design_power_kw / (arc_factor * speed_m_s)


def dynamic_shaft_load_n(*, tight_n: float, slack_n: float, wrap_angle_deg: float) -> float:
    """√(S1² + S2² − 2 S1 S2 cos β). The cosine is negative on an ordinary drive, so the two add up."""
    return math.sqrt(tight_n**2 + slack_n**2 - 2 * tight_n * slack_n * math.cos(math.radians(wrap_angle_deg)))


def circumferential_force_n(*, power_kw: float, speed_m_s: float) -> float:
    """F_U = 1000 P / v"""
    return 1000 * power_kw / speed_m_s


def span_frequency_hz(*, tension_n: float, mass_kg_per_m: float, span_mm: float) -> float:
    """Natural frequency of the free span. `span_mm` is the span, not the belt's length."""
    return math.sqrt(tension_n / (4 * mass_kg_per_m)) / (span_mm / 1000)


def span_tension_n(*, frequency_hz: float, mass_kg_per_m: float, span_mm: float) -> float:
    """T = 4 m L² f², the inverse of `span_frequency_hz`."""
    return 4 * mass_kg_per_m * (span_mm / 1000 * frequency_hz) ** 2
