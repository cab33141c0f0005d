// The grammar under VS Code's own tokenizer, with VS Code's grammar of Rust inside it.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const EMBEDDED = "meta.embedded.block.rust";
const GRAMMARS: Record<string, string> = {
  "source.rdtgen": "syntaxes/rdtgen.tmLanguage.json",
  "source.rust": "node_modules/tm-grammars/grammars/rust.json",
};

const oniguruma = loadWASM(readFileSync("node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new Registry({
  onigLib: oniguruma.then(() => ({ createOnigScanner, createOnigString })),
  loadGrammar: async (scope) => {
    const path = GRAMMARS[scope];
    return path ? parseRawGrammar(readFileSync(path, "utf8"), path) : null;
  },
});

/** The scopes of each UTF-16 unit, and one more entry for what is still open at the end. */
async function scopesOf(text: string): Promise<string[][]> {
  const grammar = await registry.loadGrammar("source.rdtgen");
  assert(grammar);
  const scopes: string[][] = [];
  let state = INITIAL;
  for (const line of `${text}\n`.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    for (let at = 0; at <= line.length; at++) {
      scopes.push((tokens.find((token) => at < token.endIndex) ?? tokens.at(-1))?.scopes.slice(1) ?? []);
    }
    state = ruleStack;
  }
  assert.equal(state.depth, 1, `something is left open in:\n${text}`);
  return scopes;
}

/** Each text is looked for behind the one before it, and must lie in a scope that begins so. */
async function holds(text: string, ...expected: [string, string][]): Promise<void> {
  const scopes = await scopesOf(text);
  let from = 0;
  for (const [part, scope] of expected) {
    const start = text.indexOf(part, from);
    assert(start >= 0, part);
    from = start + part.length;
    for (const found of scopes.slice(start, from)) {
      const isIn = found.some((name) => name.startsWith(scope));
      assert(isIn, `${part} is not ${scope}, but ${found}`);
      assert.equal(found.includes(EMBEDDED), scope.endsWith(".rust"), `${part} is in ${found}`);
    }
  }
}

test("rules and templates", () =>
  holds(
    `größe "a size" = mut n:NUM [/* \\] '] | list!('//', ε) ** @Part => upper(n) ; // it's\n<a b> ::= <c> [;]`,
    ["größe", "entity.name.function"],
    ['"a size"', "string.quoted"],
    ["mut", "storage.modifier"],
    ["n", "variable.parameter"],
    ["NUM", "variable.other.constant"],
    ["[/* \\] ']", "string.other.output"],
    ["list", "entity.name.function.macro"],
    ["'//'", "string.quoted"],
    ["ε", "constant.language"],
    ["**", "keyword.operator"],
    ["Part", "variable.other.rdtgen"],
    ["upper", "support.function"],
    ["// it's", "comment.line"],
    ["<a b>", "entity.name.function"],
    ["<c>", "variable.other"],
  ));

test("tokens, modes and tests", () =>
  holds(
    `%mode m { %token A = /[/;"](?&B)\\// -> push(n); }\n%skip /(?x) a # b / c\n d/;\n%test "a\n;" fails;\n%allow unused-rule;`,
    ["%mode", "keyword.control"],
    ["m", "entity.name.namespace"],
    ["A", "variable.other.constant"],
    ['/[/;"]', "string.regexp"],
    ["B", "variable.other.constant"],
    ["\\//", "string.regexp"],
    ["push", "keyword.other"],
    ["# b / c", "comment.line"],
    [" d/", "string.regexp"],
    ['"a\n;"', "string.quoted"],
    ["fails", "keyword.other"],
    ["unused-rule", "keyword.other"],
  ));

test("Rust ends where rdtgen ends it", () =>
  holds(
    `%rust { fn f<'a>() { "}"; '}' /* } */ } macro_rules! m { () => {} } struct S; }
%context [Cx<'a>; 2];
e -> Box<dyn Iterator<Item = u8>> = &{ ctx.ok() } a:'x' => { if a { 1 } else { 2 } } | b ;`,
    ["fn", "keyword.other.fn.rust"],
    ["struct", "keyword.declaration.struct.rust"],
    ["%context", "keyword.control"],
    ["2", "constant.numeric.decimal.rust"],
    ["e", "entity.name.function"],
    ["u8", "entity.name.type.numeric.rust"],
    ["ctx", EMBEDDED],
    ["'x'", "string.quoted.single.rdtgen"],
    ["else", "keyword.control.rust"],
    ["b", "variable.other.rdtgen"],
  ));

test("translating with no Rust", () =>
  holds(
    `%filter f { %token T = /}/; t = $up:T n:%fresh T == n => into(all, $up) ; }\n%filter g = "g.rtf";`,
    ["%filter", "keyword.control"],
    ["/}/", "string.regexp"],
    ["t", "entity.name.function"],
    ["$up", "variable.parameter"],
    ["%fresh", "keyword.control"],
    ["T", "variable.other.constant"],
    ["==", "keyword.operator"],
    ["into", "support.function"],
    ["$up", "variable.parameter"],
    ["g", "entity.name.namespace"],
  ));

test("an unfinished line spoils no other", () =>
  holds("%token A = /[a\n%left 'b\ns = 'c' ;", ["%left", "keyword.control"], ["s", "entity.name.function"]));

test("every rule and directive of the repository's specs is found", async () => {
  let found = 0;
  for (const folder of ["../../specs", "../../generated-tests/specs"]) {
    for (const name of readdirSync(folder).filter((name) => name.endsWith(".rtf"))) {
      const text = readFileSync(`${folder}/${name}`, "utf8");
      const scopes = await scopesOf(text);
      for (const { 0: word, index } of text.matchAll(/^%?\w+(?=[ !;\n])(?<=(?:^|;\n+|\/\/.*\n+)%?\w+)/gm)) {
        const expected = word.startsWith("%") ? "keyword.control.directive" : "entity.name.function";
        assert.deepEqual(scopes[index], [`${expected}.rdtgen`], `${word} in ${name}`);
        found++;
      }
      assert(!scopes.flat().some((scope) => scope.startsWith("invalid")), name);
    }
  }
  assert(found > 500, `${found}`);
});
