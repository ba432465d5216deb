//! Walks over JSON and checks its syntax, without converting any value.
//!
//! `serde_json` cannot do this job: it refuses the `NaN` that Python writes, and counts no lines.

use std::borrow::Cow;

use crate::grid::snippet::Snippet;
use crate::input::table::source::splitter::find;

/// How deep values may be nested. Each level takes some of the stack.
const MOST_DEPTH: usize = 128;

/// The error says what is wrong at the scanner's offset.
pub(super) type Scanned<T> = Result<T, Cow<'static, str>>;

pub(super) struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
    /// How many line ends the scanner has passed.
    pub lines: u32,
}

/// The text of a value. A string has lost its quotes, and `null` is empty.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub typed: Snippet<'a>,
    pub has_escapes: bool,
}

impl<'a> Token<'a> {
    /// A string with half of a surrogate pair has no UTF-8 form, and so stays as it was typed.
    #[inline]
    pub fn unescaped(self) -> Cow<'a, str> {
        let typed = self.typed.as_str();
        let decoded = self.has_escapes.then(|| serde_json::from_str(&format!("\"{typed}\"")).ok());
        decoded.flatten().map_or(typed.into(), Cow::Owned)
    }
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Self { text, at, lines: 0 }
    }

    /// Passes white space, and returns the byte behind it.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                b'\n' => self.lines += 1,
                b' ' | b'\t' => {}
                byte => return Some(byte),
            }
            self.at += 1;
        }
    }

    /// Passes white space, and then `byte` if it comes next.
    #[inline(always)]
    pub fn take(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    #[inline(always)]
    pub fn expect(&mut self, byte: u8, fault: &'static str) -> Scanned<()> {
        if self.take(byte) { Ok(()) } else { Err(fault.into()) }
    }

    /// Passes an object, and calls `member` with each key and its value.
    #[inline(always)]
    pub fn object(
        &mut self,
        depth: usize,
        mut member: impl FnMut(Token<'a>, Token<'a>) -> Scanned<()>,
    ) -> Scanned<()> {
        self.expect(b'{', "expected a record in braces")?;
        if self.take(b'}') {
            return Ok(());
        }
        loop {
            let key = self.key()?;
            member(key, self.value(depth)?)?;
            if !self.take(b',') {
                return self.expect(b'}', "expected , or }");
            }
        }
    }

    /// Passes a key and its colon.
    #[inline(always)]
    pub fn key(&mut self) -> Scanned<Token<'a>> {
        self.expect(b'"', "expected a key in double quotes")?;
        let key = self.rest_of_string()?;
        self.expect(b':', "expected :").map(|()| key)
    }

    #[inline(always)]
    fn value(&mut self, depth: usize) -> Scanned<Token<'a>> {
        if self.take(b'"') {
            return self.rest_of_string();
        }
        let (start, text) = (self.at, &self.text[self.at..]);
        match number_len(text.as_bytes()) {
            Some(len) => self.at += len,
            None => self.nested_or_word(depth)?,
        }
        let len = if text.starts_with('n') { 0 } else { self.at - start };
        Ok(Token { typed: Snippet { text, len }, has_escapes: false })
    }

    #[inline(never)]
    fn nested_or_word(&mut self, depth: usize) -> Scanned<()> {
        if depth > MOST_DEPTH {
            return Err(format!("values are nested more than {MOST_DEPTH} deep").into());
        }
        if self.peek() == Some(b'{') {
            return self.object(depth + 1, |_, _| Ok(()));
        }
        if self.take(b'[') {
            let mut has_more = self.peek() != Some(b']');
            while has_more {
                self.value(depth + 1)?;
                has_more = self.take(b',');
            }
            return self.expect(b']', "expected , or ]");
        }
        let mut words = ["null", "true", "false", "NaN", "Infinity", "-Infinity"].into_iter();
        let word = words.find(|word| self.text[self.at..].starts_with(word));
        self.at += word.ok_or("expected a value")?.len();
        Ok(())
    }

    /// Passes a string whose opening quote has been taken.
    #[inline(always)]
    fn rest_of_string(&mut self) -> Scanned<Token<'a>> {
        let (start, mut has_escapes) = (self.at, false);
        loop {
            self.at += find(&self.text[self.at..], [b'"', b'\\', b'\n']);
            self.at += match &self.text.as_bytes()[self.at..] {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
                [b'\\', b'u', code @ ..]
                    if code.get(..4).is_some_and(|code| code.iter().all(u8::is_ascii_hexdigit)) =>
                {
                    6
                }
                [b'\\', ..] => return Err("a backslash starts no escape".into()),
                _ => return Err("a string is not closed".into()),
            };
            has_escapes = true;
        }
        let typed = Snippet { text: &self.text[start..], len: self.at - start };
        self.at += 1;
        Ok(Token { typed, has_escapes })
    }
}

/// The length of the number at the start of `bytes`, if there is one.
#[inline(always)]
fn number_len(bytes: &[u8]) -> Option<usize> {
    let end_of_digits = |start: usize| {
        let count = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(start + count)
    };
    let mut len = end_of_digits(usize::from(bytes.first() == Some(&b'-')))?;
    if bytes.get(len) == Some(&b'.') {
        len = end_of_digits(len + 1)?;
    }
    match bytes[len..] {
        [b'e' | b'E', b'+' | b'-', ..] => end_of_digits(len + 2),
        [b'e' | b'E', ..] => end_of_digits(len + 1),
        _ => Some(len),
    }
}
