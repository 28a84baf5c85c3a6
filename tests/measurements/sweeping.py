import time_machine

from measurements.tasks import sweep
from tests.plant import at


def sweep_at(**offset):
    with time_machine.travel(at(**offset), tick=False):
        sweep(seconds=None)


def received(mail):
    """Who got what, without the drive's code or the kind of summary."""
    return sorted(
        (message["To"].split("@")[0], message["Subject"].split(": ", 1)[1]) for message in mail.messages
    )
