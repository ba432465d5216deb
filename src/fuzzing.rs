//! Properties that must hold for any bytes. `fuzz/` searches for bytes that break them, and the
//! tests try seeded samples.

use std::io::{self, BufReader};

use prost::Message;

use crate::Options;
use crate::contest::Cases;
use crate::input::table::{self, Reading, Settings};
use crate::model::{Solved, TypedRules};
use crate::number::{Measures, Numbers};
use crate::output::{Printer, plot};
use crate::v1::solve_response::Outcome;
use crate::v1::{SolveBatchRequest, SolveRequest, SolveResponse};
use crate::wire;
use crate::wire::decode::decode;
use crate::wire::fields::batch_requests;
use crate::wire::request_cost::RequestCost;

/// Panics unless the cases are the same for any buffer size and use the numbers as written.
pub fn check_text(bytes: &[u8]) {
    let cases: Vec<_> = Cases::new(bytes).collect();
    // With a buffer of one byte, no integer takes the fast path.
    for capacity in [1, 23] {
        assert_eq!(
            Cases::new(BufReader::with_capacity(capacity, bytes)).collect::<Vec<_>>(),
            cases
        );
    }
    let Ok(cases) = cases.into_iter().collect::<Result<Vec<_>, _>>() else { return };
    let mut read = Vec::new();
    for case in &cases {
        let Numbers::Integer(Measures { mice, holes, .. }) = &case.numbers else { return };
        assert_eq!(holes.len(), case.capacities.len());
        read.extend([mice.len() as i64, holes.len() as i64].iter().chain(mice));
        read.extend(
            holes.iter().zip(&case.capacities).flat_map(|(&hole, &capacity)| [hole, capacity]),
        );
    }
    let text = String::from_utf8_lossy(bytes);
    if let Ok(written) =
        text.split_ascii_whitespace().map(str::parse).collect::<Result<Vec<i64>, _>>()
    {
        assert!(written == read || written.split_first() == Some((&(cases.len() as i64), &read)));
    }
}

/// Panics unless our decoding agrees with prost's, the counted cost bounds the response, and an
/// answer with a proof is right.
pub fn check_wire(bytes: &[u8]) {
    let ours = batch_requests(bytes).map(|request| decode(request?)).collect::<Result<_, _>>();
    assert_agree(ours.ok().map(|requests| SolveBatchRequest { requests }), bytes);
    assert_agree(decode(bytes).ok(), bytes);

    let mut cost = RequestCost::default();
    let counted = cost.count(bytes);
    let Ok(mut request) = decode(bytes) else { return };
    assert_eq!((counted, cost.id), (Ok(()), &*request.id));
    assert!(wire::answer::points(&request) <= cost.points);
    if let Ok(instance) = wire::model::instance(&request)
        && request.want_plan
        && request.want_certificate
        && let outcome @ Ok(Solved::Integer(_)) = instance.solve(wire::answer::options(&request))
    {
        instance.verify(&outcome, wire::answer::options(&request)).expect("the answer is proved");
    }
    let outcome = match wire::parse_text(&mut request) {
        Ok(()) => wire::answer::solve(&request, &|| true),
        Err(error) => Some(Outcome::Error(error)),
    };
    let SolveRequest { id, .. } = request;
    assert!(
        SolveResponse { id, index: Some(i64::MAX), outcome }.encoded_len() <= cost.response_bytes()
    );
}

/// Panics unless the table is refused, or can be matched with itself and then printed and plotted.
/// Without capacities, the total of that match must be 0.
pub fn check_table(bytes: &[u8]) {
    let settings = Settings {
        keep: vec!["all".into()],
        reads_covariates: bytes.len().is_multiple_of(3),
        skip_missing: bytes.len().is_multiple_of(2),
        bare_length: Some("--max-distance"),
        has_relative_distance: false,
        max_unzipped: bytesize::ByteSize::mib(1),
        ..Settings::default()
    };
    let Reading { case, reports: lines, .. } =
        table::from_bytes(vec![("table".into(), bytes.into()); 2], &settings);
    let (case, details) = (
        Box::new(case).under(&TypedRules::default()),
        Options::new().plan(true).allow_partial(true),
    );
    assert_eq!(lines.len(), if case.instance.is_err() { 0 } else { 2 });
    let outcome = case.instance.as_ref().map_err(Clone::clone).and_then(|it| it.solve(details));
    let answer = case.answer(&outcome, details);
    if let (Ok(answer), Some(labels)) = (&answer, &case.labels) {
        let [mice, holes] = &labels.sides;
        let has_amounts = lines.concat().contains("capacity from");
        assert!(mice.rows == holes.rows && (has_amounts || answer.total.as_real() == 0.0));
        plot::draw(answer);
    }
    let printer = Printer::full_csv(details);
    printer.print(&mut io::sink(), 0, &case, &answer).expect("a sink takes all");
}

/// Compares encodings, since NaN is not equal to itself.
fn assert_agree<M: Message + Default>(ours: Option<M>, bytes: &[u8]) {
    assert_eq!(
        ours.map(|message| message.encode_to_vec()),
        M::decode(bytes).ok().map(|message| message.encode_to_vec())
    );
}
