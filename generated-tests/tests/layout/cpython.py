"""What CPython makes of some sources, in the form that specs/python-lines.rtf writes.

`programs` reads a JSON list of sources, and `library` takes those of the standard library.
Both print a list of pairs: a source, and its translation or null.
"""

import ast
import io
import json
import pathlib
import sys
import sysconfig
import tokenize


def program(source: str) -> str | None:
    """By `ast`, since before 3.12 the `tokenize` module only imitates the tokenizer, and lets more pass."""
    try:
        return statements(ast.parse(source).body)
    except SyntaxError:
        return None


def statements(body: list[ast.stmt]) -> str:
    return "".join(
        names(each.test) + "{" + statements(each.body) + "}" if isinstance(each, ast.If) else names(each) + ";"
        for each in body
    )


def names(node: ast.AST) -> str:
    found = [each for each in ast.walk(node) if isinstance(each, ast.Name)]
    return "".join(each.id for each in sorted(found, key=lambda each: (each.lineno, each.col_offset)))


def outline(source: str) -> str:
    marks = {tokenize.NEWLINE: ";", tokenize.INDENT: "{", tokenize.DEDENT: "}"}
    written, begins_line = [], True
    for token in tokenize.generate_tokens(io.StringIO(source, newline="").readline):
        if token.type in marks:
            written.append(marks[token.type])
        elif token.type == tokenize.NAME and begins_line:
            written.append(token.string)
        if token.type not in (tokenize.COMMENT, tokenize.NL):
            begins_line = token.type in marks
    return "".join(written)


if sys.argv[1] == "programs":
    pairs = [(source, program(source)) for source in json.load(sys.stdin)]
else:
    paths = sorted(pathlib.Path(sysconfig.get_path("stdlib")).glob("*.py"))
    pairs = [(source, outline(source)) for source in (path.read_bytes().decode() for path in paths)]
json.dump(pairs, sys.stdout)
