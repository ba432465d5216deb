"""Studies beside R: the manual's model, and the balance that MatchIt finds in the same matches."""

import re
import subprocess
from pathlib import Path

import pandas as pd
import pytest

MANUAL = (Path(__file__).parents[2] / "docs/studies.md").read_text()

WRITE_STUDY = """
data(lalonde, package = "MatchIt")
study <- transform(lalonde, patient_id = rownames(lalonde), outcome = re78, re78 = NULL)
study$pscore <- fitted(glm(treat ~ age + educ + race + married + re74, binomial, study))
study$rich <- as.numeric(study$treat == 0 & study$re75 > 3000)
study$bonus <- study$rich * study$re75
write.csv(study, "study.csv", row.names = FALSE)
"""

# Exact matching on our sets makes MatchIt work out the weights by itself.
SUMMARY = """
d <- read.csv("matched.csv", stringsAsFactors = TRUE)
sets <- ifelse(is.na(d$match_set), -1 - d$treat, d$match_set)
matching <- MatchIt::matchit(treat ~ sets, cbind(d, sets), method = "exact")
variables <- d[c("age", "educ", "race", "married", "nodegree", "re74", "re75", "outcome", "pscore", "rich", "bonus")]
both <- summary(matching, addlvariables = variables, pair.dist = FALSE)[c("sum.all", "sum.matched")]
write.csv(sapply(both, function(table) table[-1, "Std. Mean Diff."]), "expected.csv")
"""


def run_r(code, folder):
    (folder / "script.R").write_text(code)
    return subprocess.check_output(["Rscript", "script.R"], cwd=folder, text=True)


def match(flags, folder):
    run_r(WRITE_STUDY, folder)
    command = "mousehole solve --table study.csv --by treat --logit --strict --verify"
    files = "--matched matched.csv --balance balance.csv"
    subprocess.run(f"{command} {files} {flags}".split(), cwd=folder, check=True)


@pytest.mark.parametrize(
    "flags",
    ["--penalty 0.2sd", "--ratio 2 --caliper 0.2sd --allow-partial", "--ratio 1..3", "--full"],
)
def test_the_balance_is_that_of_matchit(flags, tmp_path):
    match(flags, tmp_path)
    run_r(SUMMARY, tmp_path)
    ours, theirs = (
        pd.read_csv(tmp_path / it, index_col=0) for it in ("balance.csv", "expected.csv")
    )
    assert list(ours.index.str.replace("=", "")) == list(theirs.index)
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), abs=1e-6)


def test_the_manual_s_model_has_errors_clustered_by_set(tmp_path):
    match("--penalty 0.2sd", tmp_path)
    [code] = re.findall(r"```r\n(.*?)```", MANUAL, re.DOTALL)
    effect, error = map(float, run_r(code, tmp_path).split()[2:])
    # For pairs, these are the mean of the differences and its standard error.
    pairs = pd.read_csv(tmp_path / "matched.csv").dropna(subset="match_set")
    outcomes = pairs.pivot(index="match_set", columns="match_side", values="outcome")
    differences = outcomes["mouse"] - outcomes["hole"]
    assert effect == pytest.approx(differences.mean(), rel=1e-5)
    assert error == pytest.approx(differences.sem(), rel=0.005)
