"""nfcpy, an independent implementation of Type 2 tags, judges our memory images and makes its own."""

import ndef
import nfc.clf
import pytest
from nfc.tag.tt2 import Type2Tag

from tests.rfid.data_sets import FAN
from tests.rfid.reader.bench import FAN_URI, patched, tap, uri_for
from tests.services.tags import ntag213, ntag215, ntag216

LONG_URI = uri_for(base_url="https://example.com/" + "p" * 250)
CASES = [
    (ntag213, FAN_URI),
    (ntag215, FAN_URI),
    (ntag216, FAN_URI),
    (ntag215, LONG_URI),
    (ntag216, LONG_URI),
    (lambda: patched(ntag215(), 16, "0203230904 0103400C34 0300FE"), LONG_URI),
]


class FrontEnd:
    def __init__(self, memory):
        self.memory = memory

    def exchange(self, command, timeout):
        start = command[1] * 4
        if command[0] == 0x30:
            return (self.memory * 2)[start : start + 16]
        assert command[0] == 0xA2
        self.memory[start : start + 4] = command[2:]
        return bytearray(b"\x0a")


def through_nfcpy(emulated):
    target = nfc.clf.RemoteTarget("106A", sdd_res=bytearray.fromhex(emulated.uid))
    return Type2Tag(FrontEnd(emulated.memory), target).ndef


@pytest.mark.parametrize(("make", "uri"), CASES)
def test_nfcpy_reads_what_we_write(make, uri):
    emulated = make()
    capacity = tap(emulated).write(uri).capacity
    theirs = through_nfcpy(emulated)
    assert [record.iri for record in theirs.records] == [uri]
    assert theirs.capacity == capacity


@pytest.mark.parametrize(("make", "uri"), CASES)
def test_we_read_what_nfcpy_writes(make, uri):
    emulated = make()
    through_nfcpy(emulated).records = [ndef.UriRecord(uri)]
    reading = tap(emulated).read()
    assert (reading.uri, reading.data_set) == (uri, FAN)
