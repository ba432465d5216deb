//! `mousehole solve --plot`

use crate::support::*;

fn count(svg: &str, tag: &str) -> usize {
    roxmltree::Document::parse(svg)
        .unwrap()
        .descendants()
        .filter(|node| node.has_tag_name(tag))
        .count()
}

#[test]
fn a_small_plot_shows_each_move_and_its_names_stay_text() {
    let folder = Folder::with(&[
        ("m", "name,x\n<script>&\u{1},0\nb,5\nc,9\n"),
        ("h", "x,capacity\n1,3\n10,1\n1e18,1\n"),
    ]);
    assert_eq!(folder.run("solve --mice m --holes h --plot p.svg").exits(0), "6\n");
    let svg = folder.read("p.svg");
    assert_eq!((count(&svg, "path"), count(&svg, "script")), (3, 0));
    for part in ["Total distance 6", "&lt;script&gt;&amp;", ">2/3<", "far outside this stretch: 1"]
    {
        assert_has(&svg, part);
    }
}

#[test]
fn any_size_of_problem_gives_a_small_file() {
    let folder = Folder::new();
    for case in [
        "0 0",
        "1 1\n5\n5 1",
        &folder.run("generate --mice 200000 --holes 200000 --shape exact").out,
    ] {
        folder.pipe("solve --plot p.svg", case).exits(0);
        let svg = folder.read("p.svg");
        assert!(count(&svg, "svg") == 1 && svg.len() < 100_000 && !svg.contains("NaN"));
    }
    assert_eq!(folder.pipe("solve --plot none.svg", INFEASIBLE).exits(1), "-1\n");
    assert!(!folder.path("none.svg").exists());
}
