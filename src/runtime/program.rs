//! What `--main` and `rdtgen run` share: reading a user's file, and reporting on it.

use super::*;

/// Passes UTF-8 through, and turns UTF-16 with a byte-order mark into it.
pub(crate) struct Decoded<R> {
    reader: R,
    pub(crate) witness: Witness,
    raw: Vec<u8>,
    ready: io::Cursor<Vec<u8>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Encoding {
    Unknown,
    Utf8,
    /// Passed through as UTF-8, but it starts as UTF-16 with no mark does.
    Suspect,
    Utf16(fn([u8; 2]) -> u16),
}

/// What an error's report needs to know of the input.
#[derive(Clone)]
pub(crate) struct Witness {
    encoding: Encoding,
    /// The start of the input, where errors go to a terminal.
    transcript: Option<std::sync::Arc<std::sync::Mutex<Vec<u8>>>>,
}

const LONGEST_TRANSCRIPT: usize = 16 << 20;

impl Witness {
    /// The error's line and caret, if they are at hand.
    fn excerpt(&self, language: impl Language, name: &str, error: &Error) -> Option<String> {
        let bytes = self.transcript.as_ref()?.lock().ok().filter(|bytes| error.span.end <= bytes.len())?;
        let shown = error.render(language, name, &String::from_utf8_lossy(&bytes));
        shown.strip_prefix(&format!("{name}:{error}")).map(String::from)
    }

    /// The message and exit status for an error, or `None` for a closed pipe, which is no failure.
    pub(crate) fn complaint(
        &self,
        language: impl Language,
        name: &str,
        error: &StreamError,
    ) -> Option<(String, u8)> {
        let hint = match self.encoding {
            Encoding::Suspect => " (the input looks like UTF-16 with no byte-order mark; save it as UTF-8)",
            _ => "",
        };
        match error {
            StreamError::Input(error) => {
                let excerpt = self.excerpt(language, name, error).unwrap_or_default();
                Some((format!("{name}:{error}{hint}{excerpt}"), 1))
            }
            StreamError::Write(error) if error.kind() == io::ErrorKind::BrokenPipe => None,
            _ => Some((format!("{name}: {error}"), 2)),
        }
    }
}

impl<R: io::Read> Decoded<R> {
    pub(crate) fn from_reader(reader: R) -> Self {
        let transcript = io::IsTerminal::is_terminal(&io::stderr()).then(Default::default);
        let witness = Witness { encoding: Encoding::Unknown, transcript };
        Decoded { reader, witness, raw: Vec::new(), ready: io::Cursor::default() }
    }

    fn transcode(&mut self, unit: fn([u8; 2]) -> u16, ended: bool) -> Vec<u8> {
        let mut units: Vec<u16> = self.raw.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        if !ended && units.last().is_some_and(|last| (0xd800..0xdc00).contains(last)) {
            units.pop();
        }
        self.raw.drain(..2 * units.len());
        let mut bytes = Vec::new();
        for character in char::decode_utf16(units) {
            // What is not UTF-16 becomes a byte that is not UTF-8, and is reported with its line.
            match character {
                Ok(character) => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
                Err(_) => bytes.push(0xff),
            }
        }
        if ended && !core::mem::take(&mut self.raw).is_empty() {
            bytes.push(0xff);
        }
        bytes
    }

    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::Read;
        loop {
            match (self.ready.read(buffer)?, self.witness.encoding) {
                (0, Encoding::Utf8 | Encoding::Suspect) => return self.reader.read(buffer),
                (0, _) => {}
                (count, _) => return Ok(count),
            }
            let count = self.reader.read(buffer)?;
            self.raw.extend_from_slice(&buffer[..count]);
            if let Encoding::Unknown = self.witness.encoding {
                self.witness.encoding = match self.raw[..] {
                    [0xff | 0xfe] if count > 0 => continue,
                    [0xff, 0xfe, 0, 0, ..] => Encoding::Utf8,
                    [0xff, 0xfe, ..] => Encoding::Utf16(u16::from_le_bytes),
                    [0xfe, 0xff, ..] => Encoding::Utf16(u16::from_be_bytes),
                    [1..=255, 0, 1..=255, 0, ..]
                    | [0, 1..=255, 0, 1..=255, ..]
                    | [1..=255, 0]
                    | [0, 1..=255] => Encoding::Suspect,
                    _ => Encoding::Utf8,
                };
            }
            self.ready = io::Cursor::new(match self.witness.encoding {
                Encoding::Utf16(unit) => self.transcode(unit, count == 0),
                _ => core::mem::take(&mut self.raw),
            });
            if count == 0 {
                return self.ready.read(buffer);
            }
        }
    }
}

impl<R: io::Read> io::Read for Decoded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decode(buffer)?;
        let kept = self.witness.transcript.as_ref().and_then(|transcript| transcript.lock().ok());
        if let Some(mut kept) = kept.filter(|kept| kept.len() < LONGEST_TRANSCRIPT) {
            kept.extend_from_slice(&buffer[..count]);
        }
        Ok(count)
    }
}

/// Where it can, this goes round the standard buffer, which would search all output for line ends.
pub(crate) fn standard_output() -> Box<dyn io::Write> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(std::fs::File::from(descriptor));
    }
    Box::new(io::stdout().lock())
}

/// Translates the file named on the command line, or standard input, to standard output. `translate` is told
/// the bytes of stack that it may use.
pub(crate) fn run_program(
    language: impl Language + Send + 'static,
    levels: usize,
    translate: fn(&mut dyn Feed, &mut dyn io::Write, usize) -> Result<(), StreamError>,
) -> std::process::ExitCode {
    let work = move || {
        let arguments: Vec<std::path::PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
        let (name, input): (String, Box<dyn io::Read + Send>) = match &arguments[..] {
            [path] if path.as_os_str() != "-" => match std::fs::File::open(path) {
                Ok(file) => (path.display().to_string(), Box::new(file)),
                Err(error) => {
                    return Some((format!("{}: cannot read the input: {error}", path.display()), 2));
                }
            },
            [] | [_] => ("<stdin>".into(), Box::new(io::stdin())),
            _ => return Some(("expected one argument at most: the file to translate".into(), 2)),
        };
        let (mut input, mut first) = (Reading::new(Decoded::from_reader(input)), String::new());
        let outcome = input.extend(&mut first, Place::START);
        let witness = input.reader.witness.clone();
        let outcome = outcome
            .and_then(|_| ReadAhead::following(first, input).map_err(StreamError::Read))
            .and_then(|mut input| translate(&mut input, &mut standard_output(), ample_stack(levels)));
        witness.complaint(language, &name, &outcome.err()?)
    };
    let thread = std::thread::Builder::new().stack_size(ample_stack(levels) + (8 << 20)).spawn(work);
    let complaint = match thread.map(std::thread::JoinHandle::join) {
        Ok(Ok(complaint)) => complaint,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => Some((format!("cannot get a stack for {levels} levels of nesting: {error}"), 2)),
    };
    complaint.map_or(std::process::ExitCode::SUCCESS, |(message, status)| {
        let _ = io::Write::write_all(&mut io::stderr(), (message + "\n").as_bytes());
        status.into()
    })
}
