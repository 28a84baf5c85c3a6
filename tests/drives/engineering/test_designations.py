import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drives.engineering import DriveError, parse_belt
from drives.engineering.catalogue import other_profiles, profiles

# Text, canonical text, ribs, then inside, datum and outside length worked out from the conversion tables.
SPELLINGS = [
    ("SPB4000", "SPB 4000", None, 3940, 4000, 4022),
    ("spb-4000 Ld", "SPB 4000", None, 3940, 4000, 4022),
    ("SPB 4 000 mm", "SPB 4000", None, 3940, 4000, 4022),
    ("SPB\u00a04.000", "SPB 4000", None, 3940, 4000, 4022),
    ("SPB 4022 La", "SPB 4000", None, 3940, 4000, 4022),
    ("SPB 2500 Lw", "SPB 2500", None, 2440, 2500, 2522),
    ("SPA 2000 Lp", "SPA 2000", None, 1955, 2000, 2018),
    ("XPZ1250", "XPZ 1250", None, 1212, 1250, 1263),
    ("SPC 6300", "SPC 6300", None, 6217, 6300, 6330),
    ("B75", "B 75", None, 1905, 1945, 1974),
    ("B 75 Li", "B 75", None, 1905, 1945, 1974),
    ("B75/17x1900", "B 75", None, 1905, 1945, 1974),
    ("AX48", "AX 48", None, 1219.2, 1249.2, 1269.2),
    ("BX-52", "BX 52", None, 1320.8, 1360.8, 1389.8),
    ("BX–62", "BX 62", None, 1574.8, 1614.8, 1643.8),
    ("Z 37,5", "Z 37.5", None, 952.5, 974.5, 990.5),
    ("C 420", "C 420", None, 10668, 10726, 10756),
    ('A 300"', "A 300 in", None, 7620, 7650, 7670),
    ("17x1900 Li", "B 1900 Li", None, 1900, 1940, 1969),
    ("17 × 1900", "B 1900 Li", None, 1900, 1940, 1969),
    ("B/17 1900 Li", "B 1900 Li", None, 1900, 1940, 1969),
    ("B 1940 Ld", "B 1940 Ld", None, 1900, 1940, 1969),
    ("X13 1200 Ld", "AX 1200 Ld", None, 1170, 1200, 1220),
    ("5x500", "5x500 Li", None, 500, 511, 519),
    ("6x500", "Y 500 Li", None, 500, 515, 525),
    ("8x1000", "8x1000 Li", None, 1000, 1019, 1031),
    ("20x2000", "20x2000 Li", None, 2000, 2050, 2079),
    ("25x2000", "25x2000 Li", None, 2000, 2060, 2100),
    ("D 200", "D 200", None, 5080, 5155, 5206),
    ("40x5000", "E 5000 Li", None, 5000, 5080, 5157),
    ("5VX1000", "5VX 1000", None, 2469, 2529, 2540),
    ("15N 2540", "5V 1000", None, 2469, 2529, 2540),
    ("9N 1346", "3V 1346 La", None, 1304, 1342, 1346),
    ("8V 3750", "8V 3750", None, 9405, None, 9525),
    ("3/5V1400", "3-5V 1400", 3, 3485, None, 3556),
    ("3R5V1400", "3-5V 1400", 3, 3485, None, 3556),
    ("3-15J 3556", "3-5V 1400", 3, 3485, None, 3556),
    ("4-8V 3750", "4-8V 3750", 4, 9405, None, 9525),
    ("4-8V 3750/25J 9525 La", "4-8V 3750", 4, 9405, None, 9525),
    ("3-SPB 4000", "3-SPB 4000", 3, None, 4000, 4022),
    ("3/B75", "3-B 75", 3, 1905, 1945, 1967),
    ("3/HB75", "3-HB 75", 3, 1905, 1945, 1967),
    ("3HB75", "3-HB 75", 3, 1905, 1945, 1967),
]


def refusal_of(text):
    with pytest.raises(DriveError) as caught:
        parse_belt(text)
    assert caught.value.field == "belt"
    return caught.value


@pytest.mark.parametrize(("text", "designation", "ribs", "inside", "datum", "outside"), SPELLINGS)
def test_reads_each_spelling_in_any_case_and_spacing(text, designation, ribs, inside, datum, outside):
    belt = parse_belt(text)
    assert (belt.designation, belt.ribs, belt.width_mm) == (designation, ribs, None)
    assert (belt.inside_length_mm, belt.datum_length_mm, belt.outside_length_mm) == (inside, datum, outside)
    spread = "".join(char if char.isdigit() else f" {char}\t" for char in text)
    for variant in (text.lower(), text.upper(), spread, designation):
        assert parse_belt(variant) == belt


@pytest.mark.parametrize(
    ("text", "profile", "length_mm"),
    [("SPB 4022 La", "SPB", 4000), ("17x1900", "B", 1940), ("15N 2540", "5V", 2540), ("3/HB75", "HB", 1967)],
)
def test_working_length_is_on_the_line_of_the_pulley_diameters(text, profile, length_mm):
    belt = parse_belt(text)
    assert (belt.profile, belt.length_mm) == (profile, length_mm)


@pytest.mark.parametrize(
    ("text", "candidates"),
    [
        ("B 1900", ["B 1900 Li", "B 1900 Ld"]),
        ("A 300", ["A 300 in", "A 300 Li", "A 300 Ld"]),
        ("5V/15N 2540", ["5V 2540", "5V 1000"]),
        ("8 SPB 4000", ["enter SPB 4000", "8-SPB 4000"]),
        ("4-8V 3750/25J 8000", ["4-8V 3750", "4-8V 8000 La"]),
        ("450L37", ["450L037", "37 PL 1143"]),
        ("B75/13x1900", ["B 75", "A 1900 Li"]),
    ],
)
def test_ambiguous_text_lists_its_candidates(text, candidates):
    error = refusal_of(text)
    assert error.notice.code == "belt_ambiguous"
    assert all(candidate in str(error) for candidate in candidates)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (" ", "required"),
        ("SPB", "belt_unknown"),
        ("4000", "belt_unknown"),
        ("SPX 4000", "belt_unknown"),
        ("B 42 2", "belt_unknown"),
        ("SPB ٤٠٠٠", "belt_unknown"),
        ("SPB 0", "belt_length_out_of_range"),
        ("SPB 75", "belt_length_out_of_range"),
        ("SPB 40000", "belt_length_out_of_range"),
        ("8V 9500 Ld", "length_not_convertible"),
        ("1200-8M", "width_missing"),
        ("1200-8M-0", "width_out_of_range"),
        ("PJ 1600", "ribs_missing"),
        ("HB75", "ribs_missing"),
        ("0/5V1400", "ribs_out_of_range"),
        ("21/5V1400", "ribs_out_of_range"),
        ("3-XPC 2500", "not_a_kraftband"),
        ("3 x XPZ 1250", "count_in_belt"),
        ("SPB 4000".ljust(61), "belt_text_too_long"),
    ],
)
def test_refuses_with_the_cause(text, code):
    assert refusal_of(text).notice.code == code


NAMES = sorted({*profiles(kraftband=False), *profiles(kraftband=True)})
near_designations = st.builds(
    "{}{}{}{}{}{}".format,
    st.sampled_from(["", "", "", "3/", "20-", "2x"]),
    st.sampled_from(NAMES),
    st.sampled_from([" ", "-", ""]),
    st.integers(10, 900) | st.integers(900, 22_000),
    st.sampled_from(["", "", ".5", ",37"]),
    st.sampled_from(["", "", " Li", " Ld", " La", " in", " mm"]),
)


OTHER_BELTS = [
    ("1200-8M-30", "1200-8M-30", "8M", 1200, None, 30),
    ("HTD 1200 8M 30", "1200-8M-30", "8M", 1200, None, 30),
    ("12008M30", "1200-8M-30", "8M", 1200, None, 30),
    ("14M-1400-55", "1400-14M-55", "14M", 1400, None, 55),
    ("450L100", "450L100", "L", 1143, None, 25.4),
    ("124 L 037", "124L037", "L", 314.325, None, 9.4),
    ("700XXH200", "700XXH200", "XXH", 1778, None, 50.8),
    ("25 AT10/1500", "25 AT10/1500", "AT10", 1500, None, 25),
    ("10T5-500", "10 T5/500", "T5", 500, None, 10),
    ("6 PJ 1600", "6 PJ 1600", "PJ", 1600, 6, None),
    ("630J6", "6 PJ 1600.2", "PJ", 1600.2, 6, None),
    ("1065M6", "6 PM 2705.1", "PM", 2705.1, 6, None),
    ("AVX10x1000", "AVX10x1000", "AVX10", 982, None, None),
    ("17A 1000", "17A 1000", "17A", 990, None, None),
    ("HBB 2000", "BB 2000", "BB", None, None, None),
    ("25x22x5000", "25x22 5000", "25x22", None, None, None),
    ("RR 8x1000", "RR8x1000", "RR8", 1000, None, None),
    ("HF 50x2000", "HF 50x2000", "HF", 2000, None, 50),
]


@pytest.mark.parametrize(("text", "designation", "profile", "datum", "ribs", "width"), OTHER_BELTS)
def test_reads_the_other_kinds_of_belt(text, designation, profile, datum, ribs, width):
    belt = parse_belt(text)
    assert (belt.designation, belt.profile, belt.ribs, belt.width_mm) == (designation, profile, ribs, width)
    assert belt.datum_length_mm == pytest.approx(datum, abs=0.01)
    spread = "".join(char if char.isdigit() else f" {char}\t" for char in text)
    assert parse_belt(text.lower()) == parse_belt(spread) == parse_belt(designation) == belt


near_other_designations = st.builds(
    "{}{}{}{}{}{}".format,
    st.just("") | st.integers(1, 50) | st.integers(50, 22_000),
    st.sampled_from(["", "-", " "]),
    st.sampled_from([*other_profiles(), "J", "K", "M"]),
    st.sampled_from(["", "-", "x", " 40x"]),
    st.integers(1, 300) | st.integers(300, 22_000),
    st.sampled_from(["", "", ".5"]),
)


@settings(max_examples=2500, derandomize=True, deadline=None)
@given(near_designations | near_other_designations | st.text(max_size=70))
def test_text_is_refused_or_has_a_designation_that_reads_back(text):
    try:
        belt = parse_belt(text)
    except DriveError:
        assert "{" not in str(refusal_of(text))
    else:
        assert belt.designation.isascii()
        assert len(belt.designation) <= 24
        assert parse_belt(belt.designation) == belt
