//! Recognizes UTF-16, which Windows tools write with or without a byte-order mark.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The encoding that the first bytes of a file give away.
pub(super) fn evident(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=255, 0, _, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(start).map(|(encoding, _)| encoding),
    }
}

/// Turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass unchanged.
pub(super) fn as_utf8<'a>(mut reader: impl Read + 'a) -> io::Result<impl BufRead + 'a> {
    let mut start = Vec::new();
    reader.by_ref().take(4).read_to_end(&mut start)?;
    let wide = evident(&start).filter(|&encoding| encoding != UTF_8);
    let mark = Encoding::for_bom(&start).map_or(0, |(_, length)| length);
    // A terminal must not be read again after its end.
    let rest = reader.take(if start.len() < 4 { 0 } else { u64::MAX });
    let bytes = Cursor::new(start.split_off(mark)).chain(rest);
    let text: Box<dyn Read> = match wide {
        Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(wide).build(bytes)),
        None => Box::new(bytes),
    };
    Ok(BufReader::with_capacity(64 << 10, text))
}
