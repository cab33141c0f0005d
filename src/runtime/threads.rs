//! A thread of the parser's own, for input that is nested too deeply for the caller's stack.

use super::*;

/// Bytes of stack for so many levels, ample even for a debug build.
pub(super) fn ample_stack(levels: usize) -> usize {
    (levels.min(1 << 15) + 64) << 15
}

/// Runs `work` with a little of the caller's stack, and if that is too little, again on a thread with enough.
#[cfg(not(no_retry))]
#[inline]
pub(crate) fn retrying(
    language: impl Language,
    mut work: impl FnMut(usize) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    match work(language.tables().first_try) {
        Err(error) if error.message == OUT_OF_STACK => {
            let stack = ample_stack(language.tables().depth);
            let thread = std::thread::Builder::new().stack_size(stack + (1 << 20));
            let again =
                std::thread::scope(|scope| thread.spawn_scoped(scope, || work(stack)).ok()?.join().ok());
            // Some targets have no threads.
            #[cfg(not(no_default_stack))]
            return again.unwrap_or_else(|| work(STACK));
            #[cfg(no_default_stack)]
            return again.unwrap_or(Err(error));
        }
        outcome => outcome,
    }
}

#[cfg(not(no_retry))]
#[cfg(not(no_tree))]
pub(crate) fn retrying_tree<'input>(
    language: impl Language,
    work: impl Fn(usize) -> (Tree<'input>, Vec<Error>) + Sync,
) -> (Tree<'input>, Vec<Error>) {
    let mut outcome = None;
    let _ = retrying(language, |stack| outcome.insert(work(stack)).1.last().cloned().map_or(Ok(()), Err));
    outcome.unwrap_or_else(|| work(0))
}
