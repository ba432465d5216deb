//! Refuses a name whose extension promises another format than the one that is written.

use std::path::Path;

use anyhow::{Result, ensure};

/// The extensions that promise a format. Any other, such as `txt` or `out`, promises nothing.
const PROMISING: &str = "csv tsv json jsonl ndjson xml yaml yml html htm \
    xlsx xlsm xlsb xls ods parquet pq feather arrow orc avro h5 hdf5 npy npz pkl pickle \
    rds rda rdata dta sav sas7bdat xpt mat db sqlite sqlite3 duckdb \
    svg svgz png jpg jpeg gif webp avif bmp tif tiff eps ps emf wmf pdf doc docx pptx \
    zip gz tgz tar bz2 xz zst lz4 7z rar";

#[derive(Clone, Copy)]
pub(crate) struct FileFormat {
    name: &'static str,
    /// The extensions among `PROMISING` that fit.
    extensions: &'static str,
}

impl FileFormat {
    pub const CSV: Self = Self { name: "CSV", extensions: "csv" };
    /// A browser shows SVG under each of these names.
    pub const SVG: Self = Self { name: "SVG", extensions: "svg xml html htm" };
    pub const CONTEST_TEXT: Self = Self { name: "contest text", extensions: "" };
    pub const FOLDER: Self = Self { name: "a folder of contest text", extensions: "" };

    pub fn check_name(self, flag: &str, path: &Path) -> Result<()> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_among = |words: &str| words.split(' ').any(|word| word == extension);
        ensure!(
            !is_among(PROMISING) || is_among(self.extensions) || path.is_dir(),
            "{flag} writes {}, so give a name that does not end in .{extension}",
            self.name
        );
        Ok(())
    }
}
