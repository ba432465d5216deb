//! One number, as people write it.

/// A word that stands where a number should.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Integer(i64),
    /// Written with a decimal point or an exponent.
    Decimal(f64),
    /// Written as an integer, but too large for `i64`.
    Huge(f64),
    Invalid,
}

impl Number {
    pub fn parse(word: &str) -> Self {
        const TYPOGRAPHIC_MINUS: [char; 6] = ['−', '–', '‐', '‑', '‒', '－'];
        if word.contains(TYPOGRAPHIC_MINUS) {
            return Self::parse(&word.replace(TYPOGRAPHIC_MINUS, "-"));
        }
        if let Ok(integer) = word.parse() {
            return Self::Integer(integer);
        }
        // Rust would also take "inf" and "NaN".
        let is_numeric = word.ends_with(|last: char| last.is_ascii_digit() || last == '.');
        match word.parse() {
            Ok(value) if is_numeric && word.contains(['.', 'e', 'E']) => Self::Decimal(value),
            Ok(value) if is_numeric => Self::Huge(value),
            _ => Self::Invalid,
        }
    }

    /// The number as a count. Spreadsheets and NumPy write 2 as `2.0`.
    pub fn whole(self) -> Option<i64> {
        match self {
            Self::Integer(value) => Some(value),
            Self::Decimal(value) if value.fract() == 0.0 && value.abs() <= 1e15 => {
                Some(value as i64)
            }
            _ => None,
        }
    }
}

/// Reads a plain integer of up to 15 digits from the front of `bytes`, with its length.
///
/// Declines anything else, and whatever is too near the end for whole words to be loaded.
#[inline]
pub(super) fn short_integer(bytes: &[u8]) -> Option<(i64, usize)> {
    const POWERS: [i64; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];
    let sign = usize::from(*bytes.first()? == b'-');
    let (first, rest) = bytes[sign..].split_first_chunk()?;
    let (mut value, mut digits) = leading_digits(*first);
    if digits == 8 {
        let (low, more) = leading_digits(*rest.first_chunk()?);
        (value, digits) = (value * POWERS.get(more)? + low, digits + more);
    }
    let is_whole_word = digits > 0 && bytes[sign + digits] <= b' ';
    is_whole_word.then_some((value * (1 - 2 * sign as i64), sign + digits))
}

/// The value and count of the digits that start `bytes`, found for all eight bytes at once.
#[inline]
fn leading_digits(bytes: [u8; 8]) -> (i64, usize) {
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    let values = u64::from_le_bytes(bytes) ^ (EACH * u64::from(b'0'));
    let above_nine = (values.wrapping_add(EACH * 0x76) | values) & (EACH * 0x80);
    let count = above_nine.trailing_zeros() / 8;
    let ones = values.unbounded_shl(64 - 8 * count);
    let pairs = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (((fours & 0xffff) * 10_000 + (fours >> 32)) as i64, count as usize)
}

/// Coordinates that are integers until the first one that is not.
#[derive(Debug, Default)]
pub(crate) struct Coordinates {
    integers: Vec<i64>,
    reals: Vec<f64>,
    has_decimal: bool,
}

/// The coordinates of the mice, then those of the holes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sides {
    Integer(Vec<i64>, Vec<i64>),
    Real(Vec<f64>, Vec<f64>),
}

impl Coordinates {
    /// Adds a number. An invalid one, which the caller reports, only keeps its place.
    #[inline(always)]
    pub fn push(&mut self, number: Number) {
        match number {
            Number::Integer(value) if self.reals.is_empty() => self.integers.push(value),
            _ => self.push_real(number),
        }
    }

    fn push_real(&mut self, number: Number) {
        let real = match number {
            Number::Integer(value) => value as f64,
            Number::Decimal(value) | Number::Huge(value) => value,
            Number::Invalid => f64::NAN,
        };
        self.has_decimal |= matches!(number, Number::Decimal(_));
        self.reals.extend(std::mem::take(&mut self.integers).iter().map(|&value| value as f64));
        self.reals.push(real);
    }

    /// Splits after the first `mice`. Fails on integers past `i64`, which doubles would round.
    pub fn split(mut self, mice: usize) -> Result<Sides, &'static str> {
        if self.reals.is_empty() {
            let holes = self.integers.split_off(mice);
            Ok(Sides::Integer(self.integers, holes))
        } else if self.has_decimal {
            let holes = self.reals.split_off(mice);
            Ok(Sides::Real(self.reals, holes))
        } else {
            Err("an integer coordinate is not within ±4e18")
        }
    }
}
