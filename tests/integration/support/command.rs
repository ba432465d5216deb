//! Runs the binary in a folder of its own.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// `MOUSEHOLE_TEST_BINARY` names another build, to see that a new test fails on it.
fn binary_path() -> PathBuf {
    let other = std::env::var_os("MOUSEHOLE_TEST_BINARY");
    other.map_or_else(|| env!("CARGO_BIN_EXE_mousehole").into(), PathBuf::from)
}

pub fn binary() -> Command {
    without_settings(Command::new(binary_path()))
}

fn without_settings(mut command: Command) -> Command {
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"MOUSEHOLE_"))
    {
        command.env_remove(name);
    }
    command
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    /// The standard output, once the exit status is as expected.
    #[track_caller]
    pub fn exits(&self, code: i32) -> &str {
        assert_eq!(self.code, code, "{self:?}");
        &self.out
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self::new();
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        self.finish(binary(), arguments, input)
    }

    /// With every part, sample and buffer cut down to about `len`, as if the input were large.
    pub fn pipe_in_parts(&self, len: usize, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut command = binary();
        command.env("MOUSEHOLE_TEST_PART_LEN", len.to_string());
        self.finish(command, arguments, input)
    }

    /// Under limits that the shell sets, such as `ulimit -v 2000000`.
    pub fn run_limited(&self, ulimits: &str, arguments: &str) -> Run {
        let mut shell = without_settings(Command::new("sh"));
        shell.args(["-c", &format!("{ulimits} && exec \"$0\" \"$@\"")]).arg(binary_path());
        self.finish(shell, arguments, "")
    }

    fn finish(&self, mut command: Command, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            code: output.status.code().unwrap_or_else(|| panic!("it was killed: {output:?}")),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}
