//! The whole `mousehole solve` process against polars' as-of join, on the same two tables.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::common::{medians, seconds};
use crate::{FOLDER, output, study};

pub fn compare(python: &Path, scratch: &Path) {
    study::write(scratch, 1_000_000).unwrap();
    let arguments = || study::ARGUMENTS.split(' ');
    let caliper = arguments().skip_while(|&word| word != "--caliper").nth(1).unwrap();
    let mut ours = Command::new(env!("CARGO_BIN_EXE_mousehole"));
    ours.arg("solve").args(arguments()).current_dir(scratch).stdout(Stdio::null());
    let mut polars = Command::new(python);
    polars.arg(format!("{FOLDER}/asof.py")).arg(caliper).current_dir(scratch);
    let [ours, work, work_ratio, process, process_ratio] = medians(7, || {
        let (ours, mut work) = (seconds(|| output(&mut ours)), f64::NAN);
        let process = seconds(|| work = output(&mut polars).trim().parse().unwrap());
        [ours * 1e3, work * 1e3, work / ours, process * 1e3, process / ours]
    });
    println!("| tables | mousehole, the whole process | {ours:.0} | 1.00 |");
    println!("| tables | polars, without start-up | {work:.0} | {work_ratio:.2} |");
    println!("| tables | polars, the whole process | {process:.0} | {process_ratio:.2} |");
}
