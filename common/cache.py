from contextlib import suppress
from typing import Any

from django.core.cache.backends.filebased import FileBasedCache


class ForgivingFileCache(FileBasedCache):
    """On a full disk nothing is kept, and pages still open."""

    def set(self, *args: Any, **kwargs: Any) -> None:
        with suppress(OSError):
            super().set(*args, **kwargs)
