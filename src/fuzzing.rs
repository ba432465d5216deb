//! What must hold for any bytes. `fuzz/` searches for exceptions, and `tests/fuzz.rs` samples.

use std::io::BufReader;

use prost::Message;

use crate::api;
use crate::api::census::Census;
use crate::api::decode::decode;
use crate::api::wire::batch_requests;
use crate::text::{Cases, Sides};
use crate::v1::solve_response::Outcome;
use crate::v1::{SolveBatchRequest, SolveRequest, SolveResponse};

/// Panics unless the cases are the same for any buffer size and use the numbers as written.
pub fn check_text(bytes: &[u8]) {
    let cases: Vec<_> = Cases::new(bytes).collect();
    // One byte at a time never takes the fast path for integers.
    for capacity in [1, 23] {
        assert_eq!(
            Cases::new(BufReader::with_capacity(capacity, bytes)).collect::<Vec<_>>(),
            cases
        );
    }
    let Ok(cases) = cases.into_iter().collect::<Result<Vec<_>, _>>() else { return };
    let mut read = Vec::new();
    for case in &cases {
        let Sides::Integer(mice, holes) = &case.sides else { return };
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

/// Panics unless our decoding agrees with prost's, the census bounds what follows, and an answer with a
/// proof is right.
pub fn check_wire(bytes: &[u8]) {
    let ours = batch_requests(bytes).map(|request| decode(request?)).collect::<Result<_, _>>();
    assert_agree(ours.ok().map(|requests| SolveBatchRequest { requests }), bytes);
    assert_agree(decode(bytes).ok(), bytes);

    let mut census = Census::default();
    let counted = census.count(bytes);
    let Ok(mut request) = decode(bytes) else { return };
    assert_eq!((counted, census.id), (Ok(()), &*request.id));
    assert!(api::points(&request) <= census.points);
    let outcome = match api::parse_text(&mut request) {
        Ok(()) => api::solve(&request, &|| true),
        Err(error) => Some(Outcome::Error(error)),
    };
    if let Some(outcome @ Outcome::Solution(_)) = &outcome
        && request.want_plan
        && request.want_certificate
    {
        api::audit(&request, outcome).expect("the answer is proved");
    }
    let SolveRequest { id, .. } = request;
    assert!(
        SolveResponse { id, index: Some(i64::MAX), outcome }.encoded_len()
            <= census.response_bytes()
    );
}

/// Compares encodings, since NaN is not equal to itself.
fn assert_agree<M: Message + Default>(ours: Option<M>, bytes: &[u8]) {
    assert_eq!(
        ours.map(|message| message.encode_to_vec()),
        M::decode(bytes).ok().map(|message| message.encode_to_vec())
    );
}
