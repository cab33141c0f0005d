#!/usr/bin/env python3
"""A warehouse that takes orders as lines of text.

Each line is a command, such as `add bolt 40 @ 0.25` or `ship bolt 12`.
The program exists to be parsed: it uses most of Python's syntax.
"""

from __future__ import annotations

import asyncio
import os.path as paths, re
import sys
from collections import Counter, defaultdict
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from enum import Enum
from typing import (
    Callable,
    Iterable,
    Iterator as Stream,
)

__all__ = ["Item", "Warehouse", "main"]

MAX_SHELF = 0xFF
READ_ONLY = 0o444
FLAGS = 0b1010_0101
LARGEST_ORDER = 1_000_000
TOLERANCE = 1e-9
ROTATION = .5 + 2.j
MAGIC = b"\x89INV\r\n"
WORD = re.compile(r"""(?P<number>\d+(\.\d+)?) | (?P<word>\w+) | (?P<sign>[@*])""", re.VERBOSE)
HELP = (
    "add NAME COUNT @ PRICE\n"
    'ship NAME COUNT\n'
    u"report"
)

audit_trail: list[str] = []


class Unit(Enum):
    PIECE = 1
    BOX = 12
    CRATE = 144


class OutOfStock(Exception):
    '''There is less of an item than an order asks for.'''

    def __init__(self, name, missing):
        super().__init__(f"{name!r} is short by {missing:>4}")
        self.name, self.missing = name, missing


@dataclass(order=True)
class Item:
    name: str
    count: int = 0
    price: float = 0.0
    tags: set[str] = field(default_factory=set, compare=False)

    @property
    def value(self) -> float:
        return self.count * self.price

    def packed(self, unit=Unit.BOX):
        return self.count // unit.value, self.count % unit.value

    def __iadd__(self, count):
        self.count += count
        return self


def logged(prefix: str = "", /, *, sink: Callable[..., None] = audit_trail.append):
    def decorate(function):
        calls = 0

        def wrapper(*args, **kwargs):
            nonlocal calls
            calls += 1
            sink("%s%s #%d" % (prefix, function.__name__, calls))
            return function(*args, **kwargs)

        return wrapper

    return decorate


def words(line):
    position = 0
    while (match := WORD.search(line, position)) is not None:
        position = match.end()
        if match["number"]:
            text = match.group("number")
            yield float(text) if "." in text else int(text)
        elif match["sign"] == "*":
            break
        else:
            yield match[0].lower()
    else:
        return
    yield from ("and", "more")


def checksum(data: bytes) -> int:
    state = ~0 & 0xFFFF
    for byte in data:
        state ^= byte << 8
        for _ in range(8):
            state = (state << 1) ^ 0x1021 if state >> 15 & 1 else state << 1
            state &= 0xFFFF
    return state | FLAGS


def spread(values):
    größe = len(values)
    if not größe:
        return 0.0
    μ = sum(values) / größe
    variance = sum((value - μ) ** 2 for value in values) \
        / größe
    return variance ** 0.5 if variance > TOLERANCE else -0.0


class Warehouse(object, metaclass=type):
    shelves = [[None] * 4 for _ in range(MAX_SHELF + 1)]

    def __init__(self, items: Iterable[Item] = ()):
        self.items = {item.name: item for item in items}
        self.shipped = Counter()
        self.waiting = defaultdict(list)

    def __len__(self): return len(self.items)

    def __iter__(self) -> Stream[Item]:
        yield from sorted(self.items.values(), key=lambda item: (-item.value, item.name))

    @logged("stock: ")
    def add(self, name, count, price=None, *tags):
        assert 0 < count <= LARGEST_ORDER, "an order has a positive size"
        item = self.items.setdefault(name, Item(name))
        item += count
        if price is not None and price >= 0:
            item.price = price
        item.tags |= {*tags}

        # Orders that waited for this item go first.
        queue = self.waiting[name]
        while queue and queue[0] <= item.count:
            self.ship(name, queue.pop(0))

    @logged("sales: ")
    def ship(self, name, count):
        try:
            item = self.items[name]
        except KeyError as error:
            raise OutOfStock(name, count) from error
        else:
            if item.count < count:
                raise OutOfStock(name, count - item.count)
        item.count -= count; self.shipped[name] += count
        if item.count == 0 and "keep" not in item.tags:
            del self.items[name], item

    @contextmanager
    def transaction(self):
        before = {
            name: Item(**vars(item))  # A shallow copy is enough.
            for name, item in self.items.items()
            if item.count
        }
        try:
            yield self
        except (OutOfStock, AssertionError):
            self.items = before
            raise
        finally:
            audit_trail[:-100] = []

    def obey(self, line):
        command = list(words(line))
        match command:
            case []:
                pass
            case ["add", str(name), int(count), "@", int() | float() as price]:
                self.add(name, count, price)
            case ["add", name, count, *tags] if count > 0:
                self.add(name, count, None, *tags)
            case ("ship" | "send", name, count):
                try:
                    self.ship(name, count)
                except OutOfStock:
                    self.waiting[name].append(count)
            case ["report"]:
                return "\n".join(self.report())
            case _:
                return HELP

    def report(self, width=32):
        first, *others = list(self) or [Item("nothing")]
        rule = "-" * width
        yield rule
        for rank, (name, value) in enumerate((item.name, item.value) for item in [first, *others]):
            yield f'{rank + 1:2}. {name[:width - 14]:<{width - 14}} {value:9.2f}'
        yield rule[::2]
        yield "spread: {:.2f}".format(
            spread([item.value for item in self]),
        )


def describe(event):
    match event:
        case {"kind": "count", "delta": -1 | 0 | 1, **rest}:
            return "a small correction", rest
        case Item(name="bolt" | "nut", count=0):
            return "no fasteners", {}
        case Unit.CRATE | None | True:
            return "a constant", {}
    case = type(event).__name__
    return case, {**vars(event), "seen": True}


async def lines_of(paths_to_read):
    for path in paths_to_read:
        with open(path, encoding="utf-8") as file, suppress(UnicodeError):
            for line in file:
                if line.startswith(("#", "\\")) or not line.strip():
                    continue
                await asyncio.sleep(0)
                yield line


async def serve(warehouse, names, lock):
    answers = []
    async with lock:
        async for line in lines_of(names):
            with (
                suppress(AssertionError) as _,
                warehouse.transaction() as stock,
            ):
                answers += [stock.obey(line)]
    total = len([line async for line in lines_of(names)])
    return [answer for answer in answers if answer], total


def unfinished(grid):
    grid[1:, ..., ::-1] @= grid.T @ grid
    ...


def main(arguments=sys.argv[1:]):
    global audit_trail
    audit_trail = []
    names = [name for name in arguments if paths.exists(name)]
    try:
        answers, total = asyncio.run(serve(Warehouse(), names, asyncio.Lock()))
    except* OSError as errors:
        print(*errors.exceptions, sep="\n", file=sys.stderr)
        answers = total = ()
    for answer in answers:
        print(answer)
    else:
        print(total, "lines, checksum", hex(checksum(MAGIC)))
    return 0 if names else 2


if __name__ == "__main__":
    sys.exit(main())
