//! `mousehole solve` on tables as people have them.

mod forms;
mod instants;
mod large;
mod packed;
mod sheets;
mod study;
mod wide;

use crate::support::*;

/// `$ cat` shows a file's content, and `$ mousehole` its standard error and then its output.
#[test]
fn the_manual_shows_what_the_command_prints() {
    let (folder, mut commands) = (Folder::new(), 0);
    let pages = [include_str!("../../../docs/tables.md"), include_str!("../../../docs/studies.md")];
    for block in pages.iter().flat_map(|page| page.split("```console").skip(1)) {
        for step in block.split("```").next().unwrap().split("\n$ ").skip(1) {
            let (command, shown) = step.split_once('\n').unwrap();
            let shown = shown.trim_end().to_owned() + "\n";
            match command.split_once(' ').unwrap() {
                ("cat", name) if folder.path(name).exists() => assert_eq!(folder.read(name), shown),
                ("cat", name) => folder.write(name, shown),
                (_, arguments) => {
                    let run = folder.run(arguments);
                    assert_eq!(run.err.clone() + run.exits(0), shown);
                    commands += 1;
                }
            }
        }
    }
    assert!(commands >= 5);
}
