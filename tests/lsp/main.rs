//! `rdtgen lsp`, driven over its pipes as an editor drives it.

#![cfg(unix)]

mod client;
mod names;
mod neovim;
mod protocol;
mod reports;
mod views;
