"""Emulated tags, as a PC/SC reader presents them. Layouts follow NXP's data sheets."""

from functools import reduce
from operator import xor

DONE, FAILED, NOT_SUPPORTED = b"\x90\x00", b"\x63\x00", b"\x6a\x81"


class TagGone(Exception):
    pass


def storage_card_atr(standard, card):
    body = bytes.fromhex(f"8F8001804F0CA000000306{standard}{card}00000000")
    return b"\x3b" + body + bytes([reduce(xor, body)])


class EmulatedTag:
    """`uid` is hex in display order. `writes` lists every (block, data) sent, taken or not."""

    def __init__(self, uid, memory, atr):
        self.memory, self.atr, self.uid = bytearray(memory), atr, uid
        self.writes, self.commands = [], 0
        self.locked_blocks = set()
        self.worn_blocks = set()  # They report success and keep their old bytes.
        self.write_status = DONE
        self.put_back()

    def remove_after(self, n_commands, *, last_takes_effect=False):
        """Answers that many more commands. The next gets no answer, but may still be carried out."""
        self._commands_left, self._last_takes_effect = n_commands, last_takes_effect

    def put_back(self):
        self._commands_left, self.gone, self.halted = None, False, False

    def reactivate(self):
        self.halted = False

    def answer(self, command):
        if self._commands_left == 0:
            if self._last_takes_effect and not self.gone:
                self._carry_out(command)
            self.gone = True
            raise TagGone
        if self._commands_left is not None:
            self._commands_left -= 1
        self.commands += 1
        return self._carry_out(command)

    def _carry_out(self, command):
        if command == b"\xff\xca\x00\x00\x00":
            return self._sent_uid() + DONE
        if command[:3] == b"\xff\xb0\x00" and len(command) == 5:
            data = None if self.halted else self._read(command[3], command[4])
            return self._refuse() if data is None else bytes(data) + DONE
        if command[:3] == b"\xff\xd6\x00" and len(command) == 9:
            block, data = command[3], command[5:]
            self.writes.append((block, data))
            if self.halted or block >= len(self.memory) // 4 or not self._may_write(block):
                return self._refuse()
            if block not in self.worn_blocks:
                self.memory[block * 4 : block * 4 + 4] = data
            return self.write_status
        return NOT_SUPPORTED

    def _sent_uid(self):
        return bytes.fromhex(self.uid)

    def _read(self, block, size):
        data = self.memory[block * 4 : block * 4 + size]
        return data if len(data) == size else None

    def _may_write(self, block):
        return block not in self.locked_blocks

    def _refuse(self):
        return FAILED


class OddReader:
    """A tag as seen through a reader that has a mind of its own about reads."""

    def __init__(self, tag, *, always_reads=None, pages=256):
        self._tag, self._always_reads, self._pages = tag, always_reads, pages

    def __getattr__(self, name):
        return getattr(self._tag, name)

    def answer(self, command):
        if command[:2] in (b"\xff\xb0", b"\xff\xd6") and command[3] >= self._pages:
            return b"\x6a\x82"
        if command[:2] == b"\xff\xb0" and self._always_reads:
            command = command[:4] + bytes([self._always_reads])
        return self._tag.answer(command)


class Ntag(EmulatedTag):
    def __init__(self, uid, pages, container_and_data):
        memory = (bytes(9) + b"\x48\0\0" + bytes.fromhex(container_and_data)).ljust((pages - 5) * 4, b"\0")
        memory += bytes.fromhex("000000BD 040000FF 00050000 FFFFFFFF 00000000")
        super().__init__(uid, memory, storage_card_atr("03", "0003"))

    @property
    def uid(self):
        return (self.memory[:3] + self.memory[4:8]).hex().upper()

    @uid.setter
    def uid(self, text):
        raw = bytes.fromhex(text)
        assert len(raw) == 7
        self.memory[:9] = [*raw[:3], reduce(xor, raw[:3], 0x88), *raw[3:], reduce(xor, raw[3:])]

    @property
    def user_blocks(self):
        return range(4, len(self.memory) // 4 - 5)

    def protect(self, first_page, *, reading_too=False):
        self.memory[-13], self.memory[-12] = first_page, 0x80 if reading_too else 0

    def _read(self, block, size):
        visible = self.memory[:-8] + bytes(8)  # The password reads as zeros.
        if self.memory[-12] & 0x80:
            visible = visible[: self.memory[-13] * 4]
        if block * 4 >= len(visible) or size > 16:
            return None
        return (visible * 5)[block * 4 : block * 4 + size]

    def _may_write(self, block):
        statically_locked = 3 <= block < 16 and int.from_bytes(self.memory[10:12], "little") >> block & 1
        return super()._may_write(block) and not statically_locked and 2 <= block < self.memory[-13]

    def _refuse(self):
        self.halted = True
        return FAILED


class Iso15693(EmulatedTag):
    def __init__(self, uid, memory, user_blocks):
        super().__init__(uid, memory, storage_card_atr("0B", "0014"))
        self.user_blocks = range(user_blocks)

    def _sent_uid(self):
        return bytes.fromhex(self.uid)[::-1]


def ntag213(uid="04A1B2C3D4E513"):
    return Ntag(uid, 45, "E1101200 0103A00C 340300FE")


def ntag215(uid="04A1B2C3D4E515"):
    return Ntag(uid, 135, "E1103E00 0300FE00")


def ntag216(uid="04A1B2C3D4E516"):
    return Ntag(uid, 231, "E1106D00 0300FE00")


def slix2(uid="E0040108A1B2C3D4", *, formatted=True):
    """79 user blocks and a counter."""
    start = bytes.fromhex("E1402701 0300FE00") if formatted else b""
    return Iso15693(uid, start.ljust(320, b"\0"), 79)


def iso15693(uid="E0022600A1B2C3D4", *, blocks=64):
    """Unformatted, and from another maker."""
    return Iso15693(uid, bytes(blocks * 4), blocks)


def mifare_classic(uid="A1B2C3D4"):
    return EmulatedTag(uid, bytes(1024), storage_card_atr("03", "0001"))
