//! Support for the Rust code of a spec.

use super::*;

/// What `?` in the spec's code turns an error into.
pub(crate) struct Refusal(String);

impl<E: fmt::Display> From<E> for Refusal {
    fn from(error: E) -> Refusal {
        Refusal(format!("{error}"))
    }
}

/// Runs code that may use `?`.
#[inline(always)]
pub(crate) fn attempt<T>(code: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    code()
}

/// The output, as an action sees it.
pub(crate) struct Out<'a>(pub(crate) &'a mut String);

impl fmt::Write for Out<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_str(text);
        Ok(())
    }
}

/// A local of a rule whose uses the compiler cannot follow: one place for each use of the rule.
pub(crate) struct Local<T>(Vec<Option<T>>);

impl<T> Local<T> {
    pub(crate) fn unset() -> Self {
        Local(Vec::new())
    }

    #[inline]
    pub(crate) fn put(&mut self, frame: usize, value: T) {
        if self.0.len() <= frame {
            self.0.resize_with(frame + 1, || None);
        }
        self.0[frame] = Some(value);
    }

    #[inline]
    pub(crate) fn take_out(&mut self, frame: usize) -> T {
        certain(self.0[frame].take())
    }

    #[inline]
    pub(crate) fn copied(&self, frame: usize) -> T
    where
        T: Copy + Default,
    {
        self.0.get(frame).copied().flatten().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn place(&mut self, frame: usize) -> &mut T {
        certain(self.0[frame].as_mut())
    }
}

#[inline]
pub(crate) fn certain<T>(value: Option<T>) -> T {
    value.expect("the grammar sets every value before its use")
}

impl<S: Source, M: Mode> Parser<S, M> {
    /// Ends the parse if the spec's code has failed.
    #[inline]
    pub(crate) fn checked<T>(&mut self, span: Span, outcome: Result<T, Refusal>) -> Step<T> {
        outcome.map_err(|Refusal(message)| {
            self.failure = Some((span, message));
            Stop
        })
    }
}

impl<'input, M> Parser<&'input str, M> {
    #[inline(always)]
    pub(crate) fn text(&self, span: Span) -> &'input str {
        &self.source[span.range()]
    }
}
