//! The limit on nesting, and the watch on the stack.

use super::*;

pub(super) const OUT_OF_STACK: &str = "the input is nested too deeply for the stack";

/// The bytes that nesting may use on the caller's thread, if the spec does not say.
#[cfg(not(no_default_stack))]
pub(crate) const STACK: usize = if cfg!(target_os = "none") {
    16 << 10
} else if cfg!(any(debug_assertions, not(unix))) {
    832 << 10
} else {
    3 << 19
};

fn stack_address() -> usize {
    let marker = 0u8;
    &raw const marker as usize
}

impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Lets nesting use so many bytes of the stack, from here on down.
    pub(crate) fn using(&mut self, stack: usize) -> &mut Self {
        self.stack_limit = stack_address().saturating_sub(stack);
        self
    }

    /// Runs a rule one level deeper.
    #[cfg(not(no_deeper))]
    #[inline(always)]
    pub(crate) fn deeper<T>(&mut self, rule: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        self.enter()?;
        let outcome = rule(self);
        self.levels += 1;
        outcome
    }

    /// Stands with [`Self::enter`] around a rule that is to be inlined, which a closure would prevent.
    #[cfg(not(no_emerge))]
    pub(crate) fn emerge(&mut self) {
        self.levels += 1;
    }

    #[inline]
    pub(crate) fn enter(&mut self) -> Step {
        if self.levels == 0 || stack_address() < self.stack_limit {
            return Err(self.fail_here(if self.levels == 0 { TOO_DEEP } else { OUT_OF_STACK }));
        }
        self.levels -= 1;
        Ok(())
    }
}
