//! Compares what the binary says with what the release said.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::{env, fs};

/// Names the released binary, to write the recordings instead of checking them.
const RECORD_FROM: &str = "RECORD_FROM";

pub fn binary() -> Command {
    let path = env::var_os(RECORD_FROM).unwrap_or(env!("CARGO_BIN_EXE_mousehole").into());
    let mut command = Command::new(path);
    command.env_clear();
    command
}

pub fn compare(name: &str, seen: &str) {
    let path = format!("{}/tests/release/{name}", env!("CARGO_MANIFEST_DIR"));
    if env::var_os(RECORD_FROM).is_some() {
        return fs::write(path, seen).unwrap();
    }
    let recorded = fs::read_to_string(path).unwrap();
    for ((seen, recorded), line) in seen.lines().zip(recorded.lines()).zip(1..) {
        assert!(is_same(seen, recorded), "{name}, line {line}:\n{seen}\n{recorded}");
    }
    assert_eq!(seen.lines().count(), recorded.lines().count(), "the length of {name}");
}

/// Only the last bits of a real figure may differ.
fn is_same(seen: &str, recorded: &str) -> bool {
    let words = |line| str::split_inclusive(line, [':', ',', '[', ']', '}']).collect::<Vec<_>>();
    let real = |word: &str| {
        word.contains('.').then(|| word.trim_end_matches([',', ']', '}']).parse::<f64>().ok())?
    };
    let is_close = |(seen, recorded): (&&str, &&str)| {
        seen == recorded
            || real(seen).zip(real(recorded)).is_some_and(|(a, b)| (a - b).abs() < 1e-14 * b.abs())
    };
    let (seen, recorded) = (words(seen), words(recorded));
    seen.len() == recorded.len() && seen.iter().zip(&recorded).all(is_close)
}

/// The length and the FNV-1a hash, for what is too long to keep.
pub fn digest(bytes: &[u8]) -> String {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{} bytes, {:016x}", bytes.len(), bytes.iter().fold(0xcbf2_9ce4_8422_2325, step))
}

pub struct Server {
    child: Child,
    pub url: String,
}

impl Server {
    pub fn start() -> Self {
        let mut command = binary();
        command.args(["serve", "--listen", "127.0.0.1:0"]).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        let address = line.split_once("listening on ").unwrap().1.split(' ').next().unwrap();
        Self { child, url: format!("http://{address}") }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
