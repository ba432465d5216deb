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

fn of_class(svg: &str, class: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let nodes = document.descendants().filter(|node| node.attribute("class") == Some(class));
    nodes.map(|node| node.text().unwrap_or_default().into()).collect()
}

#[test]
fn ticks_are_round_and_in_the_users_units() {
    for (low, high, ticks) in [
        ("-0.12", "0.31", "-0.1 0 0.1 0.2 0.3"),
        ("5", "5", "5"),
        (
            "1700000000000000001",
            "1700000000000000003.5",
            "1700000000000000001 1700000000000000002 1700000000000000003",
        ),
        ("7:50 AM", "08:31", "07:50 08:00 08:10 08:20 08:30"),
        ("2024-02-28", "2024-03-01", "2024-02-28 2024-02-29 2024-03-01"),
        ("2023-11-15", "2024-04-02", "2023-12 2024-01 2024-02 2024-03 2024-04"),
        (
            "2024-03-01T23:58Z",
            "2024-03-02T01:02+01:00",
            "23:58 2024-03-01 23:59 00:00 2024-03-02 00:01 00:02",
        ),
    ] {
        let folder = Folder::with(&[("m", low), ("h", high)]);
        folder.run("solve --mice m --holes h --plot p.svg").exits(0);
        assert_eq!(of_class(&folder.read("p.svg"), "label tick").join(" "), ticks);
    }
}

#[test]
fn a_plot_has_the_users_names_and_marks_who_is_left_out() {
    let folder = Folder::with(&[("d", "arm,height\n<b>,1\n<b>,9\nplacebo,2\n")]);
    folder.run("solve --table d --by arm=<b> --allow-partial --plot p.svg").exits(0);
    let svg = folder.read("p.svg");
    assert_eq!(of_class(&svg, "side"), ["arm = <b> (mice):", "arm = placebo (holes):"]);
    assert_eq!(of_class(&svg, "label side"), ["height"]);
    assert_eq!(of_class(&svg, "cross").len(), 2, "one in the legend, and one mouse");
    assert_has(&svg, "1 placed, 1 unplaced; mean distance 1");
}

#[test]
fn a_plot_is_svg_and_does_not_depend_on_the_output() {
    let folder = Folder::new();
    folder.write("case", folder.run("generate --mice 20000 --holes 20000").out);
    for name in ["p.png", "p.JPG", "p.pdf"] {
        let run = folder.run(&format!("solve case --plot {name}"));
        assert!(run.code == 2 && run.err.contains("SVG") && !folder.path(name).exists());
    }
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = binary();
    command.args(["solve", "case", "--plan", "--plot", "p.svg"]).current_dir(folder.path(""));
    assert!(command.stdout(writer).status().unwrap().success());
    assert_eq!(count(&folder.read("p.svg"), "svg"), 1);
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

#[test]
fn groups_get_bands_and_no_bar_passes_its_axis() {
    let holes = "0,F,0.2\n".repeat(20);
    let folder = Folder::with(&[(
        "s",
        &format!("treat,sex,score\n1,F,0.123456789\n1,<M>,0.5\n0,<M>,0.6\n{holes}"),
    )]);
    folder
        .run("solve --table s --by treat --group sex --caliper 0.15 --direction up --plot p.svg")
        .exits(0);
    let svg = folder.read("p.svg");
    assert_eq!(of_class(&svg, "band"), ["Group \"F\"", "Group \"<M>\""]);
    assert_eq!(of_class(&svg, "title"), ["Total distance 0.176543"]);
    assert_eq!(
        of_class(&svg, "rules"),
        ["Rules: at most 0.15 apart; upwards only; within each of 2 groups"]
    );
    assert_eq!(of_class(&svg, "count")[..3], ["0", "20", "10"]);
    // The 20 places fill the axis of 45 pixels, and the one that is used takes a twentieth.
    assert!(svg.contains(r#"height="45.0""#) && svg.contains(r#"height="2.2""#), "{svg}");
}

#[test]
fn the_caption_names_each_aim_and_counts_in_weights_also_from_a_server() {
    let folder = Folder::with(&[("m", "x,w\n0,0.5\n4,1.5\n"), ("h", "x,w\n1,1\n6,1\n7,1\n")]);
    let server = Server::start("");
    let weights = "--mice-weight w --holes-weight w";
    for (flags, rules, label) in [
        (format!("{weights} --squared"), "squared distances, which make a total of 9", "0.5/0.5"),
        (format!("{weights} --max-placed 0.75"), "at most 0.75 placed", "0.25/1.5"),
        ("--ratio 1..2 --max-placed 2".into(), "least counts; at most 2 placed", "1/2"),
        ("--full".into(), "full matching", "2/2"),
    ] {
        let command = format!("solve --mice m --holes h {flags} --plan --verify --plot p.svg");
        let local = folder.run(&command);
        let remote = folder.run(&format!("{command} --server {}", server.url()));
        assert_eq!(local.exits(0), remote.exits(0));
        assert_eq!(of_class(&folder.read("p.svg"), "rules"), [format!("Rules: {rules}")]);
        assert_has(&folder.read("p.svg"), label);
    }
}
