//! Short text that is quick to copy and to search.

/// Copying or searching this fixed number of bytes takes a few instructions and no branch. That is
/// several times faster than working on the exact length of a cell.
const WINDOW: usize = 32;

/// The first `len` bytes of a longer text.
#[derive(Clone, Copy)]
pub(crate) struct Snippet<'a> {
    pub text: &'a str,
    pub len: usize,
}

impl<'a> From<&'a str> for Snippet<'a> {
    #[inline]
    fn from(text: &'a str) -> Self {
        Self { text, len: text.len() }
    }
}

impl<'a> Snippet<'a> {
    #[inline]
    pub fn as_str(self) -> &'a str {
        &self.text[..self.len]
    }

    /// The first `WINDOW` bytes of `text`, if `text` is that long and they cover the snippet.
    #[inline(always)]
    fn window(self) -> Option<&'a [u8; WINDOW]> {
        self.text.as_bytes().first_chunk().filter(|_| self.len <= WINDOW)
    }

    #[inline(always)]
    pub fn push_to_bytes(self, out: &mut Vec<u8>) {
        let Some(window) = self.window() else { return out.extend(self.as_str().as_bytes()) };
        let end = out.len() + self.len;
        out.extend_from_slice(window);
        out.truncate(end);
    }

    #[inline(always)]
    pub fn push_to(self, out: &mut String) {
        let window = self.text.get(..WINDOW).filter(|_| self.len <= WINDOW);
        let Some(window) = window else { return out.push_str(self.as_str()) };
        let end = out.len() + self.len;
        out.push_str(window);
        out.truncate(end);
    }

    #[inline(always)]
    pub fn trim(self) -> Self {
        let trimmed = self.as_str().trim_start();
        Self { text: &self.text[self.len - trimmed.len()..], len: trimmed.trim_end().len() }
    }

    #[inline(always)]
    pub fn has_byte(self, is_wanted: impl Fn(u8) -> bool + Copy) -> bool {
        self.window().is_none_or(|window| search(window, is_wanted))
            && self.as_str().bytes().any(is_wanted)
    }
}

/// The compiler turns this into vector instructions only while it is a function of its own.
#[inline(never)]
fn search(window: &[u8; WINDOW], is_wanted: impl Fn(u8) -> bool) -> bool {
    window.iter().fold(false, |has, &byte| has | is_wanted(byte))
}
