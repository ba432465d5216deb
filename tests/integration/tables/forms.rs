//! Delimiters, encodings, notations and titles.

use crate::support::*;

const HOLES: &str = "name,position,capacity\nnear,1,2\nfar,10,1\n";
const SOLVE: &str = "solve --mice m.csv --holes h.csv";

fn with_mice(mice: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with(&[("h.csv", HOLES)]);
    folder.write("m.csv", mice);
    folder
}

#[test]
fn every_form_of_a_table_reads_the_same() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let mut forms: Vec<Vec<u8>> = [
        "name,position\nZoë,0.5\nBo,9\n",
        "\u{feff}POSITION , Name\r\n0.5 , Zoë\r\n9,Bo",
        "id\tscore\rZoë\t0.5\rBo\t9\r",
        "Name;Position (m)\nZoë;0,5\nBo;9\n",
        "sep=;\nName;Wert\nZoë;0,5\nBo;9,0\n",
        "name,position\nZoë,\"0,5\"\n\"Bo\",\"9\"\n",
        "Mice, 2026\n\nname,position\n,\nZoë,0.5\n\nBo,9\n,\n",
        "Our mice;;\n;;\nwer;wo;\nZoë;0,5;\nBo;9;\n",
        "Our mice\nwho,where\nZoë,0.5\nBo,9\n",
        "Zoë,0.5\nBo,9\n",
        "\"\",\"name\",\"age\",\"pscore\",\"Count\"\n\"1\",\"Zoë\",31,5e-1,1\n\"2\",\"Bo\",40,9,1.0\n",
        "name,position,notes\nZoë,0.5,\"two\nlines; too\"\nBo,9,a;b\n",
    ]
    .map(Into::into)
    .into();
    forms.push(b"Name;Position\r\nZo\xeb;0,5\r\nBo;9\r\n".into());
    forms.extend([
        utf16("\u{feff}name\tx\r\nZoë\t0.5\r\nBo\t9\r\n"),
        utf16("name,x\nZoë,0.5\nBo,9\n"),
    ]);
    for form in forms {
        let run = with_mice(&form).run(&format!("{SOLVE} --plan"));
        let rows: Vec<_> = run.out.lines().skip(1).collect();
        assert_eq!(
            rows,
            ["0,Zoë,near,0.5,1,1,0.5,1.5,0,", "0,Bo,far,9,10,1,1,1.5,0,"],
            "{}: {run:?}",
            form.escape_ascii()
        );
    }
}

#[test]
fn columns_and_notations_are_found_or_chosen() {
    for (mice, flags, total) in [
        ("0.5\n9\n", "", "1.5"),
        ("height\n0.5\n9\n", "", "1.5"),
        ("score\n0,5\n9,0\n", "", "1.5"),
        ("id,height\n7,0.5\n8,9\n", "", "1.5"),
        ("position,count\n0,3\n", "", "12"),
        ("position,count\n0,3\n", "--mice-count none", "1"),
        ("position,count\n0,4\n", "", "-1"),
        ("position,count\n0,4\n", "--allow-partial", "12 (1 unplaced)"),
        ("position\n", "", "0"),
        ("0,3\n", "--mice-position 1 --mice-count 2", "12"),
        ("a,b\n3,0\n", "--mice-position B --mice-count a", "12"),
        ("name;x\na;1.010,5\n", "", "1000.5"),
        ("name,x\na,\"1,010.5\"\n", "", "1000.5"),
        ("name,x\na,\"1,010\"\n", "--decimal-mark point", "1000"),
        ("name,x\na,\"1,010\"\n", "--decimal-mark comma", "0.01"),
        ("x\n1700000000000000011\n", "", "1700000000000000001"),
    ] {
        assert_eq!(
            with_mice(mice).run(&format!("{SOLVE} {flags}")).exits(0).trim(),
            total,
            "{mice:?}"
        );
    }
    assert_has(
        &with_mice("x,Anzahl\n0,3\n").run(SOLVE).err,
        "column 2 \"Anzahl\", give --mice-count",
    );
}

#[test]
fn what_is_wrong_or_doubtful_is_an_error_that_says_where() {
    for (mice, cause) in [
        ("name,position\na,1\n\nb,\n", "row 4: the position is empty"),
        ("name,position\r\na,oops\r\nb,1\r\n", "row 2: the position \"oops\""),
        ("name,position\na,NaN\n", "row 2"),
        ("who,where\na,oops\nb,1\n", "row 2"),
        ("a,NA\nb,1\n", "row 1"),
        ("a,\nb,1\n", "row 1"),
        ("1O\n2\n", "row 1"),
        ("name,position\na,0,5\n", "row 2: it has 3 cells"),
        ("position,count\n1,\n", "row 2: the count"),
        ("position,count\n1,1.5\n", "row 2: the count"),
        ("position,name\n1,\"a\n2,b\n", "row 2: a quote is not closed"),
        ("name;x\na;0,5\nb;0.5\n", "row 3"),
        ("name,x\na,1\nb,2\nTotal:,3\n", "row 4: \"Total:\" looks like a summary"),
        ("a,b\n1,2\n", "--mice-position"),
        ("0,5\n9,0\n", "--mice-position"),
        ("x,score\n1,2\n", "--mice-position"),
        ("name,x\na,\"1,010\"\n", "--decimal-mark"),
        ("\n", "empty"),
        ("PK\x03\x04", "cannot be read as a workbook"),
    ] {
        let run = with_mice(mice).run(SOLVE);
        assert_eq!((run.code, &*run.out), (1, "error\n"), "{mice:?}");
        assert_has(&run.err, "m.csv: ");
        assert_has(&run.err, cause);
    }
}

#[test]
fn names_stay_text_and_nobody_goes_missing() {
    let run = with_mice("name,x\n=cmd(),1\n\"a,\"\"b\",1\n@c,10\n-d,99\n")
        .run(&format!("{SOLVE} --plan --allow-partial"));
    let mut table = csv::Reader::from_reader(run.exits(0).as_bytes());
    let pairs: Vec<_> =
        table.records().map(Result::unwrap).map(|row| format!("{} {}", &row[1], &row[2])).collect();
    assert_eq!(pairs, ["'=cmd() near", "a,\"b near", "'@c far", "'-d "]);
}

#[test]
fn a_flag_with_a_space_finds_a_header_without_its_unit() {
    let folder = Folder::with(&[
        ("m", "Selection\tBegin Time (s)\tEnd Time (s)\n1\t10\t12\n2\t20\t25\n"),
        ("h", "time\n11\n21\n"),
    ]);
    let mut command = binary();
    command.args(["solve", "--mice", "m", "--holes", "h", "--mice-position", "Begin Time"]);
    assert_eq!(command.current_dir(folder.path("")).output().unwrap().stdout, b"2\n");
}
