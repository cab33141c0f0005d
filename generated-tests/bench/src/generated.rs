//! The modules that the build script writes.

macro_rules! translators {
    ($($module:ident)*) => {$(
        pub mod $module {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($module), ".rs"));
        }
    )*};
}

translators!(json json_lr json_tree);

lalrpop_util::lalrpop_mod!(pub lalrpop_json);
lalrpop_util::lalrpop_mod!(pub lalrpop_json_table);
lalrpop_util::lalrpop_mod!(pub lalrpop_json_ascent);
