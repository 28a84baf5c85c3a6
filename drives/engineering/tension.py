"""The tension formulas of the manual. Tension and mass are per belt, or per rib of a kraftband."""

import math

# New V-belts are fitted tighter, because they relax in their first hours.
INITIAL_TENSION_FACTOR = 1.3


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


def span_frequency_hz(*, tension_n: float, mass_kg_per_m: float, span_mm: float) -> float:
    """Natural frequency of the free span. `span_mm` is the span, not the belt's length."""
    return math.sqrt(tension_n / (4 * mass_kg_per_m)) / (span_mm / 1000)


def span_tension_n(*, frequency_hz: float, mass_kg_per_m: float, span_mm: float) -> float:
    """T = 4 m L² f², the inverse of `span_frequency_hz`."""
    return 4 * mass_kg_per_m * (span_mm / 1000 * frequency_hz) ** 2
