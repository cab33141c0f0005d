//! The Lua spec and the manual's grammar, against each other and against Lua's compiler.

#[path = "../common/mod.rs"]
mod common;
mod luac;

use common::{LUA, character_deletions, files, truncations};
use generated_tests::{lua, lua_manual};

const VALID: &[&str] = &[
    "",
    "--",
    "--[[a]] f() --[=",
    "#!/bin/lua",
    "\u{feff}#!/bin/lua\r\nf()",
    "goto done do ::inner:: end ::done::",
    "local a <const>, b <close> = 1, nil local c <const>",
    "x = 0x.8p1 + 0xA. + 0X1P-2 + 0xe+1 + 1.e2 + 3 .. 4",
    "x = 'a\\z  \r\n\t b' .. 'c\\\r\nd' .. 'e\\\n\rf' .. [[\r\ng\r\n]]",
    "x = 1 -- ends at a carriage return\ry = 2",
    "x = '\\255\\2555\\25\\2\\u{00000007FFFFFFF}'",
    "x =\x0b\x0c1",
    "f()\n(g)()",
    "x = 1\n(g)()",
    "x = y;(g)()",
    "f().a, (f()).b = 1",
    "return;",
    "x = - - 1 .. .5 .. ... .. t[ [[a]] ] < - 0xe + 1 .. 2",
    "local a <const> = b > c",
];

const INVALID: &[&str] = &[
    "a",
    "a.b",
    "a:b",
    "(f())",
    "f() = 1",
    "(a) = 1",
    "a, f() = 1",
    "'s':len()",
    "x = 's':len()",
    "x = y\n(g).a = 1",
    "x = 3x = 4",
    "x = 1..2",
    "x = 1and 2",
    "x = 0x",
    "x = 0x1p",
    "x = 1e+",
    "x = .5.f()",
    "x = 1_f()",
    "x = '\\q'",
    "x = '\\256'",
    "x = '\\300'",
    "x = '\\x4'",
    "x = '\\u{}'",
    "x = '\\u{80000000}'",
    "x = 'a\nb'",
    "x = 'a\\\n\nb'",
    "x = [==[ ]=]",
    "x = t[[[a]]]",
    "--[[ never closed",
    "é = 1",
    "local a <const>= 1",
    "local function a.b() end",
    "function f(..., a) end",
    "function f(a,) end",
    "for i = 1 do end",
    "for a, b = 1, 2 do end",
    "x = {,}",
    "x = {a.b = 1}",
    "goto = 1",
    "return 1 f()",
    "return;;",
    "f() #!/bin/lua",
];

/// The verdict on which both grammars, and both ways to run the spec, must agree.
fn accepts(program: &str) -> bool {
    let outcome = lua::validate(program);
    assert_eq!(lua::translate(program).map(drop), outcome, "{program}");
    let by_manual = lua_manual::validate(program).map_err(|error| error.span());
    assert_eq!(outcome.as_ref().copied().map_err(lua::Error::span), by_manual, "{program}");
    outcome.is_ok()
}

fn check_verdict(program: &str) {
    let ours = accepts(program);
    assert!(luac::accepts(program).is_none_or(|theirs| theirs == ours), "we say {ours} to:\n{program}");
}

fn check_bytecode(program: &str) {
    assert!(accepts(program), "{program}");
    let short = lua::translate(program).unwrap();
    assert!(luac::bytecode(&short) == luac::bytecode(program), "{short}");
    assert_eq!(lua::translate(&short).unwrap(), short);
}

fn damaged_samples() -> impl Iterator<Item = String> {
    // Lua skips any first line that begins with `#`; the spec knows only `#!`.
    let (_, program) = LUA.split_once('\n').unwrap();
    truncations(program).map(str::to_owned).chain(character_deletions(program))
}

fn debian_programs() -> Vec<String> {
    let paths = ["pl", "luarocks"].map(|package| files(format!("/usr/share/lua/5.1/{package}"), "lua"));
    assert!(paths.iter().all(|package| package.len() > 30));
    paths.iter().flatten().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn both_grammars_judge_the_hard_cases() {
    VALID.iter().for_each(|program| assert!(accepts(program), "{program}"));
    INVALID.iter().for_each(|program| assert!(!accepts(program), "{program}"));
}

#[test]
fn both_grammars_agree_on_damaged_programs() {
    let verdicts: Vec<bool> = damaged_samples().map(|program| accepts(&program)).collect();
    assert!(verdicts.contains(&true) && verdicts.contains(&false));
}

/// Where a space could be left out, the translation would put it back.
fn has_spare_space(short: &str) -> bool {
    let without = |at: usize| [&short[..at], &short[at + 1..]].concat();
    short.match_indices(' ').any(|(at, _)| lua::translate(&without(at)).is_ok_and(|again| again == short))
}

#[test]
fn no_space_is_written_that_could_be_left_out() {
    for program in VALID.iter().chain([&LUA]) {
        let short = lua::translate(program).unwrap();
        assert!(!has_spare_space(&short), "{short}");
    }
}

#[test]
#[ignore = "needs luac5.4"]
fn the_hard_cases_are_judged_as_by_luac() {
    VALID.iter().for_each(|program| check_bytecode(program));
    INVALID.iter().for_each(|program| assert_eq!(luac::accepts(program), Some(false), "{program}"));
}

#[test]
#[ignore = "needs luac5.4"]
fn the_sample_keeps_its_bytecode_with_any_line_ends() {
    ["\n", "\r\n"].iter().for_each(|end| check_bytecode(&LUA.replace('\n', end)));
    assert_ne!(luac::bytecode(LUA), luac::bytecode(&LUA.replace("0xA", "0xB")));
}

#[test]
#[ignore = "needs luac5.4"]
fn damaged_programs_are_judged_as_by_luac() {
    damaged_samples().for_each(|program| check_verdict(&program));
}

#[test]
#[ignore = "needs luac5.4, lua-penlight and luarocks"]
fn real_programs_keep_their_bytecode() {
    debian_programs().iter().for_each(|program| check_bytecode(program));
}

#[test]
#[ignore = "needs luac5.4, lua-penlight and luarocks"]
fn truncated_real_programs_are_judged_as_by_luac() {
    const CUTS: usize = 12;
    for program in debian_programs() {
        truncations(&program).step_by(program.len() / CUTS + 1).skip(1).for_each(check_verdict);
    }
}
