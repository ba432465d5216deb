//! Lines of JSON that say which `files` to lay out, what to `run`, and what must come of it.

use std::collections::BTreeMap;

use super::command::{Folder, Run};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Scenario {
    why: String,
    files: BTreeMap<String, String>,
    run: String,
    total: Option<f64>,
    status: Option<i32>,
    /// Words of a failure's message.
    fails: Option<Vec<String>>,
    /// On standard output.
    #[serde(default)]
    prints: Vec<String>,
    /// On standard error.
    #[serde(default)]
    mentions: Vec<String>,
}

impl Scenario {
    fn is_met_by(&self, Run { code, out, err }: &Run) -> bool {
        let has = |text: &str, words: &[String]| words.iter().all(|word| text.contains(word));
        *code == self.status.unwrap_or(self.fails.is_some().into())
            && self.total.is_none_or(|total| out.trim().parse() == Ok(total))
            && has(&format!("{out}{err}"), self.fails.as_deref().unwrap_or_default())
            && has(out, &self.prints)
            && has(err, &self.mentions)
    }
}

pub fn run_scenarios(lines: &str) {
    let mut failures = Vec::new();
    for line in lines.lines() {
        let (scenario, folder) = (serde_json::from_str::<Scenario>(line).unwrap(), Folder::new());
        scenario.files.iter().for_each(|(name, content)| folder.write(name, content));
        let run = folder.run(&scenario.run);
        if !scenario.is_met_by(&run) {
            failures.push(format!("{}: {run:?}", scenario.why));
        }
    }
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}
