"""The vector diagram of the dynamic shaft load, in a box 400 wide with y pointing down."""

import math
from collections.abc import Mapping
from typing import Any

LEFT, LENGTH, MAX_RISE, MARGIN = 12, 340, 150, 30


def force_diagram(set_values: Mapping[str, Any]) -> dict[str, float] | None:
    """S1 along the tight span, S2 from its tip along the slack span; the shaft load closes the triangle."""
    forces, wrap_angle_deg = set_values.get("dynamic"), set_values.get("wrap_angle_deg")
    if not forces or not forces["shaft_load_n"] or wrap_angle_deg is None:
        return None
    between = math.radians(abs(180 - wrap_angle_deg))
    along_n = forces["tight_side_n"] + forces["slack_side_n"] * math.cos(between)
    across_n = forces["slack_side_n"] * math.sin(between)
    scale = min(LENGTH / max(along_n, forces["tight_side_n"]), MAX_RISE / max(across_n, 1e-9))
    base_y = MARGIN + across_n * scale
    return {
        "height": base_y + MARGIN,
        "start_x": LEFT,
        "base_y": base_y,
        "joint_x": LEFT + forces["tight_side_n"] * scale,
        "tip_x": LEFT + along_n * scale,
        "tip_y": MARGIN,
    }
