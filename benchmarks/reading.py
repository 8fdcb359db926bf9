"""How long a real ion-trap run takes to read: python -m benchmarks.reading [FILE]"""

import sys
import timeit
from pathlib import Path

from acqd import read
from benchmarks.targets import Figure, report

DEFAULT = Path(__file__).resolve().parents[2] / "shared/data/varian/STRD15.SMS"
MOST_S = 0.5
REPEATS = 5


def main() -> int:
    path = Path(sys.argv[1]) if sys.argv[1:] else DEFAULT
    times_s = sorted(timeit.repeat(lambda: read(path), number=1, repeat=REPEATS))
    return report([Figure(f"{path.name}: median time to read, s", times_s[REPEATS // 2], MOST_S)])


if __name__ == "__main__":
    sys.exit(main())
