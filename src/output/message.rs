//! An outcome in the user's own terms, where the solver had others.

use super::answer::{Answer, Side};
use super::summary::summary;
use crate::Crowd;
use crate::input::case::Case;
use crate::number::{Decimal, to_reals};
use crate::v1::solve_response::Outcome;
use crate::v1::{Error, ErrorCode, RealCertificate, RealSolution, Solution};

/// Names an error's crowd by the positions as they were typed.
pub(crate) fn reword(case: &Case, outcome: &mut Outcome) {
    let Outcome::Error(error) = outcome else { return };
    if let (Some(crowd), Some([mice, _])) = (error.crowd.map(Crowd::from), Side::both(case))
        && [crowd.first_mouse, crowd.last_mouse].iter().all(|&end| (end as usize) < mice.len())
    {
        let group = mice.group(crowd.first_mouse as usize);
        let position = |mouse| mice.position(mouse).into_owned();
        error.message = crowd.explain(error.shortfall, position, group.as_deref());
    }
}

/// The lines for standard error.
pub(crate) fn remarks(
    case: &Case,
    answer: &Result<Answer<'_>, Error>,
    wants_summary: bool,
) -> Vec<String> {
    let last = match answer {
        Ok(answer) => wants_summary.then(|| summary(answer)),
        Err(error) if error.code() != ErrorCode::Infeasible => Some(error.message.clone()),
        Err(error) => (case.labels.is_some() || error.crowd.is_some())
            .then(|| format!("{}; --allow-partial places the most", error.message)),
    };
    let notes = case.notes.iter().map(|note| format!("note: {note}"));
    notes.chain(last).map(|remark| case.about(&remark)).collect()
}

/// In the units that were typed, and without the details that were only needed to verify or plot.
pub(super) fn as_asked(case: &Case, mut outcome: Outcome) -> Outcome {
    if let (Some(decimals), Outcome::Solution(solution)) = (case.decimals, &mut outcome) {
        outcome = Outcome::RealSolution(unscaled(std::mem::take(solution), decimals));
    }
    match &mut outcome {
        Outcome::Solution(solution) => {
            solution.plan.take_if(|_| !case.shows_plan);
            solution.certificate.take_if(|_| !case.shows_certificate);
        }
        Outcome::RealSolution(solution) => {
            solution.plan.take_if(|_| !case.shows_plan);
            solution.certificate.take_if(|_| !case.shows_certificate);
        }
        Outcome::Error(_) => {}
    }
    outcome
}

fn unscaled(solution: Solution, decimals: u8) -> RealSolution {
    let real = |digits| Decimal::fixed(digits, decimals).real();
    RealSolution {
        total_distance: solution.total_distance.map(real),
        unplaced: solution.unplaced,
        plan: solution.plan,
        certificate: solution.certificate.map(|proof| RealCertificate {
            mouse_potentials: to_reals(proof.mouse_potentials, decimals),
            hole_potentials: to_reals(proof.hole_potentials, decimals),
            crowd: proof.crowd,
            longest_crowd: proof.longest_crowd,
        }),
        longest_distance: solution.longest_distance.map(real),
    }
}
