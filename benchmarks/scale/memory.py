import re
from pathlib import Path


def peak_mib(pid: int) -> float:
    """The most resident memory that the process has had. Linux only."""
    [kib] = re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kib) / 1024
