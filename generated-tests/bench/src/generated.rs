//! The modules that the build script writes. With no baseline, the second set is the first.

pub mod today {
    include!(concat!(env!("OUT_DIR"), "/today.rs"));
}

pub mod baseline {
    include!(concat!(env!("OUT_DIR"), "/baseline.rs"));
}
