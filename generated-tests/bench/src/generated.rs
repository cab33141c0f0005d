//! The modules that the build script writes.

macro_rules! translators {
    ($($module:ident)*) => {$(
        pub mod $module {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($module), ".rs"));
        }
    )*};
}

translators!(json json_lr json_tree json_value lua lua_tree toml csv lisp prefix reversal right_list);
