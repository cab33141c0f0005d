//! A module for each released spec, written by the build script.

#![forbid(unsafe_code)]

include!(concat!(env!("OUT_DIR"), "/modules.rs"));
