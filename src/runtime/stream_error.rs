//! The error of `translate_stream`.

use super::*;

/// Why a stream stopped early.
#[derive(Debug)]
#[non_exhaustive]
#[allow(dead_code)]
pub enum StreamError {
    /// The input is not valid, or is not UTF-8.
    Input(Error),
    /// Reading failed.
    Read(io::Error),
    /// Writing failed.
    Write(io::Error),
}

impl fmt::Display for StreamError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            StreamError::Input(error) => error.fmt(formatter),
            StreamError::Read(error) => write!(formatter, "cannot read the input: {error}"),
            StreamError::Write(error) => write!(formatter, "cannot write the output: {error}"),
        }
    }
}

impl core::error::Error for StreamError {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match self {
            StreamError::Input(_) => None,
            StreamError::Read(error) | StreamError::Write(error) => Some(error),
        }
    }
}
