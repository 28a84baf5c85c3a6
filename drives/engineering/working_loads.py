"""The working of the running forces and of a timing belt's rating."""

from collections.abc import Iterator

from .drive_setup import Setup
from .layout import lay_out
from .loads import cord_pull_n
from .set_values import SetValues
from .steps import DATA_SHEET, MANUAL, TIMING_RULE, Step, step_of
from .timing import data_sheet


def dynamic_steps(setup: Setup, values: SetValues) -> Iterator[Step | None]:
    if values.dynamic is None:
        return
    power, c1, v = values.design_power_kw, values.arc_factor, setup.speed_m_s
    tight, slack = values.dynamic.tight_side_n, values.dynamic.slack_side_n
    yield step_of(
        "tight_side_n",
        tight,
        "S₁ = 1020 · P_B / (c₁ · v)",
        "1020 · {} / ({} · {})",
        power,
        c1,
        v,
        source=MANUAL,
    )
    yield step_of(
        "slack_side_n",
        slack,
        "S₂ = 1000 · (1.02 − c₁) · P_B / (c₁ · v)",
        "1000 · (1.02 − {}) · {} / ({} · {})",
        c1,
        power,
        c1,
        v,
        source=MANUAL,
    )
    yield step_of(
        "shaft_load_n",
        values.dynamic.shaft_load_n,
        "S_dyn = √(S₁² + S₂² − 2 · S₁ · S₂ · cos β)",
        "√({}² + {}² − 2 · {} · {} · cos {}°)",
        tight,
        slack,
        tight,
        slack,
        values.wrap_angle_deg,
        source=MANUAL,
    )


def rating_steps(setup: Setup, values: SetValues) -> Iterator[Step | None]:
    rating, rpm = values.rating, setup.pulley_rpm(setup.small_mm)
    if rating is None or rpm is None:
        return
    sheet, layout = data_sheet(setup.family.data_sheet), lay_out(setup, [])
    power, force = sheet.per_tooth(rpm) or (None, None)
    teeth, width_mm, in_mesh, most = (
        setup.small_teeth,
        setup.belt.width_mm,
        rating.teeth_in_mesh,
        sheet.most_teeth_in_mesh,
    )
    if setup.inputs.wrap_angle_deg:
        yield step_of(
            "teeth_in_mesh",
            in_mesh,
            f"z_e = min({most}, ⌊z_k · β / 360⌋)",
            "min({}, ⌊{} · {} / 360⌋)",
            most,
            teeth,
            values.wrap_angle_deg,
            source=DATA_SHEET,
        )
    else:
        yield step_of(
            "teeth_in_mesh",
            in_mesh,
            f"z_e = min({most}, ⌊z_k / 6 · (3 − (D − d) / a)⌋)",
            "min({}, ⌊{} / 6 · (3 − {})⌋)",
            most,
            teeth,
            round(layout.difference_over_centres or 0, 9),
            source=TIMING_RULE,
        )
    yield step_of(
        "rated_power_kw",
        rating.power_kw,
        "P_N = P_spec · z_k · z_e · b / 1000",
        "{} · {} · {} · {} / 1000",
        power,
        teeth,
        in_mesh,
        width_mm,
        source=DATA_SHEET,
    )
    yield step_of(
        "rated_force_n",
        rating.force_n,
        "F_N = F_spec · z_e · b",
        "{} · {} · {}",
        force,
        in_mesh,
        width_mm,
        source=DATA_SHEET,
    )
    yield step_of(
        "rated_torque_nm",
        rating.torque_nm,
        "M_N = F_N · z_k · t / (2000 · π)",
        "{} · {} · {} / (2000 · π)",
        rating.force_n,
        teeth,
        sheet.pitch_mm,
        source=DATA_SHEET,
    )
    yield step_of(
        "load_pct",
        rating.load_pct,
        "q = 100 · P_B / (z · P_N)",
        "100 · {} / ({} · {})",
        values.design_power_kw,
        setup.strand_count,
        rating.power_kw,
    )
    tension_n = values.service.tension_n
    yield step_of(
        "cord_force_n",
        rating.cord_force_n,
        "F_cord = T + F_U / 2",
        "{} + {} / 2",
        tension_n,
        cord_pull_n(setup, tension_n),
        source=TIMING_RULE,
    )
