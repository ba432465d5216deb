//! Why a server turns a whole call or connection away. Servers and clients share these labels.

use tonic::Status;

/// The trailer that carries a refusal's label.
pub(crate) const TRAILER: &str = "mousehole-refusal";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Refusal {
    BatchSize,
    Calls,
    Connections,
    Frames,
    Handshake,
    RequestSize,
    SideCalls,
    Stalled,
    /// Never used, since clients queue their calls at `--max-streams`. It stays because dashboards
    /// may still query its metric.
    Streams,
    Token,
}

impl Refusal {
    pub const ALL: [Self; 10] = [
        Self::BatchSize,
        Self::Calls,
        Self::Connections,
        Self::Frames,
        Self::Handshake,
        Self::RequestSize,
        Self::SideCalls,
        Self::Stalled,
        Self::Streams,
        Self::Token,
    ];

    /// The value of the trailer, and the label of the metric.
    pub fn label(self) -> &'static str {
        match self {
            Self::BatchSize => "batch_size",
            Self::Calls => "calls",
            Self::Connections => "connections",
            Self::Frames => "frames",
            Self::Handshake => "handshake",
            Self::RequestSize => "request_size",
            Self::SideCalls => "side_calls",
            Self::Stalled => "stalled",
            Self::Streams => "streams",
            Self::Token => "token",
        }
    }

    /// The status that ends a call for this reason.
    #[cfg(feature = "server")]
    pub fn status(self, message: impl Into<String>) -> Status {
        use tonic::Code;
        use tonic::metadata::MetadataValue;

        let code =
            if self == Self::Token { Code::Unauthenticated } else { Code::ResourceExhausted };
        let mut status = Status::new(code, message);
        status.metadata_mut().insert(TRAILER, MetadataValue::from_static(self.label()));
        status
    }

    /// The reason that a status carries. Servers before 0.1.2 send none.
    pub fn of(status: &Status) -> Option<Self> {
        let label = status.metadata().get(TRAILER)?;
        Self::ALL.into_iter().find(|refusal| label == refusal.label())
    }
}
