"""Sounds written from their formulas, apart from the benchmark's generator."""

import math
import random
import struct
import wave


def sound(*, seconds=1.5, rate=8000, start=0.3, fading=None, steady=None, noise=0.002, decay=3):
    """`fading` and `steady` map frequencies to amplitudes."""
    scatter = random.Random(1)

    def sines(tones, t):
        return sum(level * math.sin(math.tau * hz * t) for hz, level in (tones or {}).items())

    return [
        sines(steady, t)
        + scatter.gauss(0, noise)
        + (t >= start) * math.exp(-decay * (t - start)) * sines(fading, t - start)
        for t in (index / rate for index in range(int(seconds * rate)))
    ]


def write_wav(path, samples, rate):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes(b"".join(struct.pack("<h", round(32767 * sample)) for sample in samples))
