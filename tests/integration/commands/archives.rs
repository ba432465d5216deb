//! Tests in zip, tar and gzip files.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::support::*;

pub fn zip(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        match name.as_ref().split_once(" -> ") {
            Some((name, target)) => zip.add_symlink(name, target, SimpleFileOptions::default()),
            None => zip.start_file(name.as_ref(), SimpleFileOptions::default()),
        }
        .unwrap();
        if !content.as_ref().is_empty() {
            zip.write_all(content.as_ref()).unwrap();
        }
    }
    zip.finish().unwrap().into_inner()
}

pub fn tar(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.as_ref().len() as u64);
        match name.as_ref().split_once(" -> ") {
            Some((name, target)) => {
                header.set_entry_type(tar::EntryType::Symlink);
                tar.append_link(&mut header, name, target)
            }
            None => tar.append_data(&mut header, name.as_ref(), content.as_ref()),
        }
        .unwrap();
    }
    tar.into_inner().unwrap()
}

fn check(name: &str, bytes: &[u8], flags: &str) -> (i32, String) {
    let folder = Folder::new();
    folder.write(name, bytes);
    let run = folder.run(&format!("check . {flags}"));
    assert_eq!(folder.path("").read_dir().unwrap().count(), 1, "nothing is unpacked");
    (run.code, run.out)
}

#[test]
fn all_expand_only_so_far() {
    let padded = format!("{SAMPLE_1}{}\n", " ".repeat(3 << 20));
    let (files, pasted) =
        ([("1.in", &*padded), ("1.out", "11")], format!("Input\n{padded}Output\n11"));
    let gzipped = [("1.in.gz", gzip(padded.as_bytes())), ("1.out", b"11".to_vec())];
    for (name, bytes) in [
        ("a.zip", zip(&files)),
        ("a.tar", tar(&files)),
        ("a.tar.gz", gzip(&tar(&files))),
        ("no-extension", gzip(&tar(&files))),
        ("a.gz", gzip(pasted.as_bytes())),
        ("b.zip", zip(&gzipped)),
    ] {
        assert_eq!(check(name, &bytes, ""), (0, "1 of 1 passed\n".into()), "{name}");
        assert_has(&check(name, &bytes, "--max-unzipped 1MiB").1, "--max-unzipped");
        assert_eq!(Folder::new().pipe("solve", &bytes).exits(0), "11\n", "{name}");
    }
}

#[test]
fn one_that_is_cut_off_never_passes() {
    let files = [("1.in", SAMPLE_1), ("1.out", "11"), ("2.in", SAMPLE_1), ("2.out", "9")];
    for (name, bytes, step) in
        [("a.zip", zip(&files), 23), ("a.tar", tar(&files), 256), ("a.tgz", gzip(&tar(&files)), 7)]
    {
        for length in (0..bytes.len()).step_by(step) {
            let folder = Folder::with(&files[..2]);
            folder.write(name, &bytes[..length]);
            assert_has(folder.run("check .").exits(1), name);
        }
    }
}

#[test]
fn links_are_followed_within_the_archive_alone() {
    let files = [
        ("secret/1.in", SAMPLE_1),
        ("secret/1.ans", "11"),
        ("sample/1.in -> ../secret/1.in", ""),
        ("sample/1.ans -> ../all/./1.ans", ""),
        ("all -> secret", ""),
    ];
    let outside = Folder::with(&[("case", SAMPLE_1)]);
    let leads_out = format!("2.in -> {}", outside.path("case").display());
    for is_zip in [true, false] {
        let pack = |files: &[(&str, &str)]| if is_zip { zip(files) } else { tar(files) };
        assert_eq!(check("a", &pack(&files), ""), (0, "2 of 2 passed\n".into()));
        assert_eq!(check("a", &pack(&files), "--exclude sample").1, "1 of 1 passed\n");
        for link in [&leads_out, "2.in -> 2.in"] {
            assert_has(
                &check("a", &pack(&[(link, ""), ("2.out", "11")]), "").1,
                "leads to no file",
            );
        }
    }
}

#[test]
fn names_in_a_legacy_encoding_are_read() {
    for (encoding, name) in
        [(encoding_rs::GBK, "老鼠和洞的测试数据"), (encoding_rs::IBM866, "тесты к задаче")]
    {
        let legacy = encoding.encode(name).0;
        let blank = "X".repeat(legacy.len());
        let mut bytes =
            zip(&[(format!("{blank}/1.in"), SAMPLE_1), (format!("{blank}/1.out"), "9")]);
        while let Some(at) = bytes.windows(blank.len()).position(|name| name == blank.as_bytes()) {
            bytes[at..at + blank.len()].copy_from_slice(&legacy);
        }
        assert_has(
            &check("a.zip", &bytes, "").1,
            &format!("a.zip/{name}/1.in: line 1: expected 9"),
        );
    }
}

#[test]
fn what_cannot_be_told_apart_or_looked_into_is_reported() {
    let twice = tar(&[("1.in", SAMPLE_1), ("1.out", "9"), ("1.out", "11")]);
    assert_has(&check("a.tar", &twice, "").1, "1.out twice");
    assert_has(&check("a.zip", &zip(&[("b.tar", twice)]), "").1, "inside an archive");
}
