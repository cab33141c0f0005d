"""Prints a JSON list of cases from the standard library: a name, a source, and whether `ast.parse` takes it.

`library` gives every file that is UTF-8, with no verdict, and `files NAME...` those files with theirs.
`damaged` gives seeded short files with one token deleted.
"""

import ast
import io
import json
import pathlib
import random
import sys
import sysconfig
import tokenize
import warnings
from collections.abc import Iterator

Case = tuple[str, str, bool | None]

DAMAGED_FILES = 1000
LONGEST_DAMAGED = 8_000


def case(name: str, source: str) -> Case:
    try:
        ast.parse(source.removeprefix("\ufeff"))
    except (SyntaxError, ValueError):
        return name, source, False
    return name, source, True


def sources() -> Iterator[tuple[str, str]]:
    root = pathlib.Path(sysconfig.get_path("stdlib"))
    for path in sorted(root.rglob("*.py")):
        if "site-packages" not in path.parts:
            try:
                yield str(path.relative_to(root)), path.read_bytes().decode()
            except UnicodeDecodeError:
                continue


def without_a_token(name: str, source: str, chance: random.Random) -> Case:
    lines = io.StringIO(source).readlines()
    tokens = tokenize.generate_tokens(iter(lines).__next__)
    token = chance.choice([each for each in tokens if each.string and each.type != tokenize.COMMENT])
    start, end = (sum(map(len, lines[: line - 1])) + column for line, column in (token.start, token.end))
    return case(f"{name} without {token.string[:20]!r} at {token.start}", source[:start] + source[end:])


def damaged() -> list[Case]:
    short = [each for each in sources() if 200 < len(each[1]) < LONGEST_DAMAGED and case(*each)[2]]
    chance = random.Random(0)
    return [without_a_token(*chance.choice(short), chance) for _ in range(DAMAGED_FILES)]


def cases(kind: str, names: list[str]) -> list[Case]:
    if kind == "library":
        return [(name, source, None) for name, source in sources()]
    return damaged() if kind == "damaged" else [case(*each) for each in sources() if each[0] in names]


if sys.version_info[:2] != (3, 11):
    sys.exit("this needs Python 3.11")
warnings.simplefilter("ignore")
sys.stdout.write(json.dumps(cases(sys.argv[1], sys.argv[2:])))
