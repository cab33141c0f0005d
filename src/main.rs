//! The `rdtgen` program. It lives in the library's `cli` module, which can see the private stages.

fn main() -> std::process::ExitCode {
    rdtgen::cli_main()
}
