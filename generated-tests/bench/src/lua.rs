//! The rows on Lua, over the files of Debian's lua-penlight and luarocks.

use std::hint::black_box;
use std::path::Path;

use full_moon::{LuaVersion, parse_fallible};

use crate::baseline::both;
use crate::corpus::{self, Input};
use crate::race::{Entrant, Race};
use crate::{Experiment, Result};

const PACKAGES: [(&str, &str); 2] =
    [("lua-penlight", "/usr/share/lua/5.1/pl"), ("luarocks", "/usr/share/lua/5.1/luarocks")];

/// Lua 5.4 that the packages lack.
const RARE: &str = r#"#!/usr/bin/lua
local a <const>, b <close> = 0x1.8p-3 // .5e+2, ~1 << 2 | 3 & 4 >> 5 ~ 6. --[==[ ]] ]==]
::top:: repeat goto top until a.b:c "\255\x41\u{10FFFF}\z
  \9" [ [=[ ]] ]=] ] { x = 1; [2] = ..., y } ; (f)().z, a[1] = -2 ^ 3 .. 4, not #t
"#;

pub fn validate() -> Result<Box<dyn Experiment>> {
    Race::between(
        both!(Entrant::silent("rdtgen", |text| lua::validate(text).is_ok())),
        vec![Entrant::silent("logos, hand-written descent", peers::lua::validate).target(1.5)],
        inputs()?,
        || {
            let damaged = texts()?.flat_map(|text| corpus::damaged(&text, 10));
            Ok(damaged.chain(corpus::damaged(RARE, RARE.len())).chain([RARE.to_owned()]).collect())
        },
    )
}

/// Both trees are lossless, so what is compared is the text of their leaves.
pub fn tree() -> Result<Box<dyn Experiment>> {
    let full_moon = |text: &str| parse_fallible(text, LuaVersion::lua54()).into_result().ok();
    let peer = Entrant::silent("full_moon", move |text| black_box(full_moon(text)).is_some())
        .described(move |text, out| full_moon(text).map(|tree| out.push_str(&tree.to_string())).is_some());
    let rdtgen = both!(
        Entrant::silent("rdtgen", |text| black_box(lua_tree::parse_tree(text)).1.is_empty()).described(
            |text, out| {
                let (tree, errors) = lua_tree::parse_tree(text);
                out.extend(
                    tree.root()
                        .descendants()
                        .filter(|node| node.children().len() == 0)
                        .map(|leaf| leaf.text()),
                );
                errors.is_empty()
            }
        )
    );
    // full_moon does not check escapes, so damage inside a text could part the two.
    let probes = || Ok(texts()?.flat_map(|text| corpus::truncated(&text, 5)).collect());
    Race::between(rdtgen, vec![peer.target(5.0)], inputs()?, probes)
}

fn inputs() -> Result<Vec<Input>> {
    let input = |(package, folder): (&str, &str)| {
        let files = corpus::files(Path::new(folder), "lua");
        let files = files.map_err(|error| format!("{error}: install Debian's {package}"))?;
        Ok(Input { name: package.to_owned(), texts: files.into_iter().map(|(_, text)| text).collect() })
    };
    PACKAGES.into_iter().map(input).collect()
}

fn texts() -> Result<impl Iterator<Item = String>> {
    Ok(inputs()?.into_iter().flat_map(|input| input.texts))
}
