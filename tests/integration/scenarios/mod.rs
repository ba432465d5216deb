//! Runs the scenarios in this folder's TOML files: which files to lay out, which command to run
//! among them, and what must come of it.

use std::collections::BTreeMap;

use crate::support::{Folder, Run};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Scenario {
    why: String,
    files: BTreeMap<String, String>,
    run: String,
    /// The number that is all of standard output.
    total: Option<f64>,
    /// The exit status. It is 0 by default, or 1 with `fails`.
    status: Option<i32>,
    /// Words of a failure's message.
    fails: Option<Vec<String>>,
    /// Words of a warning, which `--strict` must make an error. Without them there may be none.
    doubt: Option<Vec<String>>,
    /// Words of a warning that is no doubt about a table.
    warns: Option<Vec<String>>,
    /// Words on standard output.
    #[serde(default)]
    prints: Vec<String>,
    /// Words on standard error.
    #[serde(default)]
    mentions: Vec<String>,
}

impl Scenario {
    fn folder(&self) -> Folder {
        let folder = Folder::new();
        self.files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    fn is_met_by(&self, Run { code, out, err }: &Run) -> bool {
        let has = |text: &str, words: &[String]| words.iter().all(|word| text.contains(word));
        let warnings: String = err.lines().filter(|line| line.starts_with("warning: ")).collect();
        *code == self.status.unwrap_or(self.fails.is_some().into())
            && self.total.is_none_or(|total| out.trim().parse() == Ok(total))
            && has(&format!("{out}{err}"), self.fails.as_deref().unwrap_or_default())
            && (self.doubt.as_ref().or(self.warns.as_ref()))
                .map_or(warnings.is_empty(), |words| has(&warnings, words))
            && has(out, &self.prints)
            && has(err, &self.mentions)
    }
}

fn run(file: &str) {
    let file: BTreeMap<String, Vec<Scenario>> = toml::from_str(file).unwrap();
    let mut failures = Vec::new();
    for scenario in &file["scenario"] {
        let folder = scenario.folder();
        let run = folder.run(&scenario.run);
        let is_refused = || {
            let Run { code, out, .. } = folder.run(&format!("{} --strict", scenario.run));
            code == 2 && out.is_empty()
        };
        if !scenario.is_met_by(&run) || (scenario.doubt.is_some() && !is_refused()) {
            failures.push(format!("{}: {run:?}", scenario.why));
        }
        let in_parts = scenario.folder().pipe_in_parts(7, &scenario.run, "");
        if !scenario.is_met_by(&in_parts) {
            failures.push(format!("{}, in small parts: {in_parts:?}", scenario.why));
        }
    }
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}

macro_rules! one_test_for_each {
    ($($file:ident),*) => {$(
        #[test]
        fn $file() {
            run(include_str!(concat!(stringify!($file), ".toml")));
        }
    )*};
}

one_test_for_each!(aims, check, json, other_files, pairing);
one_test_for_each!(
    table_columns,
    table_doubts,
    table_formats,
    table_logs,
    table_records,
    table_rules,
    table_studies,
    table_times,
    table_weights
);
#[cfg(unix)]
one_test_for_each!(stress_hints, stress_tests);
