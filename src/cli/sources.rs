//! The flags for finding cases in files.

use bytesize::ByteSize;

use crate::input::suite::Sources;

#[derive(clap::Args)]
#[group(id = "sources")]
pub(super) struct Flags {
    /// Stop reading a compressed file or a workbook once it has expanded to this much
    #[arg(long, value_name = "SIZE", default_value = "1GiB")]
    max_unzipped: ByteSize,
}

impl From<Flags> for Sources {
    fn from(Flags { max_unzipped }: Flags) -> Self {
        Self { max_unzipped }
    }
}
