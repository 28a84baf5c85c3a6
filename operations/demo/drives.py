"""The demo plant's drives. All made up, but sized like real ones."""

from typing import Any


def _drive(
    belt: str, count: int, kw: float, rpm: float, driver: float, driven: float, c2: float, **more: Any
) -> dict[str, Any]:
    sizes = {"driver_diameter_mm": driver, "driven_diameter_mm": driven}
    return (
        {"belt": belt, "belt_count": count, "power_kw": kw, "driver_rpm": rpm, "service_factor": c2}
        | sizes
        | more
    )


# Code prefix, machine name, and the drive's fields.
KINDS: tuple[tuple[str, str, dict[str, Any]], ...] = (
    ("F", "Exhaust fan", _drive("SPB 4000", 8, 132, 1485, 280, 500, 1.3)),
    ("P", "Cooling water pump", _drive("XPZ 1250", 3, 7.5, 2900, 100, 160, 1.2)),
    ("C", "Screw compressor", _drive("5VX1000", 4, 55, 1780, 228.6, 355.6, 1.4)),
    ("AH", "Supply air fan", _drive("B75", 3, 7.5, 1460, 140, 280, 1.2)),
    ("CR", "Jaw crusher", _drive("4-8V 3750", 4, 710, 989.7, 500, 1600, 1.6, rib_count=18)),
    ("M", "Paddle mixer", _drive("SPA 2000", 4, 18.5, 1470, 160, 400, 1.3, belt_family="red-power-3")),
    ("BL", "Roots blower", _drive("XPB 2240", 3, 45, 2950, 180, 250, 1.4)),
    ("DF", "Dust filter fan", _drive("SPZ 1600", 3, 5.5, 1450, 112, 180, 1.2)),
    ("HM", "Hammer mill", _drive("SPC 5000", 6, 160, 1488, 355, 560, 1.6)),
    ("SC", "Vibrating screen", _drive("CX 105", 2, 15, 970, 224, 315, 1.4)),
    ("BE", "Bucket elevator", _drive("3-SPB 3150", 1, 30, 1470, 200, 630, 1.4)),
    ("VP", "Vacuum pump", _drive("AX48", 2, 4, 1440, 112, 180, 1.2)),
    ("SP", "Slurry pump", _drive("XPC 3150", 4, 90, 1480, 280, 450, 1.4)),
    ("CT", "Cooling tower fan", _drive("3/5V1400", 1, 30, 1775, 203.2, 800, 1.3)),
    (
        "TX",
        "Metering screw",
        {
            "belt": "1200-8M-30",
            "belt_family": "alpha-flex-rf",
            "power_kw": 5.5,
            "driver_rpm": 1450,
            "driver_teeth": 36,
            "driven_teeth": 56,
        },
    ),
    ("GR", "Sample grinder", _drive("12 PJ 1600", 1, 3, 2880, 80, 160, 1.2)),
    ("RF", "Rotary feeder", _drive("XPA 1400", 2, 5.5, 960, 125, 250, 1.3)),
)
# Site, area and hours of running per day.
AREAS = (
    ("Demo works", "Kiln", 24),
    ("Demo works", "Raw mill", 24),
    ("Demo works", "Packing", 16),
    ("Demo works", "Utilities", 24),
    ("Demo quarry", "Crushing", 10),
)
