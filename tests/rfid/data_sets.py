"""The worked example of docs/label-format.md, and a strategy for every valid data set."""

from hypothesis import strategies as st

from rfid.dataset import DataSet

FAN_ID = 12345674
FAN = DataSet(
    revision=3,
    code="FAN-01",
    belt="SPB 4000",
    belt_count=8,
    span_mm=1378,
    mass_kg_per_m=0.195,
    initial_tension_n=782.6,
    service_tension_n=602,
    tolerance_lower_pct=10,
    tolerance_upper_pct=10,
)
# Assembled from the format's table with Node's Buffer and zlib.
FAN_TEXT = "AQAAAAMIRKxAAD5HrhREQ6ZmRBaAAABkAGQIU1BCIDQwMDBGQU4tMDEEJeCg"

drive_ids = st.integers(10_000_000, 99_999_999)
quantities = st.floats(1e-6, 1e9) | st.floats(0.003, 2)
data_sets = st.builds(
    DataSet,
    revision=st.integers(0, 2**32 - 1),
    code=st.text(st.characters(exclude_categories=["Cc", "Cs"]), max_size=64),
    belt=st.text(st.characters(min_codepoint=32, max_codepoint=126), min_size=1, max_size=24),
    belt_count=st.integers(1, 200),
    span_mm=st.none() | quantities,
    mass_kg_per_m=st.none() | quantities,
    initial_tension_n=quantities,
    service_tension_n=quantities,
    tolerance_lower_pct=st.integers(0, 1000).map(lambda tenths: tenths / 10),
    tolerance_upper_pct=st.integers(0, 10_000).map(lambda tenths: tenths / 10),
    code_shortened=st.booleans(),
)
