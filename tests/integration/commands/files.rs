//! What all output files have in common.

use std::fs;

use crate::support::*;

const SOLVE: &str = "solve --mice m.csv --holes h.csv";
const MICE: &str = "time\n10\n20\n";

fn tables() -> Folder {
    Folder::with(&[("m.csv", MICE), ("h.csv", "time\n11\n21\n")])
}

fn count_files(folder: &Folder) -> usize {
    fs::read_dir(folder.path("")).unwrap().count()
}

#[track_caller]
fn assert_refused(run: &Run, cause: &str) {
    assert_eq!((run.exits(2), run.err.lines().count()), ("", 1), "{run:?}");
    assert_has(&run.err, cause);
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let folder = tables();
    for (arguments, format) in [
        (format!("{SOLVE} --matched out.parquet"), "CSV"),
        (format!("{SOLVE} --matched out.XLSX"), "CSV"),
        (format!("{SOLVE} --matched out.csv.gz"), "CSV"),
        (format!("{SOLVE} --matched out.tsv"), "CSV"),
        (format!("{SOLVE} --plot plan.csv"), "SVG"),
        ("stress --save case.json -- false".into(), "contest text"),
        ("generate --output cases.zip".into(), "folder"),
    ] {
        assert_refused(&folder.run(&arguments), format);
    }
    assert_eq!(count_files(&folder), 2);
    for names in ["--matched a --plot b", "--matched a.txt --plot b.html", "--matched v1.2"] {
        folder.run(&format!("{SOLVE} {names}")).exits(0);
    }
    assert_eq!(count_files(&folder), 7);
}

#[test]
fn no_output_overwrites_an_input_or_another_output() {
    let folder = tables();
    folder.write("cases/1", SAMPLE_1);
    folder.write("token", "word");
    for arguments in [
        &format!("{SOLVE} --plot m.csv"),
        &format!("{SOLVE} --matched cases/../m.csv"),
        &format!("{SOLVE} --matched out --plot ./out"),
        "solve cases/1 --plot cases/1",
        "solve cases --plot cases/1",
        "solve cases --server unix:absent --token-file token --plot token",
        "stress --save cases/1 -- cat cases/1",
    ] {
        assert_refused(&folder.run(arguments), "overwrite");
    }
    assert_eq!([folder.read("m.csv"), folder.read("cases/1")], [MICE, SAMPLE_1]);
    for _ in 0..2 {
        assert_eq!(folder.run("solve cases --plot cases/plan.svg").exits(0), "11\n");
    }
}

#[test]
fn generate_leaves_no_half_of_a_pair() {
    let folder = Folder::with(&[("uniform-0-001.out", "old")]);
    assert_refused(&folder.run("generate --output ."), "cannot write");
    assert_eq!((count_files(&folder), &*folder.read("uniform-0-001.out")), (1, "old"));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::{Child, Command, Stdio};

    use super::*;

    const MATCHED: &str = "match_set,match_side,match_weight,match_distance,time\n\
        1,mouse,1,1,10\n1,hole,1,1,11\n2,mouse,1,1,20\n2,hole,1,1,21\n";

    #[test]
    fn an_input_is_known_under_any_name() {
        let folder = tables();
        symlink("m.csv", folder.path("soft")).unwrap();
        fs::hard_link(folder.path("m.csv"), folder.path("hard")).unwrap();
        for arguments in [
            &format!("{SOLVE} --matched soft"),
            &format!("{SOLVE} --matched hard"),
            "solve --mice soft --holes h.csv --plot hard",
            "solve --mice - --holes h.csv --matched m.csv",
            "solve --plot hard",
        ] {
            assert_refused(&folder.run_limited("exec < m.csv", arguments), "overwrite");
        }
        assert_eq!(folder.read("m.csv"), MICE);
    }

    #[test]
    fn a_file_keeps_its_permissions_and_its_links() {
        let folder = tables();
        ["private", "twin", "sub/target"].iter().for_each(|name| folder.write(name, "old"));
        fs::set_permissions(folder.path("private"), PermissionsExt::from_mode(0o600)).unwrap();
        fs::hard_link(folder.path("twin"), folder.path("hard")).unwrap();
        symlink("target", folder.path("sub/soft")).unwrap();
        symlink("sub/new", folder.path("dangling")).unwrap();
        for (name, file) in [
            ("private", "private"),
            ("hard", "twin"),
            ("sub/soft", "sub/target"),
            ("dangling", "sub/new"),
        ] {
            folder.run_limited("umask 022", &format!("{SOLVE} --matched {name}")).exits(0);
            assert_eq!(folder.read(file), MATCHED, "{name}");
        }
        let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
        assert_eq!((mode("private"), mode("sub/new"), count_files(&folder)), (0o600, 0o644, 7));
    }

    #[test]
    fn pipes_and_open_files_are_written_directly() {
        let (folder, both) = (tables(), format!("{MATCHED}2\n"));
        let arguments = format!("{SOLVE} --matched /dev/stdout");
        assert_eq!(folder.run(&format!("{arguments} --plot /dev/null")).exits(0), both);
        folder.run_limited("exec > out", &arguments).exits(0);
        assert_eq!(folder.read("out"), both);
        folder.run_limited("exec 3> out", &format!("{SOLVE} --matched /dev/fd/3")).exits(0);
        assert_eq!(folder.read("out"), MATCHED);

        assert!(Command::new("mkfifo").arg(folder.path("fifo")).status().unwrap().success());
        std::thread::scope(|scope| {
            scope.spawn(|| folder.run(&format!("{SOLVE} --matched fifo")).exits(0).len());
            assert_eq!(folder.read("fifo"), MATCHED);
        });
        assert!(fs::metadata(folder.path("fifo")).unwrap().file_type().is_fifo());
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_other() {
        let folder = tables();
        folder.write("out", "1");
        for arguments in [
            &format!("{SOLVE} --matched out"),
            &format!("{SOLVE} --plot out"),
            "generate --output .",
        ] {
            let run = folder.run_limited("trap '' XFSZ && ulimit -f 0", arguments);
            run.exits(2);
            assert_has(&run.err, "cannot write");
            assert_eq!((&*folder.read("out"), count_files(&folder)), ("1", 3), "{arguments}");
        }
    }

    const ROWS: usize = 20_000;

    /// Starts `command` on tables with 40 MB of matched data, and waits until it writes them.
    fn start_writing(mut command: Command) -> (Folder, Child) {
        let folder = Folder::with(&[
            ("m.csv", &format!("x\n{}", "1\n".repeat(ROWS))),
            ("h.csv", &format!("x,capacity,note\n2,{ROWS},{}\n", "a".repeat(2000))),
            ("out", "old"),
        ]);
        command.args(SOLVE.split(' ')).args(["--matched", "out"]).current_dir(folder.path(""));
        let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let is_old = || fs::metadata(folder.path("out")).unwrap().len() == 3;
        wait_until(|| count_files(&folder) > 3 || !is_old());
        (folder, child)
    }

    #[test]
    fn an_interrupt_leaves_a_whole_file_and_no_other() {
        for name in ["INT", "TERM"] {
            let (folder, mut child) = start_writing(binary());
            signal(child.id(), name);
            child.wait().unwrap();
            let out = folder.read("out");
            assert!(out == "old" || out.lines().count() == 1 + 2 * ROWS, "{} bytes", out.len());
            assert_eq!(count_files(&folder), 3);
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn nohup_protects_the_writing_too() {
        let mut nohup = Command::new("nohup");
        nohup.arg(binary().get_program());
        let (_folder, mut child) = start_writing(nohup);
        signal(child.id(), "HUP");
        assert!(child.wait().unwrap().success());
    }
}
