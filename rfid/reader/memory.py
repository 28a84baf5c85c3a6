"""A tag's memory, through the storage card commands of PC/SC part 3."""

from typing import Protocol

from rfid.reader.errors import ReaderError

BLOCK_SIZE = 4
_DONE = b"\x90\x00"
_NO_SUCH_BLOCK = b"\x6a\x82"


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
        self._status = _DONE

    def __getitem__(self, address: int) -> int:
        return self.block(address // BLOCK_SIZE)[address % BLOCK_SIZE]

    def block(self, number: int) -> bytes:
        if number not in self._blocks:
            data = self.fetch(first := number - number % self._blocks_per_read)
            if data is None:
                raise ReaderError("protected")
            for index in range(len(data) // BLOCK_SIZE):
                self._blocks[first + index] = data[index * BLOCK_SIZE : (index + 1) * BLOCK_SIZE]
        # If it is still missing, the reader has just shown that it gives one block a read.
        return self._blocks.get(number) or self.block(number)

    def fetch(self, first_block: int) -> bytes | None:
        """One read from the tag itself, or None if the tag refuses it twice.

        Some readers answer with 4 bytes, and some with 16, whatever was asked for.
        """
        size = self._blocks_per_read * BLOCK_SIZE
        for _ in range(2):
            answer = self._link.transmit(bytes([0xFF, 0xB0, 0, first_block, size]))
            data, self._status = answer[:-2], answer[-2:]
            if self._status == _DONE and len(data) >= BLOCK_SIZE:
                if len(data) < size:
                    self._blocks_per_read = 1
                return data[: self._blocks_per_read * BLOCK_SIZE]
            self._recover()
        return None

    def is_beyond_the_reader(self, number: int) -> bool:
        """The reader itself denies that the block exists, which is not how it reports a tag's refusal."""
        return self.fetch(number) is None and self._status == _NO_SUCH_BLOCK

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
