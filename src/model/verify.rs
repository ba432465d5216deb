//! Checks an outcome against its instance, without trusting whoever solved it.

use super::instance::Instance;
use super::number_type::{NumberType, with_measures};
use super::outcome::{Failure, Outcome};
use crate::solver::{Shortage, proven_shortage};
use crate::{Options, Problem, SolveError, verify};

type Checked = Result<(), Box<dyn std::error::Error>>;

impl Instance {
    /// Verifies a solution, or a claim that there is none. Other failures pass, as they claim
    /// nothing.
    pub fn verify(&self, outcome: &Outcome, options: Options) -> Checked {
        with_measures!(&self.numbers, it => verify_outcome(&self.problem(it), outcome, options))
    }
}

fn verify_outcome<T: NumberType>(
    problem: &Problem<'_, T>,
    outcome: &Outcome,
    options: Options,
) -> Checked {
    use SolveError::{Capped, Crowded, Infeasible, Unfilled};
    let claimed = match *outcome {
        Ok(ref solved) => {
            let solution =
                T::solution(solved).ok_or("the answer is for another kind of problem")?;
            if solution.unplaced != 0 && !problem.rules.may_leave_out(options) {
                return Err("the answer leaves mice out, which was not allowed".into());
            }
            return Ok(verify(problem, solution)?);
        }
        Err(Failure::Unsolved(Infeasible { shortfall } | Crowded { shortfall, .. })) => {
            Shortage { shortfall, ..Shortage::default() }
        }
        Err(Failure::Unsolved(Unfilled { shortfall, unfilled, .. })) => {
            Shortage { shortfall, unfilled, beyond_max_placed: 0 }
        }
        Err(Failure::Unsolved(Capped { shortfall, .. })) => {
            Shortage { beyond_max_placed: shortfall, ..Shortage::default() }
        }
        Err(_) => return Ok(()),
    };
    verify_shortage(claimed, proven_shortage(problem, options)?)
}

fn verify_shortage(claimed: Shortage, proven: Shortage) -> Checked {
    let Shortage { shortfall, unfilled, beyond_max_placed } = proven;
    if claimed.unfilled != unfilled {
        let claimed = claimed.unfilled;
        let cause = format!("the answer says that {claimed} places of the least loads stay empty");
        return Err(format!("{cause}, but {unfilled} must").into());
    }
    if claimed.beyond_max_placed != beyond_max_placed {
        let claimed = claimed.beyond_max_placed;
        let cause = format!("the answer says that {claimed} more than max_placed must be placed");
        return Err(format!("{cause}, but {beyond_max_placed} must").into());
    }
    if claimed == proven && proven != Shortage::default() {
        return Ok(());
    }
    let claimed = claimed.shortfall;
    Err(format!("the answer is \"infeasible, {claimed} short\", but {shortfall} must stay out")
        .into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{Measures, Numbers};

    #[test]
    fn an_outcome_passes_only_for_its_own_instance() {
        let integers = || Numbers::Integer(Measures::split(vec![0, 5, 1], 2));
        let mut limited = Measures::split(vec![0, 5, 7, 1, 2, 3], 3);
        limited.rules.to_mut().limits.max_distance = Some(0);
        let proved = Options::new().plan(true).certificate(true);
        let cases = [
            (Instance::new(integers(), vec![2]), proved),
            (
                Instance::new(Numbers::Real(Measures::split(vec![0.0, 5.5, 1.0], 2)), vec![2]),
                proved,
            ),
            (Instance::new(integers(), vec![1]), proved),
            (Instance::new(integers(), vec![0]), proved),
            (Instance::new(integers(), vec![1]), proved.allow_partial(true)),
            (Instance::new(Numbers::Integer(limited), Vec::new()), proved),
        ];
        for (i, (asked, options)) in cases.iter().enumerate() {
            for (j, (answered, its_options)) in cases.iter().enumerate() {
                let outcome = answered.solve(*its_options);
                assert_eq!(asked.verify(&outcome, *options).is_ok(), i == j, "{i} {j}");
            }
        }
    }
}
