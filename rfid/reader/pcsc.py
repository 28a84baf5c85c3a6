"""Finding a reader and a tag through pyscard."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rfid.reader.errors import ReaderError
from rfid.reader.tag import Tag


class Reader:
    """Keeps nothing open between calls, so it outlives an unplugged reader and a restarted service."""

    def __init__(self, name_part: str = "") -> None:
        self._name_part = name_part

    def name(self) -> str:
        """The reader that has a tag, or else the first."""
        with _context() as context:
            names = self._names(context)
            return _slot_with_tag(context, names) or names[0]

    def tag_present(self) -> bool:
        with _context() as context:
            return _slot_with_tag(context, self._names(context)) is not None

    @contextmanager
    def connect(self) -> Iterator[Tag]:
        scard = _library()
        with _context() as context:
            name = _slot_with_tag(context, self._names(context))
            if name is None:
                raise ReaderError("no_tag")
            result, card, protocol = scard.SCardConnect(context, name, *_connection_mode())
            _check(result, otherwise="removed")
            try:
                # No other program's commands may come between ours. Disconnecting ends the transaction.
                _check(scard.SCardBeginTransaction(card), otherwise="removed")
                yield Tag(_Connection(card, protocol))
            finally:
                scard.SCardDisconnect(card, scard.SCARD_LEAVE_CARD)

    def _names(self, context: int) -> list[str]:
        result, names = _library().SCardListReaders(context, [])
        _check(result, otherwise="no_reader")
        if not names:
            raise ReaderError("no_reader")
        matching = [name for name in names if self._name_part.casefold() in name.casefold()]
        if not matching:
            raise ReaderError(
                "no_reader", f'No reader has "{self._name_part}" in its name: choose from {", ".join(names)}.'
            )
        return matching


class _Connection:
    def __init__(self, card: int, protocol: int) -> None:
        self._card, self._protocol = card, protocol
        result, *_, atr = _library().SCardStatus(card)
        _check(result, otherwise="removed")
        self.atr = bytes(atr)

    def transmit(self, command: bytes) -> bytes:
        scard = _library()
        header = scard.SCARD_PCI_T0 if self._protocol == scard.SCARD_PROTOCOL_T0 else scard.SCARD_PCI_T1
        result, answer = scard.SCardTransmit(self._card, header, list(command))
        if result == scard.SCARD_W_RESET_CARD:
            # Windows resets a card that is idle for 5 seconds in a transaction. Any command may be repeated.
            self._reconnect(scard.SCARD_LEAVE_CARD)
            _check(scard.SCardBeginTransaction(self._card), otherwise="removed")
            result, answer = scard.SCardTransmit(self._card, header, list(command))
        _check(result, otherwise="removed")
        if len(answer) < 2:
            raise ReaderError("removed")
        return bytes(answer)

    def reactivate(self) -> None:
        self._reconnect(_library().SCARD_RESET_CARD)

    def _reconnect(self, treatment: int) -> None:
        result, self._protocol = _library().SCardReconnect(self._card, *_connection_mode(), treatment)
        _check(result, otherwise="removed")


def _library() -> Any:
    try:
        from smartcard import scard
    except ImportError as error:
        raise ReaderError("no_library") from error
    return scard


def _connection_mode() -> tuple[int, int]:
    scard = _library()
    return scard.SCARD_SHARE_SHARED, scard.SCARD_PROTOCOL_T0 | scard.SCARD_PROTOCOL_T1


@contextmanager
def _context() -> Iterator[int]:
    scard = _library()
    result, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
    _check(result, otherwise="no_service")
    try:
        yield context
    finally:
        scard.SCardReleaseContext(context)


def _slot_with_tag(context: int, names: list[str]) -> str | None:
    scard = _library()
    result, slots = scard.SCardGetStatusChange(
        context, 0, [(name, scard.SCARD_STATE_UNAWARE) for name in names]
    )
    if result == scard.SCARD_E_TIMEOUT:
        return None
    _check(result, otherwise="no_reader")
    for name, state, atr in slots:
        if state & scard.SCARD_STATE_PRESENT and _is_contactless(bytes(atr)):
            return str(name)
    return None


def _is_contactless(atr: bytes) -> bool:
    """Passes over a SAM, or an ID card in a laptop's own slot. A tag's ATR starts 3B 8n 80 01."""
    return atr[2:4] == b"\x80\x01" and atr[0] == 0x3B and atr[1] >> 4 == 8


def _check(result: int, *, otherwise: str) -> None:
    scard = _library()
    if result == scard.SCARD_S_SUCCESS:
        return
    if result in (scard.SCARD_E_NO_SERVICE, scard.SCARD_E_SERVICE_STOPPED):
        raise ReaderError("no_service")
    if result in (scard.SCARD_E_UNKNOWN_READER, scard.SCARD_E_READER_UNAVAILABLE):
        raise ReaderError("no_reader")
    if result == scard.SCARD_W_SECURITY_VIOLATION:
        raise ReaderError("not_allowed")
    if result == scard.SCARD_E_SHARING_VIOLATION:
        raise ReaderError("no_reader", "Another program is using the reader: close it and try again.")
    raise ReaderError(otherwise)
