//! Recognizes UTF-16, which Windows tools write with or without a byte-order mark.

use std::io::{self, BufRead, BufReader, Read};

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
pub(super) fn as_utf8<'a>(
    mut bytes: BufReader<Box<dyn Read + 'a>>,
) -> io::Result<BufReader<Box<dyn Read + 'a>>> {
    let (capacity, start) = (bytes.capacity(), bytes.fill_buf()?);
    let wide = evident(start).filter(|&encoding| encoding != UTF_8);
    let mark = Encoding::for_bom(start).map_or(0, |(_, length)| length);
    bytes.consume(mark);
    if wide.is_none() {
        return Ok(bytes);
    }
    let text = DecodeReaderBytesBuilder::new().encoding(wide).build(bytes);
    Ok(BufReader::with_capacity(capacity, Box::new(text)))
}
