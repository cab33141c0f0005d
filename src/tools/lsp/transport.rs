//! Cuts the input into messages. lsp-server's own reader gives up at the first bad one, and trusts any length.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use super::uri;
use crate::base::files::SIZE_LIMIT;

const LENGTH_FIELD: &str = "content-length:";
const LONGEST_HEADER: u64 = 4096;
/// Room for the largest spec with each byte escaped.
const LONGEST_MESSAGE: u64 = 8 * SIZE_LIMIT as u64;

/// What is no message.
pub struct Malformed {
    /// That of a request, if one can be made out.
    id: Value,
    code: ErrorCode,
    cause: String,
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What a wrong length has left over may stand before the field.
        match line.rsplit_once(LENGTH_FIELD) {
            Some((_, digits)) => length = digits.trim().parse::<u64>().ok(),
            None if line.trim().is_empty() && has_header => break,
            None => {}
        }
        has_header |= !line.trim().is_empty();
    }
    let Some(length) = length.filter(|&length| length <= LONGEST_MESSAGE) else {
        let cause = format!("the header has no Content-Length of at most {LONGEST_MESSAGE} bytes");
        return Some(Err(Malformed { id: Value::Null, code: ErrorCode::ParseError, cause }));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    Some(parse(&String::from_utf8_lossy(&body)))
}

fn parse(body: &str) -> Result<Message, Malformed> {
    let value =
        serde_json::from_str::<Value>(body).or_else(|_| serde_json::from_str(&without_surrogates(body)));
    let mut value = value.map_err(|error| Malformed {
        id: Value::Null,
        code: ErrorCode::ParseError,
        cause: error.to_string(),
    })?;
    uri::mend_all(&mut value);
    let is_object = value.is_object();
    let id = value.get("id").filter(|id| !id.is_null()).cloned();
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if id.is_some() => {}
        Ok(message) if is_object => return Ok(message),
        _ => {}
    }
    Err(Malformed {
        id: id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        cause: "this is no request, notification or response".to_owned(),
    })
}

/// An editor's text may hold half of a surrogate pair. To drop that change would put all later ones in wrong places.
fn without_surrogates(body: &str) -> String {
    let (mut mended, mut rest) = (String::new(), body);
    while let Some((plain, escape)) = rest.split_once('\\') {
        let unit = escape.strip_prefix('u').and_then(|digits| u16::from_str_radix(digits.get(..4)?, 16).ok());
        let (escaped, after) = match unit {
            Some(0xd800..=0xdfff) => ("ufffd", &escape["ufffd".len()..]),
            _ => escape.split_at(usize::from(escape.starts_with('\\'))),
        };
        mended.extend([plain, "\\", escaped]);
        rest = after;
    }
    mended + rest
}

impl Malformed {
    /// lsp-server has no response with a null id.
    pub fn answer(self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({"code": self.code as i32, "message": self.cause});
        let body = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}
