//! What to do about a program that cannot be started.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

/// Extensions, and the command that runs such a file.
const INTERPRETERS: [(&[&str], &str); 8] = [
    (&["py"], "python3"),
    (&["sh", "bash"], "bash"),
    (&["js", "mjs", "cjs"], "node"),
    (&["rb"], "ruby"),
    (&["pl"], "perl"),
    (&["php"], "php"),
    (&["lua"], "lua"),
    (&["jar"], "java -jar"),
];

/// Extensions, and the command that compiles such a file to `solution`. The file's name goes last.
const COMPILERS: [(&[&str], &str); 6] = [
    (&["cpp", "cc", "cxx", "c++"], "g++ -O2 -DONLINE_JUDGE -o solution"),
    (&["c"], "gcc -O2 -DONLINE_JUDGE -o solution"),
    (&["rs"], "rustc -O -o solution"),
    (&["go"], "go build -o solution"),
    (&["hs"], "ghc -O2 -o solution"),
    (&["pas"], "fpc -O2 -osolution"),
];

const OTHER_SOURCES: [&str; 8] = ["cs", "d", "kt", "ml", "scala", "swift", "ts", "zig"];

pub(super) fn advice(path: &Path, error: &io::Error) -> Option<String> {
    let name = path.to_string_lossy();
    if !is_about_the_file(error) {
        None
    } else if path.is_file() {
        for_language(path).or_else(|| for_file(path, error))
    } else if path.is_dir() {
        Some("it is a folder".into())
    } else {
        name.contains(' ')
            .then(|| "it was not found; there is no shell, so leave out the quotes".into())
    }
}

/// Whether the file is to blame, and not a system that is short of processes or open files.
fn is_about_the_file(error: &io::Error) -> bool {
    #[cfg(unix)]
    let is_no_program = error.raw_os_error() == Some(rustix::io::Errno::NOEXEC.raw_os_error());
    // This is ERROR_BAD_EXE_FORMAT.
    #[cfg(not(unix))]
    let is_no_program = error.raw_os_error() == Some(193);
    is_no_program || matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied)
}

fn for_language(path: &Path) -> Option<String> {
    let (name, extension) = (path.display(), path.extension()?.to_string_lossy().to_lowercase());
    let find = |table: &[(&[&str], &'static str)]| {
        table.iter().find(|(extensions, _)| extensions.contains(&&*extension)).map(|row| row.1)
    };
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let (folder, class) = (folder.unwrap_or(Path::new(".")).display(), path.file_stem()?.display());
    let java = format!("`-- java -cp {folder} {class}`");
    Some(match (&*extension, find(&INTERPRETERS), find(&COMPILERS)) {
        (_, Some(interpreter), _) => {
            format!("it needs its interpreter, so give `-- {interpreter} {name}`")
        }
        (_, _, Some(compiler)) => {
            format!(
                "it is a source file, so compile it with `{compiler} {name}` and give `-- ./solution`"
            )
        }
        ("java", ..) => {
            format!("it is a source file, so compile it with `javac {name}` and give {java}")
        }
        ("class", ..) => format!("it needs its interpreter, so give {java}"),
        _ if OTHER_SOURCES.contains(&&*extension) => {
            "it is a source file, so compile it and give the program that comes out".into()
        }
        _ => return None,
    })
}

fn for_file(path: &Path, error: &io::Error) -> Option<String> {
    let (name, mut start) = (path.display(), Vec::new());
    if path.components().count() == 1 {
        return Some(format!("it is not on the PATH; did you mean ./{name}?"));
    } else if error.kind() == ErrorKind::PermissionDenied {
        return Some(format!(
            "permission denied; set its execute bit with `chmod +x {name}`, or name its interpreter"
        ));
    }
    File::open(path).ok()?.take(256).read_to_end(&mut start).ok()?;
    let start = String::from_utf8_lossy(&start);
    match start.split('\n').next()?.strip_prefix("#!") {
        Some(line) if line.ends_with('\r') => {
            Some("its `#!` line ends in a carriage return; save it with Unix line ends".into())
        }
        Some(line) if error.kind() == ErrorKind::NotFound => {
            Some(format!("its interpreter `{}` was not found", line.trim()))
        }
        None if !start.contains('\0') => {
            Some(format!("it has no `#!` line, so name its interpreter, as in `-- python3 {name}`"))
        }
        _ => None,
    }
}
