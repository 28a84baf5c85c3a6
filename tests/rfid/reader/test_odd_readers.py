"""Readers and systems that differ from the ACR122U on Linux, through the real pcscd."""

import pytest

from rfid.reader import Reader, ReaderError
from tests.rfid.reader.bench import FAN_MESSAGE, FAN_URI, tap
from tests.services import tags
from tests.services.pcsc import play_polkit_refusal, play_windows_reset


@pytest.mark.parametrize(
    ("make", "chip"), [(tags.ntag213, "NTAG213"), (tags.ntag215, "NTAG215"), (tags.ntag216, "NTAG216")]
)
def test_a_reader_that_gives_four_bytes_a_read_writes_every_ntag(pcsc, make, chip):
    emulated = pcsc.present(tags.OddReader(make(), always_reads=4))
    with Reader().connect() as tag:
        written = tag.write(FAN_URI)
    assert (written.chip, written.uri) == (chip, FAN_URI)
    assert FAN_MESSAGE in emulated.memory
    assert {block for block, _data in emulated.writes} <= set(emulated.user_blocks)


@pytest.mark.parametrize("reading_too", [False, True])
def test_such_a_reader_still_leaves_a_protected_tag_alone(reading_too):
    emulated = tags.ntag215()
    emulated.protect(20, reading_too=reading_too)
    with pytest.raises(ReaderError, match="password"):
        tap(tags.OddReader(emulated, always_reads=4)).write(FAN_URI)
    assert emulated.writes == []


def test_a_reader_that_gives_sixteen_bytes_a_read_whatever_was_asked_writes_an_ntag():
    assert tap(tags.OddReader(tags.ntag215(), always_reads=16)).write(FAN_URI).uri == FAN_URI


def test_a_reader_that_ends_at_page_15_is_blamed_and_still_gives_the_uid(pcsc):
    emulated = pcsc.present(tags.OddReader(tags.ntag213(), pages=16))
    with Reader().connect() as tag:
        assert tag.read().uid == "04A1B2C3D4E513"
        with pytest.raises(ReaderError, match="reader reaches only"):
            tag.write(FAN_URI)
    assert emulated.writes == []


def test_a_write_goes_on_after_windows_has_reset_the_idle_tag(pcsc, monkeypatch):
    emulated = pcsc.present(tags.ntag213())
    with Reader().connect() as tag:
        play_windows_reset(monkeypatch)
        tag.write(FAN_URI)
    assert FAN_MESSAGE in emulated.memory


def test_polkits_refusal_is_not_called_a_stopped_service(pcsc, monkeypatch):
    play_polkit_refusal(monkeypatch)
    with pytest.raises(ReaderError, match="polkit") as refusal:
        Reader().name()
    assert refusal.value.code == "not_allowed"
