"""Seeded damage to an input, and the check that a parser survives it.

ACQD_CORRUPTIONS=2000 in the environment makes a longer sweep of the same tests.
"""

import os
import random
import re
import struct
from contextlib import suppress

from acqd import AcqdError, integrate, integrate_scans, read

ROUNDS = int(os.environ.get("ACQD_CORRUPTIONS", "60"))
NUMBERS = [
    *(struct.pack(f"{end}i", n) for end in "<>" for n in (0, 1, -1, 2**31 - 1, -(2**31), 10**7)),
    *(struct.pack(f"{end}f", x) for end in "<>" for x in (3e38, -3e38, 1e-44, 1e9, float("inf"))),
    *(struct.pack(f"{end}d", x) for end in "<>" for x in (1.7e308, -1.7e308, 5e-324, 1e20)),
    b"\x7f\x80\x00\x01",  # a signalling NaN
]
WORDS = [
    *b"0 -1 nan inf -inf 1e308 -1e308 1e-320 1e29 1e9 1e-8 99999999999999999999 true".split(),
    *b"[] {} [[ \" ' # , ; = - 0001-01-01T00:00:00+14:00 9999-12-31T23:59:59-14:00".split(),
    *(word.encode() for word in ("\u00b2", "\u0663", "\u2028", '"\\u0000"', '""', "\0", "\r", "")),
    b"9" * 5000,
    b"[" * 2000,
]
_WORD = re.compile(rb'"[^"\s]*"|[\w.+-]+')


def damage(content, rng, text):
    at = rng.randrange(len(content) if rng.random() < 0.6 else min(len(content), 4096))
    kind = rng.randrange(12)
    if kind == 0:
        return content[:at]
    if kind == 1:
        return content[:at] + content[at + rng.randint(1, 40) :]
    if kind == 2:
        return content[:at] + content[max(at - rng.randint(1, 80), 0) :]
    if kind < 6:
        new = bytes([content[at] ^ 1 << rng.randrange(8)]) if kind < 5 else rng.randbytes(4)
    elif text and (word := _WORD.search(content, at)):
        return content[: word.start()] + rng.choice(WORDS) + content[word.end() :]
    else:
        new, at = rng.choice(NUMBERS), at - at % rng.choice((1, 4, 4))
    return content[:at] + new + content[at + len(new) :]


def corrupted(content, seed, text=False):
    rng = random.Random(seed)
    for _ in range(rng.choice((1, 1, 2, 4))):
        content = content and damage(content, rng, text)
    return content


def survives(parse, content, *, text=False, rounds=ROUNDS):
    """Warnings are errors here, and a hang meets the suite's timeout."""
    parse(content)  # or every damaged copy would be refused for the wrong reason
    for seed in range(rounds):
        try:
            with suppress(AcqdError):
                parse(corrupted(content, seed, text))
        except Exception as error:
            error.add_note(f"with the damage of seed {seed}")
            raise


def from_file(path, parse):
    def parse_bytes(content):
        path.write_bytes(content)
        return parse(path)

    return parse_bytes


def read_and_integrate(path):
    run = read(path)
    if run.scans is not None and run.timed:
        integrate_scans(run.scans)
    elif run.timed:
        for trace in run.traces:
            integrate(trace.time_s, trace.signal)
