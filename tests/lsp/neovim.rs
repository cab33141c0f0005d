//! The server under a real editor, set up by the lines of the manual.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

#[test]
#[ignore = "needs Neovim"]
fn in_neovim_a_conflict_appears_its_fix_removes_it_and_a_rename_holds() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let manual = include_str!("../../docs/editors.md");
    write("init.lua", manual.split("```lua\n").nth(1).unwrap().split("```").next().unwrap());
    write("steps.lua", include_str!("neovim.lua"));
    write("a.rtf", "%include 'b.rtf';\r\ns = '😀' call => call ;\r\n");
    write("b.rtf", "call = 'f' '(' ')' [call] ;\nname = 'f' [name] ;\n%test '😀 f()' => 'call';\n");

    let program = Path::new(env!("CARGO_BIN_EXE_rdtgen"));
    let path = format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut neovim = Command::new("nvim");
    neovim.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "a.rtf", "-c", "luafile steps.lua"]);
    neovim.current_dir(&folder).env("PATH", path).stdin(Stdio::null());
    let ran =
        neovim.envs(["XDG_CACHE_HOME", "XDG_STATE_HOME"].map(|name| (name, folder.path()))).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));

    let [main, included] =
        ["a.rtf", "b.rtf"].map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
    assert!(main.contains("s = '😀' invocation => invocation | '😀' name ;\r\n"), "{main}");
    assert!(included.contains("invocation = 'f' '(' ')' [call] ;\n"), "{included}");
    assert!(
        Command::new(program)
            .args(["check", "a.rtf"])
            .current_dir(&folder)
            .output()
            .unwrap()
            .status
            .success()
    );
}
