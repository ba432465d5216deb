//! One number, as people write it.

use super::decimal::Decimal;

/// A word that stands where a number should.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Integer(i64),
    /// Written with a decimal point or an exponent.
    Decimal(Decimal),
    /// Written like a `Decimal`, but with more digits than fit an `i64`.
    Long(f64),
    /// Written as an integer, but too large for `i64`.
    Huge(f64),
    Invalid,
}

impl Number {
    pub fn parse(word: &str) -> Self {
        const TYPOGRAPHIC_MINUS: [char; 6] = ['−', '–', '‐', '‑', '‒', '－'];
        if let Some(number) = Self::plain(word, b'.') {
            return number;
        }
        if word.contains(TYPOGRAPHIC_MINUS) {
            return Self::parse(&word.replace(TYPOGRAPHIC_MINUS, "-"));
        }
        if let Ok(integer) = word.parse() {
            return Self::Integer(integer);
        }
        let is_decimal = word.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E'));
        if is_decimal && let Some(decimal) = Decimal::parse(word) {
            return Self::Decimal(decimal);
        }
        // Rust would also take "inf" and "NaN".
        let is_numeric = word.ends_with(|last: char| last.is_ascii_digit() || last == '.');
        match word.parse() {
            Ok(value) if is_numeric && is_decimal => Self::Long(value),
            Ok(value) if is_numeric => Self::Huge(value),
            _ => Self::Invalid,
        }
    }

    /// The fast path, for up to 18 significant digits with an optional minus and decimal mark.
    #[inline(always)]
    pub fn plain(word: &str, mark: u8) -> Option<Self> {
        let word = word.as_bytes();
        let (sign, word) = word.strip_prefix(b"-").map_or((1, word), |rest| (-1, rest));
        if word.len() > u8::MAX.into() || !word.first()?.is_ascii_digit() {
            return None;
        }
        let (mut digits, mut decimals) = (0, None);
        for (index, &byte) in word.iter().enumerate() {
            if byte.is_ascii_digit() && digits < const { 10i64.pow(17) } {
                digits = 10 * digits + i64::from(byte - b'0');
            } else if byte == mark && decimals.is_none() {
                decimals = Some((word.len() - 1 - index) as u8);
            } else {
                return None;
            }
        }
        let fixed = |decimals| Self::Decimal(Decimal::fixed(sign * digits, decimals));
        Some(decimals.map_or(Self::Integer(sign * digits), fixed))
    }

    /// The number as a count. Spreadsheets and NumPy write 2 as `2.0`.
    pub fn whole(self) -> Option<i64> {
        match self {
            Self::Integer(value) => Some(value),
            Self::Decimal(value) if value.decimals() == 0 => value.scaled(0),
            _ => None,
        }
    }

    #[inline]
    pub fn exact(self) -> Option<Decimal> {
        match self {
            Self::Integer(value) => Some(Decimal::new(value, 0)),
            Self::Decimal(value) => Some(value),
            _ => None,
        }
    }

    /// Like `exact`, but a number with too many digits becomes the shortest decimal of its double.
    #[cfg(feature = "cli")]
    pub fn decimal(self) -> Option<Decimal> {
        self.exact().or_else(|| Decimal::shortest(self.real()))
    }

    /// The nearest double, or NaN.
    pub fn real(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Decimal(value) => value.real(),
            Self::Long(value) | Self::Huge(value) => value,
            Self::Invalid => f64::NAN,
        }
    }
}

/// Turns `7Copy` into `7`. Somebody who selects a sample on an online judge's page can catch the
/// label of the copy button too.
pub(crate) fn without_copy_button(word: &str) -> &str {
    let number = ["Copy", "copy", "Скопировать"].iter().find_map(|label| word.strip_suffix(label));
    number.filter(|number| Number::parse(number) != Number::Invalid).unwrap_or(word)
}

/// Reads a plain integer of up to 16 characters from the front of `bytes`, with its length.
///
/// Gives `None` for anything else. It also gives `None` near the end of `bytes`, since it loads 8
/// bytes at a time.
#[inline(always)]
pub(crate) fn short_integer(bytes: &[u8], is_end: impl Fn(u8) -> bool) -> Option<(i64, usize)> {
    const POWERS: [i64; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];
    let bytes: &[u8; 17] = bytes.first_chunk()?;
    // The first byte is read separately, so the search for the word's end need not wait for it.
    let is_negative = bytes[0] == b'-';
    let head = std::hint::select_unpredictable(is_negative, 0, bytes[0].wrapping_sub(b'0'));
    let (mut value, mut length) = (i64::from(head), 1);
    let (mut tail, mut digits) = leading_digits(*bytes[1..].first_chunk()?);
    if digits == 8 {
        (value, length) = (value * 100_000_000 + tail, 9);
        (tail, digits) = leading_digits(*bytes[9..].first_chunk()?);
    }
    (value, length) = (value * POWERS.get(digits)? + tail, length + digits);
    let is_whole_word = head <= 9 && length > usize::from(is_negative) && is_end(bytes[length]);
    is_whole_word.then_some((value * (1 - 2 * i64::from(is_negative)), length))
}

/// The value and count of the digits that start `bytes`, found for all eight bytes at once.
#[inline(always)]
fn leading_digits(bytes: [u8; 8]) -> (i64, usize) {
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    let values = u64::from_le_bytes(bytes) ^ (EACH * u64::from(b'0'));
    let above_nine = (values.wrapping_add(EACH * 0x76) | values) & (EACH * 0x80);
    // A branch here lets the processor go on to the next bytes before it has counted these.
    if above_nine == 0 {
        return (eight_digits(values), 8);
    }
    let count = above_nine.trailing_zeros() / 8;
    (eight_digits(values << 8 << (56 - 8 * count)), count as usize)
}

/// Each byte of `ones` is a digit, and the lowest byte is the most significant. Each step joins all
/// neighbouring groups of digits at once.
#[inline(always)]
fn eight_digits(ones: u64) -> i64 {
    let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_integer_is_read_as_rust_reads_it_or_not_at_all() {
        for (sign, digits) in ["", "-"].into_iter().flat_map(|it| (0..18).map(move |n| (it, n))) {
            let word = format!("{sign}{}", &"909876543219999999"[..digits]);
            let text = format!("{word:<20}").into_bytes();
            let expected = word.parse().ok().filter(|_| word.len() <= 16).zip(Some(word.len()));
            assert_eq!(short_integer(&text, |byte| byte == b' '), expected, "{word}");
            for (at, byte) in (0..=word.len()).flat_map(|at| (0..=255).map(move |it| (at, it))) {
                let mut text = text.clone();
                text[at] = byte;
                if let Some((value, length)) = short_integer(&text, |byte| byte == b' ') {
                    assert_eq!(String::from_utf8_lossy(&text[..length]).parse(), Ok(value));
                    assert_eq!(text[length], b' ');
                }
            }
        }
    }
}
