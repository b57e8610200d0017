"""Damage sample files of every format, and report any failure other than a clear input error.

python scripts/fuzz.py --runs 2000
python scripts/fuzz.py --runs 200 --solve --only station station.railml
"""

import argparse
import signal
import sys
import tempfile
import traceback
from pathlib import Path

from fuzzing.targets import Target, all_targets

PATIENCE = 10
"""Seconds of CPU after which one input counts as a hang."""


class Hang(BaseException):
    """Not an Exception, so that no reader takes it for bad input."""


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("problems", nargs="*", type=Path, help="more files or folders to damage")
    parser.add_argument("--runs", type=int, default=1000, help="damaged copies of each sample")
    parser.add_argument("--seed", type=int, default=0, help="the first copy's seed")
    parser.add_argument("--only", default="", help="only the samples with this in their name")
    parser.add_argument("--solve", action="store_true", help="also solve and draw what is accepted")
    args = parser.parse_args()

    signal.signal(signal.SIGPROF, _give_up)
    folder = Path(tempfile.mkdtemp(prefix="cpsched-fuzz-"))
    faults: set[object] = set()
    for target in all_targets(folder, args.problems, solve=args.solve):
        if args.only in target.path.name:
            seeds = range(args.seed, args.seed + args.runs)
            accepted = sum(_attempt(target, seed, faults) for seed in seeds)
            print(f"{target.path.name}: {accepted} of {args.runs} accepted", flush=True)
    print(f"{len(faults)} distinct faults")
    return 1 if faults else 0


def _give_up(*_: object) -> None:
    raise Hang(f"no answer after {PATIENCE} s")


def _attempt(target: Target, seed: int, faults: set[object]) -> bool:
    signal.setitimer(signal.ITIMER_PROF, PATIENCE)
    try:
        return target.attempt(seed)
    except (Exception, Hang) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        if (fault := (type(error), frame.filename, frame.lineno)) not in faults:
            faults.add(fault)
            traceback.print_exception(error, limit=-3, chain=False, file=sys.stdout)
        return False
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


if __name__ == "__main__":
    sys.exit(main())
