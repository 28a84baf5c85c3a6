import ndef
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rfid.reader import ReaderError, Tag
from tests.rfid.data_sets import FAN, FAN_ID
from tests.rfid.reader.bench import (
    FAN_MESSAGE,
    FAN_URI,
    TEXT_MESSAGE,
    DirectLink,
    holding,
    patched,
    tap,
    uri_for,
)
from tests.services.tags import (
    FAILED,
    Iso15693,
    Ntag,
    iso15693,
    mifare_classic,
    ntag213,
    ntag215,
    ntag216,
    slix2,
)

CHIPS = [ntag213, ntag215, ntag216, slix2]


def refusal(emulated, uri=FAN_URI, **options):
    """The code of a write that must fail and change nothing."""
    before = bytes(emulated.memory)
    with pytest.raises(ReaderError) as caught:
        tap(emulated).write(uri, **options)
    assert emulated.memory == before
    return caught.value.code


def filling(size):
    """A URI whose message has `size` bytes: 5 before the text in a short record, 8 in a long one."""
    return "https://" + "x" * (size - (5 if size < 260 else 8))


@pytest.mark.parametrize(
    ("make", "chip", "capacity"),
    [
        (ntag213, "NTAG213", 137),
        (ntag215, "NTAG215", 492),
        (ntag216, "NTAG216", 868),
        (slix2, "ICODE SLIX2", 308),
        (lambda: slix2(formatted=False), "ICODE SLIX2", 308),
        (lambda: slix2("E004010000000001"), "ICODE SLIX2", 308),
        (lambda: iso15693("E0040150A1B2C3D4", blocks=28), "ICODE SLIX", 102),
        (lambda: patched(iso15693(), 0, "E2400000 0000001F 0300FE"), "ISO 15693 tag", 246),
    ],
)
def test_a_blank_tag_takes_a_message_up_to_its_capacity(make, chip, capacity):
    emulated = make()
    blank = tap(emulated).read()
    assert (blank.uid, blank.chip, blank.state) == (emulated.uid, chip, "blank")
    assert (blank.capacity, blank.writable) == (capacity, True)
    assert refusal(emulated, filling(capacity + 1)) == "too_small"
    assert emulated.writes == []
    assert tap(emulated).write(filling(capacity)).uri == filling(capacity)
    assert all(block in emulated.user_blocks for block, _ in emulated.writes)


def test_the_bytes_on_an_ntag213_are_those_documented():
    emulated = ntag213()
    reading = tap(emulated).write(FAN_URI)
    assert (reading.state, reading.drive_id, reading.data_set) == ("drive", FAN_ID, FAN)
    assert emulated.memory[16:160] == (bytes.fromhex("0103A00C34 035E") + FAN_MESSAGE + b"\xfe").ljust(
        144, b"\0"
    )


def test_an_unformatted_label_gets_a_capability_container():
    emulated = slix2(formatted=False)
    tap(emulated).write(FAN_URI)
    assert emulated.memory == (bytes.fromhex("E1402700 035E") + FAN_MESSAGE + b"\xfe").ljust(320, b"\0")


@pytest.mark.parametrize("uid", ["E0040108A1B2C3D4", "E0040108A1B2C3E0"])
def test_a_reader_may_send_an_iso_15693_uid_either_way_round(uid):
    emulated = slix2(uid)
    assert tap(emulated).uid == uid
    emulated._sent_uid = lambda: bytes.fromhex(uid)
    assert tap(emulated).uid == uid


@pytest.mark.parametrize("make", CHIPS)
def test_other_data_and_other_drives_go_only_on_request(make):
    emulated = holding(make(), TEXT_MESSAGE)
    assert refusal(emulated) == "foreign"
    tap(emulated).write(uri_for(87654321, code="A LONGER CODE"), overwrite=True)
    assert refusal(emulated) == "other_drive"
    tap(emulated).write(uri_for(revision=2), overwrite=True)
    assert tap(emulated).write(FAN_URI).data_set == FAN
    assert emulated.memory == holding(make(), FAN_MESSAGE).memory


def test_a_foreign_message_behind_a_long_length():
    records = [ndef.UriRecord("https://example.com/spool"), ndef.Record("application/cbor", data=bytes(245))]
    reading = tap(holding(slix2(), b"".join(ndef.message_encoder(records)))).read()
    assert (reading.state, reading.uri) == ("foreign", "https://example.com/spool")
    assert "a URI, a record of type 'application/cbor'" in reading.detail


@pytest.mark.parametrize(
    ("emulated", "state"),
    [
        (holding(ntag213(), FAN_MESSAGE.replace(b"RKx", b"RKy")), "damaged"),
        (holding(ntag213(), FAN_MESSAGE[:50]), "damaged"),
        (patched(ntag213(), 21, "03F0"), "damaged"),
        (holding(ntag213(), b"\xd0\0\0"), "blank"),
        (patched(ntag215(), 16, "000000"), "blank"),
        (patched(ntag215(), 16, "FD024142FE"), "foreign"),
        (patched(slix2(formatted=False), 200, "41"), "foreign"),
    ],
)
def test_odd_contents(emulated, state):
    reading = tap(emulated).read()
    assert (reading.state, reading.data_set) == (state, None)
    assert tap(emulated).write(FAN_URI, overwrite=state == "foreign").data_set == FAN


@pytest.mark.parametrize(
    ("emulated", "code"),
    [
        (patched(ntag213(), 15, "0F"), "locked"),
        (patched(ntag213(), 10, "1000"), "locked"),
        (patched(ntag215(), 10, "0080"), "locked"),
        (patched(ntag213(), 160, "0400"), "locked"),
        (patched(ntag216(), 904, "0001"), "locked"),
        (patched(slix2(), 1, "43"), "locked"),
        (patched(slix2(), 1, "42"), "protected"),
        (patched(ntag213(), -13, "00"), "protected"),
        (patched(ntag215(), -13, "14"), "protected"),
        (patched(ntag213(), -13, "0480"), "protected"),
        (patched(ntag213(), -13, "0080"), "protected"),
        (patched(ntag216(), -13, "E280"), "protected"),
        (patched(ntag213(), -16, "44000A"), "unsupported"),
        (patched(ntag215(), 12, "F110FFEE"), "unsupported"),
        (patched(ntag213(), 12, "00000000"), "unsupported"),
        (patched(ntag213(), 13, "20"), "unsupported"),
        (Ntag("04112233445566", 41, "E1101000 0300FE00"), "unsupported"),
        (mifare_classic(), "unsupported"),
    ],
)
def test_a_refused_tag_is_sent_no_write(emulated, code):
    assert not tap(emulated).read().writable
    assert refusal(emulated, overwrite=True) == code
    assert emulated.writes == []


def test_a_password_on_the_configuration_alone_is_no_obstacle():
    emulated = ntag213()
    emulated.protect(41)
    assert tap(emulated).write(FAN_URI).data_set == FAN


def test_a_label_is_readable_though_the_configuration_is_hidden():
    emulated = holding(ntag213(), FAN_MESSAGE)
    emulated.protect(41, reading_too=True)
    assert tap(emulated).read().data_set == FAN


@pytest.mark.parametrize("block", [1, 2, 20])
def test_a_locked_iso_15693_block_leaves_the_old_label(block):
    emulated = holding(slix2(), FAN_MESSAGE)
    emulated.locked_blocks = {block}
    assert refusal(emulated, uri_for(base_url="http://a.example.com")) == "locked"


@pytest.mark.parametrize(
    ("make", "size_address", "capacity"),
    [(ntag213, 14, 137), (ntag215, 14, 500), (ntag216, 14, 884), (slix2, 2, 308)],
)
@pytest.mark.parametrize("claim", ["6F", "FF"])
def test_a_container_that_claims_too_much_is_not_believed(make, size_address, capacity, claim):
    emulated = patched(make(), size_address, claim)
    assert refusal(emulated, filling(capacity + 1)) == "too_small"
    tap(emulated).write(filling(capacity))
    assert max(block for block, _ in emulated.writes) == emulated.user_blocks[-1]


def test_reserved_bytes_are_stepped_over():
    # Memory control: 9 bytes from 2 × 16 + 3. Lock control: 12 bits from 4 × 16.
    emulated = patched(ntag215(), 16, "0203230904 0103400C34 0300FE")
    patched(patched(emulated, 35, b"RESERVED!"), 64, b"LK")
    assert tap(emulated).write(FAN_URI).data_set == FAN
    memory = emulated.memory
    assert (memory[35:44], memory[64:66]) == (b"RESERVED!", b"LK")
    assert (memory[28:35] + memory[44:64] + memory[66:]).startswith(FAN_MESSAGE)


@pytest.mark.parametrize("make", CHIPS)
def test_reading_back_decides_whether_a_write_worked(make):
    modest, worn = make(), holding(make(), FAN_MESSAGE)
    modest.write_status, worn.worn_blocks = FAILED, {10}
    assert tap(modest).write(FAN_URI).data_set == FAN
    with pytest.raises(ReaderError) as caught:
        tap(worn).write(uri_for(base_url="http://a.example.com"))
    assert caught.value.code == "verify_failed"
    assert tap(worn).read().state == "blank"


def test_a_tag_swapped_after_a_refusal_is_not_written():
    first, second = ntag213(), ntag213("04000000000002")
    first.locked_blocks = {6}
    link = DirectLink(first)
    link.reactivate = lambda: setattr(link, "_emulated", second)
    with pytest.raises(ReaderError, match="left the reader"):
        Tag(link).write(FAN_URI)
    assert second.writes == []


LONG_URI = uri_for(base_url="https://example.com/" + "p" * 190, revision=9)
TORN = {
    **{f"blank {make.__name__}": (make, FAN_URI) for make in CHIPS},
    **{
        f"rewritten {make.__name__}": (
            lambda make=make: holding(make(), FAN_MESSAGE),
            uri_for(revision=4, span_mm=900, service_tension_n=333),
        )
        for make in CHIPS
    },
    "unformatted": (lambda: slix2(formatted=False), FAN_URI),
    "long length": (lambda: holding(ntag215(), FAN_MESSAGE), LONG_URI),
    "long length across pages": (
        lambda: holding(patched(ntag215(), 16, "0103F00C36 0300FE"), FAN_MESSAGE),
        LONG_URI,
    ),
    "type and length in different pages": (lambda: patched(ntag215(), 16, "0000 0103F00C36 FE"), FAN_URI),
    "padded old label": (lambda: holding(patched(ntag215(), 16, "0000000000 0300FE"), FAN_MESSAGE), LONG_URI),
}


@pytest.mark.parametrize("last_takes_effect", [False, True])
@pytest.mark.parametrize("case", TORN)
def test_a_tag_removed_at_any_command_is_old_new_or_empty(case, last_takes_effect):
    make, new = TORN[case]
    old, whole, seen = tap(make()).read().uri, make(), set()
    tap(whole).write(new)
    for commands in range(whole.commands):
        emulated = make()
        emulated.remove_after(commands, last_takes_effect=last_takes_effect)
        with pytest.raises(ReaderError, match="left the reader"):
            tap(emulated).write(new)
        emulated.put_back()
        left = tap(emulated).read()
        seen.add((left.state, left.uri))
        assert tap(emulated).write(new).uri == new
        assert emulated.memory == whole.memory
        assert all(block in emulated.user_blocks for block, _ in emulated.writes)
    assert seen == {("blank", None), ("drive", new), ("drive" if old else "blank", old)}


pieces = st.one_of(
    st.binary(max_size=40),
    st.binary(max_size=60).map(lambda body: bytes([3, len(body)]) + body),
    st.binary(max_size=60).map(lambda text: bytes([3, len(text) + 4, 0xD1, 1, len(text), 0x55]) + text),
    st.builds(
        lambda kind, value: kind + value,
        st.sampled_from([b"\1\3", b"\2\3"]),
        st.binary(min_size=3, max_size=3),
    ),
    st.sampled_from([b"\0", b"\3\xff", b"\3\x5e" + FAN_MESSAGE]),
)


@settings(max_examples=1000, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(CHIPS),
    st.lists(pieces, max_size=4).map(b"".join),
    st.lists(st.tuples(st.integers(0, 179), st.binary(min_size=1, max_size=1)), max_size=3),
)
def test_arbitrary_bytes_are_read_and_then_replaced_or_refused(make, data, flips):
    emulated = make()
    patched(emulated, 4 if isinstance(emulated, Iso15693) else 16, data[:144])
    for address, byte in flips:
        patched(emulated, address, byte)
    reading = tap(emulated).read()
    assert reading.data_set in (None, FAN)
    if reading.writable and reading.capacity >= len(FAN_MESSAGE):
        assert tap(emulated).write(FAN_URI, overwrite=True).data_set == FAN
        assert all(block in emulated.user_blocks for block, _ in emulated.writes)
    else:
        assert refusal(emulated, overwrite=True) in ("locked", "protected", "too_small", "unsupported")
