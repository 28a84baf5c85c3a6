"""Writing a message in an order that leaves the tag old, empty or new wherever it is cut off."""

from collections.abc import Iterable

from rfid.reader import tlv
from rfid.reader.chips import Chip
from rfid.reader.errors import ReaderError
from rfid.reader.memory import BLOCK_SIZE, Memory

Blocks = dict[int, bytes]


def write_message(memory: Memory, chip: Chip, addresses: list[int], message: bytes) -> None:
    final = _blocks_with(memory, zip(addresses, tlv.wrap(message, room=len(addresses)), strict=True))
    changed = {number: data for number, data in final.items() if data != memory.block(number)}
    if not changed and not chip.missing_container:
        return
    # The block with the first byte of the length switches the message off, and at the end on.
    switch = addresses[1] // BLOCK_SIZE
    emptied = _blocks_with(memory, zip(addresses, tlv.EMPTY_MESSAGE, strict=False))[switch]
    opening = {0: chip.missing_container} if chip.missing_container else {}
    body = {number: data for number, data in changed.items() if number != switch}
    stages = [opening | {switch: emptied}, body, {switch: final[switch]}]

    before = {number: memory.block(number) for stage in stages for number in stage}
    written: Blocks = {}
    for stage in stages:
        for number, data in stage.items():
            if not memory.store(number, data):
                restored = _restore(memory, written)
                raise ReaderError("locked" if restored and not chip.reports_locks else "verify_failed")
            written[number] = before[number]
        memory.forget()
        if any(memory.block(number) != data for number, data in stage.items()):
            raise ReaderError("verify_failed")


def _blocks_with(memory: Memory, bytes_by_address: Iterable[tuple[int, int]]) -> Blocks:
    blocks: dict[int, bytearray] = {}
    for address, value in bytes_by_address:
        number, offset = divmod(address, BLOCK_SIZE)
        blocks.setdefault(number, bytearray(memory.block(number)))[offset] = value
    return {number: bytes(data) for number, data in blocks.items()}


def _restore(memory: Memory, blocks: Blocks) -> bool:
    """A locked ISO 15693 block shows only by refusing a write. The old length goes back last."""
    return all(memory.store(number, data) for number, data in reversed(blocks.items()))
