"""What can go wrong at a reader, each as one sentence that says what to do."""

SENTENCES = {
    "no_library": 'The reader library pyscard is missing: install it with `.venv/bin/pip install -e ".[reader]"`.',
    "no_service": (
        "The smart card service is not running: plug the reader in and start the service "
        "(on Linux, `sudo systemctl start pcscd`)."
    ),
    "not_allowed": (
        "This user may not use the smart card service: run it in a desktop session at this computer, "
        "or add the polkit rule of docs/readers.md."
    ),
    "short_reader": (
        "This reader reaches only a tag's first 16 pages, and a label is longer: "
        "update its firmware or use another reader."
    ),
    "no_reader": "No reader was found: plug one in and try again.",
    "no_tag": "There is no tag on the reader: lay one on it and try again.",
    "removed": "The tag left the reader too soon: lay it back, keep it still and try again.",
    "foreign": "The tag holds other data: use a blank tag, or choose to overwrite it.",
    "other_drive": "The tag is another drive's label: use a blank tag, or choose to overwrite it.",
    "locked": "The tag is locked against writing: use another tag.",
    "protected": "The tag is protected by a password: remove the password or use another tag.",
    "too_small": "The tag is too small for this label: use a larger one, such as an NTAG215.",
    "unsupported": "This tag is not supported: use an NDEF-formatted NTAG213, 215 or 216, or an ISO 15693 tag.",
    "verify_failed": "The tag did not keep what was written: try again, and use another tag if it fails twice.",
}


class ReaderError(Exception):
    """`code` is a key of SENTENCES, which also gives the message unless there is a more exact one."""

    def __init__(self, code: str, message: str = "") -> None:
        super().__init__(message or SENTENCES[code])
        self.code = code
