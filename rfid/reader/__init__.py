"""Reading and writing labels with a PC/SC reader. Plain Python: no Django, and pyscard only on use."""

from rfid.reader.errors import ReaderError
from rfid.reader.pcsc import Reader
from rfid.reader.tag import Tag, TagReading

__all__ = ["Reader", "ReaderError", "Tag", "TagReading"]
