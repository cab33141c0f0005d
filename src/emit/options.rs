//! What a user can choose about the file.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub library: Library,
    pub product: Product,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Library {
    #[default]
    Std,
    CoreAndAlloc,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Product {
    #[default]
    Module,
    /// With a `main`, which needs [`Library::Std`].
    Program,
    /// A `%filter`, which stands in another file and reads no stream.
    Filter,
}

impl Options {
    pub fn reads_streams(self) -> bool {
        self.library == Library::Std && self.product != Product::Filter
    }
}
