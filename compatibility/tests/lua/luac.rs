//! Lua's own compiler, as the judge of programs.

use std::io::Write;
use std::process::{Command, Stdio};

/// What `luac5.4` prints when it is given `program`: its result, or its complaint.
fn run(options: &[&str], program: &str) -> Result<Vec<u8>, String> {
    let mut luac = Command::new("luac5.4");
    luac.args(options).arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut luac = luac.spawn().expect("luac5.4 must be installed");
    // It stops reading at the first error, which then tells more than the broken pipe.
    let written = luac.stdin.take().unwrap().write_all(program.as_bytes());
    let output = luac.wait_with_output().unwrap();
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into_owned());
    }
    written.unwrap();
    Ok(output.stdout)
}

/// Whether the syntax is right. None if the compiler stopped at a fault of another kind.
pub fn accepts(program: &str) -> Option<bool> {
    const NOT_SYNTAX: [&str; 6] = [
        "no visible label",
        "break outside a loop",
        "already defined",
        "unknown attribute",
        "assign to const variable",
        "outside a vararg function",
    ];
    match run(&["-p"], program) {
        Ok(_) => Some(true),
        Err(complaint) if NOT_SYNTAX.iter().any(|fault| complaint.contains(fault)) => None,
        Err(_) => Some(false),
    }
}

/// The stripped bytecode, without each function's first and last line numbers.
pub fn bytecode(program: &str) -> Vec<u8> {
    const HEADER: usize = 32;
    let bytes = run(&["-s", "-o", "-"], program).unwrap();
    let mut dump = Dump { rest: &bytes, kept: Vec::new() };
    dump.keep(HEADER);
    dump.function();
    assert!(dump.rest.is_empty());
    dump.kept
}

/// A reader of the format that Lua 5.4's `ldump.c` writes.
struct Dump<'a> {
    rest: &'a [u8],
    kept: Vec<u8>,
}

impl<'a> Dump<'a> {
    fn keep(&mut self, length: usize) -> &'a [u8] {
        let taken = self.rest.split_off(..length).unwrap();
        self.kept.extend(taken);
        taken
    }

    /// Seven bits a byte, highest first. The last byte has its top bit set.
    fn size(&mut self) -> usize {
        let length = self.rest.iter().position(|&byte| byte >= 0x80).unwrap() + 1;
        self.keep(length).iter().fold(0, |size, byte| size << 7 | usize::from(byte & 0x7f))
    }

    fn array(&mut self, item_size: usize) {
        let count = self.size();
        self.keep(count * item_size);
    }

    fn string(&mut self) {
        let length = self.size().saturating_sub(1);
        self.keep(length);
    }

    fn function(&mut self) {
        self.string();
        let before_lines = self.kept.len();
        let (_first_line, _last_line) = (self.size(), self.size());
        self.kept.truncate(before_lines);
        let _parameters_and_stack = self.keep(3);
        self.array(4);
        (0..self.size()).for_each(|_| self.constant());
        self.array(3);
        (0..self.size()).for_each(|_| self.function());
        assert_eq!(self.keep(4), [0x80; 4], "the four tables for debugging are empty");
    }

    fn constant(&mut self) {
        const NUMBER: u8 = 3;
        const STRING: u8 = 4;
        match self.keep(1)[0] & 0xf {
            NUMBER => _ = self.keep(8),
            STRING => self.string(),
            _ => {}
        }
    }
}
