"""Uploaded files. Each is written once, before its row, and never changed."""

import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from django.conf import settings

from operations.backup.archive import UPLOADS, Archive, BackupError, checksum, chunks_of, is_plain_path


def folder() -> Path:
    return Path(settings.MEDIA_ROOT).resolve()


def refuse_inside(path: Path) -> None:
    if path.resolve().is_relative_to(folder()):
        raise BackupError(f"Keep backups outside the uploads folder, {folder()}.")


def add_to(archive: Archive) -> None:
    for name in _names():
        if not is_plain_path(name):
            raise BackupError(
                f"The upload {name!r} has a name that could not be restored. Rename or remove it."
            )
        # A file may be deleted between the listing and now.
        with suppress(FileNotFoundError), (folder() / name).open("rb") as stream:
            archive.add(UPLOADS + name, chunks_of(stream))


@contextmanager
def restoring(archive: Archive, *, remove_others: bool) -> Iterator[None]:
    """Puts the backup's files beside the present ones, and takes them back if the block fails."""
    root, displaced = folder(), []
    with ExitStack() as undo:
        for name in archive.manifest.uploads:
            path = root / name
            if path.is_file():
                with path.open("rb") as present:
                    if checksum(present) == archive.manifest.sha256[UPLOADS + name]:
                        continue
                displaced.append(path.rename(path.with_name(f"displaced-{secrets.token_hex(8)}")))
                undo.callback(displaced[-1].replace, path)
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as target, archive.open(UPLOADS + name) as source:
                undo.callback(path.unlink)
                target.writelines(chunks_of(source))
                target.flush()
                os.fsync(target.fileno())
        yield
        undo.pop_all()
    others = set(_names()) - set(archive.manifest.uploads) if remove_others else set()
    for path in [*displaced, *(root / name for name in others)]:
        # The restore is committed by now, and a leftover file harms nothing.
        with suppress(OSError):
            path.unlink()


def _names() -> Iterator[str]:
    root = folder()
    for parent, _, files in os.walk(root, onerror=_fail_unless_gone):
        for name in sorted(files):
            yield Path(parent, name).relative_to(root).as_posix()


def _fail_unless_gone(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):
        raise error
