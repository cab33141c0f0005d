//! Support for the Rust code of a spec.

use super::*;

/// Whether a run keeps values.
#[cfg(not(no_values))]
pub(crate) trait Keeper {
    type Kept<T>;

    fn keep<T>(code: impl FnOnce() -> T) -> Self::Kept<T>;

    #[cfg(not(no_get))]
    fn give<T>(kept: Self::Kept<T>) -> T;

    #[cfg(not(no_salvage))]
    #[inline(always)]
    fn nothing<T>() -> Self::Kept<T> {
        Self::keep(|| unreachable!("a run that keeps every value has no broken part"))
    }

    /// False for a value that a mistake has spoilt.
    #[cfg(not(no_salvage))]
    #[cfg(not(no_push))]
    #[inline(always)]
    fn is_sound<T>(_: &Self::Kept<T>) -> bool {
        true
    }
}

#[cfg(not(no_values))]
impl Keeper for Translating {
    type Kept<T> = T;

    #[inline(always)]
    fn keep<T>(code: impl FnOnce() -> T) -> T {
        code()
    }

    #[cfg(not(no_get))]
    #[inline(always)]
    fn give<T>(kept: T) -> T {
        kept
    }
}

#[cfg(not(no_values))]
impl Keeper for Validating {
    type Kept<T> = ();

    #[inline(always)]
    fn keep<T>(_: impl FnOnce() -> T) {}

    #[cfg(not(no_get))]
    fn give<T>((): ()) -> T {
        unreachable!("only code that is kept asks for a value")
    }
}

/// A `T`, or nothing in a run that only checks the syntax. So one function serves a rule in every mode.
#[cfg(not(no_values))]
pub(crate) struct Value<M: Mode, T>(pub(super) <M::Keeper as Keeper>::Kept<T>);

#[cfg(not(no_get))]
impl<M: Mode, T> Value<M, T> {
    #[inline(always)]
    pub(crate) fn get(self) -> T {
        M::Keeper::give(self.0)
    }
}

#[cfg(not(no_of))]
impl<M: Mode, T> Value<M, T> {
    #[inline(always)]
    pub(crate) fn of(value: T) -> Self {
        Value(M::Keeper::keep(|| value))
    }

    /// For where no code runs.
    #[inline(always)]
    pub(crate) fn nothing() -> Self {
        #[cfg(not(no_salvage))]
        return Value(M::Keeper::nothing());
        #[cfg(no_salvage)]
        return M::value(|| unreachable!());
    }
}

#[cfg(not(no_push))]
impl<M: Mode, T> Value<M, Vec<T>> {
    #[inline(always)]
    pub(crate) fn with(self, item: Value<M, T>) -> Self {
        #[cfg(not(no_salvage))]
        if !M::Keeper::is_sound(&self.0) || !M::Keeper::is_sound(&item.0) {
            return Value(M::Keeper::nothing());
        }
        Value(M::Keeper::keep(|| {
            let mut list = self.get();
            list.push(item.get());
            list
        }))
    }
}

/// What `?` in the spec's code turns an error into.
#[cfg(not(no_refusals))]
#[cfg(no_user_error)]
pub(crate) struct Refusal(String);

#[cfg(not(no_refusals))]
#[cfg(no_user_error)]
impl<E: fmt::Display> From<E> for Refusal {
    fn from(error: E) -> Refusal {
        Refusal(format!("{error}"))
    }
}

#[cfg(not(no_refusals))]
#[cold]
pub(super) fn refused(span: Range<usize>, refusal: Refusal) -> Error {
    #[cfg(not(no_user_error))]
    let error = Error::new(span, format!("{refusal}"));
    #[cfg(not(no_user_error))]
    return Error { user: Shared(Some(Arc::new(refusal))), ..error };
    #[cfg(no_user_error)]
    return Error::new(span, refusal.0);
}

/// The output, as an action sees it.
#[cfg(not(no_out))]
pub(crate) struct Out<'a>(pub(crate) &'a mut String);

#[cfg(not(no_out))]
impl fmt::Write for Out<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_str(text);
        Ok(())
    }
}

/// A local of a rule under the bottom-up engine: one place for each use of the rule.
#[cfg(not(no_locals))]
pub(crate) struct Local<T>(Vec<Option<T>>);

#[cfg(not(no_locals))]
impl<T> Local<T> {
    pub(crate) fn unset() -> Self {
        Local(Vec::new())
    }

    #[inline]
    pub(crate) fn of(&mut self, frame: usize) -> &mut Option<T> {
        if self.0.len() <= frame {
            self.0.resize_with(frame + 1, || None);
        }
        &mut self.0[frame]
    }
}

/// A large grammar has some large value. Boxed, it does not make every symbol as large.
#[cfg(not(no_boxed))]
pub(crate) type Boxed<T> = Box<T>;

/// For a local of which the compiler cannot see that it is set.
#[cfg(not(no_certain))]
#[inline]
pub(crate) fn certain<T>(value: Option<T>) -> T {
    value.expect("the grammar sets every value before its use")
}

#[cfg(not(no_refusals))]
impl<S: Source, M: Mode, L: Language> Parser<S, M, L> {
    /// Runs code that may use `?`, and ends the parse if it fails.
    #[inline(always)]
    pub(crate) fn attempt<T>(
        &mut self,
        span: Span,
        code: impl FnOnce(&mut Self) -> Result<T, Refusal>,
    ) -> Step<Value<M, T>> {
        #[cfg(not(no_salvage))]
        if !self.runs_code() {
            return Ok(Value::nothing());
        }
        #[cfg(no_salvage)]
        if !M::WRITES {
            return Ok(Value::nothing());
        }
        let error = match code(self) {
            Ok(value) => return Ok(Value::of(value)),
            Err(refusal) => refused(span.start..span.end, refusal),
        };
        #[cfg(not(no_salvage))]
        if M::SALVAGES {
            self.salvage.errors.push(error);
            self.salvage.is_broken = true;
            return Ok(Value::nothing());
        }
        self.failure = Some(error);
        Err(Stop)
    }
}

#[cfg(not(no_text))]
impl<'input, M, L: Language> Parser<&'input str, M, L> {
    #[inline(always)]
    pub(crate) fn text(&self, span: Span) -> &'input str {
        &self.source[span.start..span.end]
    }
}
