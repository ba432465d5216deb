//! Deals requests to the lanes in turn. If a lane retires, its requests are dealt to the others.

use std::sync::{Arc, Mutex};

use tokio::sync::{OwnedSemaphorePermit, mpsc, oneshot};

use crate::v1::{SolveRequest, SolveResponse};

/// A request that has no answer yet. If it is dropped, the responses end with an error when its
/// turn comes.
pub(super) struct Pending {
    pub request: Arc<SolveRequest>,
    pub room: OwnedSemaphorePermit,
    pub answer: oneshot::Sender<Answered>,
}

pub(super) struct Answered {
    pub response: SolveResponse,
    pub _room: OwnedSemaphorePermit,
}

#[derive(Default)]
struct Rotation {
    lanes: Vec<(usize, mpsc::UnboundedSender<Pending>)>,
    dealt: usize,
}

impl Rotation {
    fn deal(&mut self, pending: Pending) {
        if let Some(turn) = self.dealt.checked_rem(self.lanes.len()) {
            let _ = self.lanes[turn].1.send(pending);
        }
        self.dealt += 1;
    }
}

#[derive(Default)]
pub(super) struct Dealer(Mutex<Rotation>);

impl Dealer {
    pub fn join(&self, lane: usize) -> mpsc::UnboundedReceiver<Pending> {
        let (requests, input) = mpsc::unbounded_channel();
        self.0.lock().unwrap().lanes.push((lane, requests));
        input
    }

    pub fn deal(&self, pending: Pending) {
        self.0.lock().unwrap().deal(pending);
    }

    /// Deals a lane's share to the other lanes. Returns false, and leaves `share` untouched, if no
    /// other lane takes requests any more.
    pub fn retire(&self, lane: usize, share: impl Iterator<Item = Pending>) -> bool {
        let mut rotation = self.0.lock().unwrap();
        if rotation.lanes.len() < 2 {
            return false;
        }
        rotation.lanes.retain(|&(other, _)| other != lane);
        share.for_each(|pending| rotation.deal(pending));
        true
    }

    /// Stops dealing. Each lane ends once the requests that it holds are answered.
    pub fn close(&self) {
        self.0.lock().unwrap().lanes.clear();
    }
}
