//! The fields of a protobuf message, borrowed from its bytes.

use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};

use super::error;
use crate::v1::{self, ErrorCode};

/// The number of the only field of `SolveBatchRequest`, and of `SolveBatchResponse`.
pub(crate) const BATCH_ITEMS: u32 = 1;

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("the message is not valid protobuf: {0}")]
pub(crate) struct Malformed(pub &'static str);

/// A field that this version does not have. It may be a rule, so skipping it could give a wrong
/// answer.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("{message} has no field {number} in this version of the server")]
pub(crate) struct UnknownField {
    pub message: &'static str,
    pub number: u32,
}

pub(super) struct Field<'a> {
    pub number: u32,
    wire_type: WireType,
    /// The value alone, without the key and the length before it.
    bytes: &'a [u8],
}

impl<'a> Field<'a> {
    /// Takes the next field off the front of `message`.
    #[inline]
    pub fn take(message: &mut &'a [u8]) -> Result<Option<Self>, Malformed> {
        const CUT_OFF: Malformed = Malformed("a field is broken or cut off");
        if message.is_empty() {
            return Ok(None);
        }
        let (number, wire_type) =
            decode_key(message).or(Err(Malformed("a field has a bad key")))?;
        let bytes = if wire_type == WireType::LengthDelimited {
            let length = varint(message)?.try_into().or(Err(CUT_OFF))?;
            message.split_off(..length).ok_or(CUT_OFF)?
        } else {
            let start = *message;
            skip_field(wire_type, number, message, DecodeContext::default()).or(Err(CUT_OFF))?;
            &start[..start.len() - message.len()]
        };
        Ok(Some(Self { number, wire_type, bytes }))
    }

    pub fn message(&self) -> Result<&'a [u8], Malformed> {
        self.bytes_if(self.wire_type == WireType::LengthDelimited)
    }

    pub(super) fn string(&self) -> Result<&'a str, Malformed> {
        std::str::from_utf8(self.message()?).or(Err(Malformed("a string is not UTF-8")))
    }

    pub(super) fn flag(&self) -> Result<bool, Malformed> {
        Ok(self.integer()? != 0)
    }

    pub(super) fn integer(&self) -> Result<i64, Malformed> {
        Ok(varint(&mut self.bytes_if(self.wire_type == WireType::Varint)?)? as i64)
    }

    pub(super) fn double(&self) -> Result<f64, Malformed> {
        let bytes = self.bytes_if(self.wire_type == WireType::SixtyFourBit)?;
        Ok(f64::from_le_bytes(bytes.try_into().expect("the wire type has eight bytes")))
    }

    /// The values of a repeated 64-bit field, packed or not.
    pub(super) fn fixed64s(&self) -> Result<&'a [[u8; 8]], Malformed> {
        let fits = matches!(self.wire_type, WireType::LengthDelimited | WireType::SixtyFourBit);
        match self.bytes_if(fits)?.as_chunks() {
            (values, []) => Ok(values),
            _ => Err(Malformed("packed coordinates are not a multiple of 8 bytes")),
        }
    }

    /// The bytes of a repeated varint field, packed or not, and how many values end in them.
    pub(super) fn varints(&self) -> Result<(&'a [u8], usize), Malformed> {
        let bytes =
            self.bytes_if(matches!(self.wire_type, WireType::LengthDelimited | WireType::Varint))?;
        // Summing into a `u8`, one block at a time, lets the compiler use wide vector instructions.
        let ends =
            |block: &[u8]| usize::from(block.iter().map(|&byte| u8::from(byte < 0x80)).sum::<u8>());
        Ok((bytes, bytes.chunks(128).map(ends).sum()))
    }

    fn bytes_if(&self, is_right_type: bool) -> Result<&'a [u8], Malformed> {
        is_right_type.then_some(self.bytes).ok_or(Malformed("a field has the wrong wire type"))
    }
}

/// The encoded requests in a `SolveBatchRequest`, up to and including the first fault.
pub(crate) fn batch_requests(mut batch: &[u8]) -> impl Iterator<Item = Result<&[u8], Malformed>> {
    std::iter::from_fn(move || {
        loop {
            let request = match Field::take(&mut batch).transpose()? {
                Ok(field) if field.number != BATCH_ITEMS => continue,
                field => field.and_then(|field| field.message()),
            };
            return Some(request.inspect_err(|_| batch = &[]));
        }
    })
}

/// Fails if a `SolveBatchRequest` has an unknown field. The requests inside it are not checked.
pub(crate) fn check_batch_fields(mut batch: &[u8]) -> Result<(), UnknownField> {
    let mut fields = std::iter::from_fn(|| Field::take(&mut batch).ok()?);
    let unknown = fields.find(|field| field.number != BATCH_ITEMS);
    unknown.map_or(Ok(()), |Field { number, .. }| {
        Err(UnknownField { message: "SolveBatchRequest", number })
    })
}

#[inline]
pub(super) fn varint(bytes: &mut &[u8]) -> Result<u64, Malformed> {
    decode_varint(bytes).or(Err(Malformed("a varint is too long or cut off")))
}

impl From<UnknownField> for v1::Error {
    fn from(field: UnknownField) -> Self {
        error(ErrorCode::InvalidArgument, field.to_string())
    }
}

impl From<Malformed> for v1::Error {
    fn from(fault: Malformed) -> Self {
        error(ErrorCode::ParseError, fault.to_string())
    }
}
