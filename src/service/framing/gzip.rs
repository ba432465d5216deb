//! Inflates gzip messages into a buffer whose size is known beforehand.

use std::io::{self, Read};

use flate2::bufread::MultiGzDecoder;

use crate::v1::{Error, ErrorCode};
use crate::wire::error;

/// The inflated size that the gzip trailer states. Gzip data may be several *members* in a row, and
/// this is the size of the last one. Usually there is only one.
pub(crate) fn stated_length(packed: &[u8]) -> usize {
    packed.last_chunk().map_or(0, |&size| u32::from_le_bytes(size)) as usize
}

/// The most that these bytes can inflate to. Deflate packs at most 1032 bytes into one.
pub(crate) fn longest_length(packed: &[u8]) -> usize {
    packed.len().saturating_mul(1032)
}

/// The inflated size of all members. Counting stops at `most + 1`.
pub(crate) fn measure(packed: &[u8], most: usize) -> Result<usize, Error> {
    let mut plain = MultiGzDecoder::new(packed).take(most as u64 + 1);
    Ok(io::copy(&mut plain, &mut io::sink()).map_err(not_gzip)? as usize)
}

/// Fails unless the message inflates to exactly `length` bytes.
pub(crate) fn inflate(packed: &[u8], length: usize) -> Result<Vec<u8>, Error> {
    let (mut decoder, mut plain) = (MultiGzDecoder::new(packed), vec![0; length]);
    match decoder.read_exact(&mut plain).and_then(|()| decoder.read(&mut [0])).map_err(not_gzip)? {
        0 => Ok(plain),
        _ => Err(not_gzip(io::Error::other("it is longer than it states"))),
    }
}

fn not_gzip(cause: io::Error) -> Error {
    error(ErrorCode::ParseError, format!("the message is not valid gzip: {cause}"))
}
