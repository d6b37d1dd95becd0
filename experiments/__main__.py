"""`python -m experiments NAME [--quick] [--out DIR]`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser
from pathlib import Path

from encode import InputError
from encode.errors import import_extra
from experiments import conditions, pathological, public, random_problems, strength
from experiments.sweep import Sweep

EXPERIMENTS = {
    "conditions": conditions,
    "strength": strength,
    "pathological": pathological,
    "random": random_problems,
    "public": public,
}


def main() -> int:
    summaries = (
        f"{name}: {str(each.__doc__).splitlines()[0]}" for name, each in EXPERIMENTS.items()
    )
    parser = ArgumentParser(prog="python -m experiments", epilog=" ".join(summaries))
    parser.add_argument("name", choices=EXPERIMENTS)
    parser.add_argument("--quick", action="store_true", help="a small run, under a minute")
    parser.add_argument("--out", type=Path, default=Path("results"), metavar="DIR")
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="local processes (default: all cores)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    arguments = parser.parse_args()
    stem = arguments.out / (arguments.name + "-quick" * arguments.quick)
    sweep = Sweep(stem, arguments.quick, arguments.jobs, arguments.scheduler)
    try:
        import_extra("matplotlib", "experiments")
        arguments.out.mkdir(parents=True, exist_ok=True)
        text = EXPERIMENTS[arguments.name].run(sweep)
        stem.with_suffix(".md").write_text(text + "\n", encoding="utf-8")
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted; the same command resumes", file=sys.stderr)
        return 130
    print(text)
    return 4 if sweep.failures else 0


if __name__ == "__main__":
    sys.exit(main())
