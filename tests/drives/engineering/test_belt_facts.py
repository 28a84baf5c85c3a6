import math

import pytest

from drives.engineering import DriveError, describe_belt, families, length_from_rig, rig_profiles
from drives.engineering.catalogue import families_of, other_profiles, profiles


def facts(text, family=""):
    return {str(fact.label): str(fact.value) for fact in describe_belt(text, family)}


@pytest.mark.parametrize(
    ("text", "family", "label", "value"),
    [
        ("SPB 4000", "", "Cross-section", "16.3 mm × 13 mm"),
        ("SPB 4000", "", "Length tolerance by the standard", "± 32 mm to ± 50 mm"),
        ("SPB 4000", "", "Largest difference within a set, by the standard", "6 mm"),
        ("XPB 2000", "", "Largest difference within a set, by the standard", "6 mm"),
        ("SPB 4000", "", "Temperature, special design", "-30 °C to 90 °C"),
        ("B75", "", "Length tolerance by the standard", "+27 mm / −13 mm"),
        ("B75", "pkr", "Pitch of the pattern", "PKR 1: 10 mm"),
        ("3-SPB 4000", "", "Groove pitch", "19 mm"),
        ("B75", "", "Standard", "DIN 2215 / ISO 4184"),
        ("3/5V1400", "", "Length tolerance by the standard", "± 15 mm"),
        ("BB 1700", "", "Length tolerance by the standard", "+11 mm / −22 mm"),
        ("1200-8M-30", "alpha-flex-rf", "Length tolerance", "± 0.6 mm"),
        ("450L100", "alpha-torque-st", "Length tolerance, as centre distance", "± 0.32 mm"),
        ("450L100", "alpha-torque-st", "Width tolerance", "+0.8 mm / −1.3 mm"),
        ("B75", "kk", "Shortest length that can be joined", "500 mm"),
        ("B75", "pkr", "Smallest pulley at low speed", "100.8 mm, below 1 m/s"),
        ("D 200", "pkr", "Top surface", "PKR 5: 5 mm high"),
        ("Anything", "own", "Belt family", "Your own profile"),
    ],
)
def test_facts_match_the_printed_tables(text, family, label, value):
    assert facts(text, family)[label] == value


@pytest.mark.parametrize(
    "text",
    [
        "SPB 4000",
        "XPZ 1250",
        "B75",
        "BX 52",
        "3/HA75",
        "AVX10x1000",
        "BB 2000",
        "VARIO 37x1250",
        "630J6",
        "1200-8M-30",
        "450L100",
        "10 T5/500",
        "RR 8x900",
        "HF 50x2000",
    ],
)
def test_every_family_can_be_described(text):
    for family in families_of(facts(text)["Profile"]):
        described = facts(text, family.slug)
        assert described["Belt family"] == family.name
        assert "°C" in described["Temperature"]


def test_profiles_and_families_name_each_other():
    tables = (profiles(kraftband=False), profiles(kraftband=True), other_profiles())
    assert {row.name for table in tables for row in table.values()} == {
        name for family in families().values() for name in family.profiles
    }


@pytest.mark.parametrize(
    ("profile", "kraftband", "expected"),
    [
        ("spb", False, (900, 2600, 2540, 2622)),
        ("5V/15N", False, (1000, 2589, 2529, 2600)),
        ("B", True, (450, 2359, 2319, 2381)),
        ("22 x 22", False, (750, None, None, 2600)),
    ],
)
def test_length_from_a_rig(profile, kraftband, expected):
    rig = length_from_rig(profile, 1000, kraftband)
    assert (rig.force_n, rig.datum_length_mm, rig.inside_length_mm, rig.outside_length_mm) == expected


@pytest.mark.parametrize("kraftband", [False, True])
def test_each_listed_profile_has_a_rig(kraftband):
    assert all(
        2000 < length_from_rig(name, 1000, kraftband).length_mm <= 3800 for name in rig_profiles(kraftband)
    )


@pytest.mark.parametrize(
    ("profile", "centres_mm", "field"),
    [("8M", 500, "profile"), ("SPB", 190, "centre_distance_mm"), ("SPB", math.nan, "centre_distance_mm")],
)
def test_rig_blames_its_field(profile, centres_mm, field):
    with pytest.raises(DriveError) as caught:
        length_from_rig(profile, centres_mm)
    assert caught.value.field == field
