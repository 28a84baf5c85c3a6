"""A tag's memory, through the storage card commands of PC/SC part 3."""

from typing import Protocol

from rfid.reader.errors import ReaderError

BLOCK_SIZE = 4
_DONE = b"\x90\x00"


class Link(Protocol):
    """A connection to one tag. Both methods raise ReaderError once the tag has gone."""

    atr: bytes

    def transmit(self, command: bytes) -> bytes: ...

    def reactivate(self) -> None: ...


def read_uid(link: Link) -> bytes:
    """The UID in the order the reader sends it."""
    answer = link.transmit(b"\xff\xca\x00\x00\x00")
    if answer == b"\x63\x00":
        raise ReaderError("removed")
    if len(answer) <= len(_DONE) or not answer.endswith(_DONE):
        raise ReaderError("unsupported")
    return answer[:-2]


class Memory:
    """Reads only the blocks that are asked for, and each of them once."""

    def __init__(self, link: Link, *, uid: bytes, blocks_per_read: int) -> None:
        self._link, self._uid, self._blocks_per_read = link, uid, blocks_per_read
        self._blocks: dict[int, bytes] = {}

    def __getitem__(self, address: int) -> int:
        return self.block(address // BLOCK_SIZE)[address % BLOCK_SIZE]

    def block(self, number: int) -> bytes:
        if number not in self._blocks:
            first = number - number % self._blocks_per_read
            data = self.fetch(first)
            if data is None:
                raise ReaderError("protected")
            for index in range(self._blocks_per_read):
                self._blocks[first + index] = data[index * BLOCK_SIZE : (index + 1) * BLOCK_SIZE]
        return self._blocks[number]

    def fetch(self, first_block: int) -> bytes | None:
        """One read from the tag itself, or None if the tag refuses it twice."""
        size = self._blocks_per_read * BLOCK_SIZE
        for _ in range(2):
            answer = self._link.transmit(bytes([0xFF, 0xB0, 0, first_block, size]))
            if answer[size:] == _DONE:
                return answer[:size]
            self._recover()
        return None

    def store(self, number: int, data: bytes) -> bool:
        """Whether the tag took the block. A write can report failure and still succeed."""
        self._blocks.pop(number, None)
        for _ in range(2):
            if self._link.transmit(bytes([0xFF, 0xD6, 0, number, BLOCK_SIZE]) + data) == _DONE:
                return True
            self._recover()
            if (self.fetch(number) or b"")[:BLOCK_SIZE] == data:
                return True
        return False

    def forget(self) -> None:
        self._blocks.clear()

    def _recover(self) -> None:
        # An NTAG falls silent after a refusal. And a reader reports a refusal and a departure alike.
        self._link.reactivate()
        if read_uid(self._link) != self._uid:
            raise ReaderError("removed")
