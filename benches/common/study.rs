//! Two tables as a large study has them: the treated, and twice as many controls.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use rand::{RngExt, SeedableRng};

/// The arguments of `mousehole solve` in the tables' folder.
pub const ARGUMENTS: &str =
    "--mice mice.csv --holes holes.csv --caliper 0.0001 --group site --allow-partial --keep all";

pub fn write(folder: &Path, treated: usize) -> io::Result<()> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(0);
    for (name, letter, rows) in [("mice.csv", 't', treated), ("holes.csv", 'c', 2 * treated)] {
        let mut table = BufWriter::new(File::create(folder.join(name))?);
        writeln!(table, "id,score,site,age,income")?;
        for row in 0..rows {
            let [score, site, age, income] = [0..100_000_000, 0..50, 18..90, 10_000..200_000]
                .map(|range| random.random_range::<u32, _>(range));
            writeln!(table, "{letter}{row},0.{score:08},site{site},{age},{income}")?;
        }
        table.flush()?;
    }
    Ok(())
}
