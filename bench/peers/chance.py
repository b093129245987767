"""What the generators share: seeded choices, and the loop that writes files with their optima."""

import json
import random
import sys
from pathlib import Path


class Chance(random.Random):
    def one_in(self, count: float) -> bool:
        return self.random() < 1 / count

    def pick(self, *options):
        return self.choice(options)

    def sometimes(self, count: float, **options) -> dict:
        """Each keyword once in `count` times. A tuple is a choice, and a function is called."""
        chosen = {name: value for name, value in options.items() if self.one_in(count)}
        chosen = {name: self.choice(value) if isinstance(value, tuple) else value for name, value in chosen.items()}
        return {name: value() if callable(value) else value for name, value in chosen.items()}


def write_cases(write_case) -> None:
    """Usage: SCRIPT FOLDER FIRST_SEED COUNT. `write_case` gives a name and its optimum, or None if infeasible."""
    folder, first, count = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    folder.mkdir(parents=True, exist_ok=True)
    optima = {}
    for seed in range(first, first + count):
        try:
            name, optimum = write_case(Chance(seed), folder, seed)
        except Exception as error:
            print(f"{seed}: the tool itself fails: {str(error)[:150]!r}", file=sys.stderr)
            continue
        optima[name] = optimum
        (folder / "optima.json").write_text(json.dumps(optima, indent=1))
