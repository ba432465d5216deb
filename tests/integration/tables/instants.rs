//! Random instants in many formats are read as exactly those instants, or refused, or doubted.

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::support::*;

/// These must be read.
const SUPPORTED: &[&str] = &[
    "%F",
    "%F %T",
    "%FT%T%.3f",
    "%F %T,%3f",
    "%F_%H%M%S",
    "%F %H:%M",
    "%Y/%m/%d %T",
    "%Y.%m.%d %T",
    "%Y-%b-%d %T",
    "%Y%m%dT%H%M%S",
    "%Y:%m:%d %T",
    "%d.%m.%Y %T",
    "%d-%m-%Y %T",
    "%d/%m/%Y",
    "%-m/%-d/%Y %-I:%M:%S %p",
    "%m/%d/%y %H:%M",
    "%d %B %Y",
    "%d-%b-%y %T",
    "%d%^b%Y:%T",
    "%d%^b%y:%T",
    "%d%b%Y %T",
    "%b %-d, %Y, %-I:%M:%S %p",
    "%A, %B %-d, %Y at %-I:%M %p",
    "%FT%T%:z",
    "%F %T%z",
    "%F %T%.3f %z MST",
    "%a, %d %b %Y %T %z",
    "%d %b %y %H:%M %z",
    "[%d/%b/%Y:%T %z]",
    "%a %b %d %Y %T GMT%z",
    "%a %b %e %T %Y",
    "%a %b %e %T %Y %z",
    "%a %b %d %T %z %Y",
    "%a %b %e %T CET %Y",
    "%a %d %b %Y %I:%M:%S %p PST",
    "%b %e %T",
    "%b %e %T%.3f",
    "%d %b %H:%M",
];

/// From logs, SAS, Stata, Java and Go, and from people.
const OTHERS: &[&str] = &[
    "%y/%m/%d %T",
    "%y/%m/%d",
    "%y.%m.%d %T",
    "%y-%m-%d %T",
    "%d/%m/%y",
    "%d.%m.%y %T",
    "%a %b %d %Y %T GMT%z (Some Time)",
    "%y%m%d",
    "%d%m%y",
    "%d%m%Y",
    "%m%d%Y",
    "%y%m%d %H%M%S",
    "%y%m%d %T",
    "%Y%m%d",
    "%Y%m%d %T",
    "%Y%m%d-%T",
    "%Y%m%d%H",
    "%Y%m%d%H%M",
    "%Y%m%d%H%M%S",
    "%Y%m%d%H%M%S%3f",
    "%Y%m%d%H%M%S%.3f",
    "%Y%m%d.%H%M%S",
    "%y%m%d%H%M%S",
    "%Y%j",
    "%Y-%j",
    "%Y%m",
    "%Y-%m",
    "%Ym%-m",
    "%G-W%V-%u",
    "%b %Y",
    "%b-%y",
    "%^b%y",
    "%b %d",
    "%m-%d %T%.3f",
    "%m/%d %T",
    "%d.%m. %H:%M",
    "%m/%d-%T%.3f",
    "I%m%d %T%.3f",
    "%m/%d %I:%M:%S%p '%y %z",
    "%Y %b %d %T",
    "%Y %m %d %T",
    "%b %e %T %Y",
    "%b %e %T UTC",
    "%b-%d-%T",
    "%a %T",
    "%T %d.%m.%Y",
    "%F %H.%M.%S",
    "%F %H.%M",
    "%F-%H-%M-%S",
    "%F %Hh%M",
    "%F %H",
    "%F %T:%3f",
    "%d-%b-%y %I.%M.%S %p",
    "%d.%m.%Y %H:%M-%H:59",
    "%Y年%m月%d日 %T",
    "%H.%M.%S",
    "%H.%M",
    "%H%M",
    "%H%M%S",
];

/// A format that is always read rightly, and shows as much of an instant as this one.
fn reference(format: &str) -> String {
    let format = format.replace("%T", "%H%M%S").replace("%F", "%Y%m%d").replace(['-', '^'], "");
    let has = |directives: &str| directives.split(' ').any(|it| format.contains(it));
    let part = |directives, shown, hidden| if has(directives) { shown } else { hidden };
    let date = part("%d %e %j %u %m %b %a", "%F ", "");
    let clock = [part("%H %I", "%H", "00"), part("%M", "%M", "00"), part("%S", "%S", "00")];
    let rest = [
        part("3f", "%.3f", ""),
        part("%z %:z", "%:z", ""),
        part("CET", " CET", ""),
        part("PST", " PST", ""),
    ];
    format!("{date}{}{}", clock.join(":"), rest.concat())
}

/// Matches the instants in `format` with themselves, and says whether they were read without doubt.
fn is_read(random: &mut Pcg64Mcg, format: &str) -> bool {
    let is_yearless = !["%Y", "%y", "%F", "%G"].iter().any(|year| format.contains(year));
    // From within one day to over decades.
    let spans: &[i64] = if is_yearless { &[1, 150] } else { &[1, 20, 400, 5000, -20_000] };
    let span = 86_400_000 * spans.choose(random).unwrap();
    let offset = *["+00:00", "+05:30", "-08:00"].choose(random).unwrap();
    let start = date(2024, 1, 1).at(0, 0, 0, 0)
        + SignedDuration::from_hours(24 * random.random_range(15..200));
    let mut instant =
        || start + SignedDuration::from_millis(random.random_range(span.min(0)..span.max(0)));
    let instants: Vec<DateTime> = (0..20).map(|_| instant()).collect();
    // A lone column is not in quotes, so that its spaces could pass for delimiters.
    let [header, before, after] =
        *[["id,time", "a,\"", "\""], ["time", "", ""]].choose(random).unwrap();
    let table = |format: &str| {
        let format = format.replace("%:z", offset).replace("%z", &offset.replace(':', ""));
        let rows = instants.iter().map(|it| format!("{before}{}{after}\n", it.strftime(&format)));
        format!("{header}\n{}", rows.collect::<String>())
    };
    let written = table(format);
    let folder = Folder::with(&[("written", &written), ("true", &table(&reference(format)))]);
    let solve =
        |holes| folder.run(&format!("solve --mice written --holes {holes} --year 2024 --strict"));
    // Beside other times, a misread one might only be refused for being of another kind.
    if solve("written").code != 0 {
        return false;
    }
    let run = solve("true");
    assert!(run.code == 2 || run.out == "0\n", "{format} is misread in silence: {written}{run:?}");
    run.code == 0
}

#[test]
fn no_instant_is_read_as_another_in_silence() {
    let random = &mut Pcg64Mcg::seed_from_u64(1);
    for format in SUPPORTED {
        // Dates may be refused because their order is open, or doubted because of their century.
        let may_be_open = ["%y", "%d/%m", "%d-%m", "%-m/%-d"].iter().any(|it| format.contains(it));
        let read = (0..10).filter(|_| is_read(random, format)).count();
        assert!(read == 10 || (may_be_open && read > 0), "{format} is read {read} times in 10");
    }
    for format in OTHERS {
        (0..10).for_each(|_| _ = is_read(random, format));
    }
}
