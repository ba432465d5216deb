//! What the command line asks for in every case.

#[derive(Clone, Copy)]
pub(crate) struct Details {
    pub plan: bool,
    pub certificate: bool,
    /// The tables' row numbers and kept columns.
    pub kept: bool,
}
