//! The flags for finding cases in files.

use anyhow::Result;
use bytesize::ByteSize;
use globset::Glob;

use crate::console;
use crate::input::suite::{self, AnswerExtensions, Filter, Sources, Unread};

#[derive(clap::Args)]
#[group(id = "sources")]
#[command(next_help_heading = "Folders and archives")]
pub(super) struct Flags {
    /// Read only the inputs that match, such as 'secret' or '*.in'; may be given several times
    #[arg(long, value_name = "GLOB", value_parser = suite::glob)]
    include: Vec<Glob>,
    /// Leave out the files and folders that match; may be given several times
    #[arg(long, value_name = "GLOB", value_parser = suite::glob)]
    exclude: Vec<Glob>,
    /// Name the files that are passed over because they hold no case
    #[arg(long)]
    list_others: bool,
    /// Stop reading a compressed file or a workbook once it has expanded to this much
    #[arg(long, value_name = "SIZE", default_value = "1GiB")]
    max_unzipped: ByteSize,
}

/// For the commands that read expected answers.
#[derive(clap::Args)]
#[command(next_help_heading = "Folders and archives")]
pub(super) struct AnswerFlags {
    /// Files with this extension are expected answers too; may be given several times
    #[arg(long, value_name = "EXTENSION", value_parser = extension)]
    answers: Vec<String>,
}

impl AnswerFlags {
    pub fn add_to(&self, sources: Sources) -> Sources {
        Sources { answers: AnswerExtensions::new(&self.answers), ..sources }
    }
}

/// Takes `op`, `.op` and `*.op` alike.
fn extension(text: &str) -> Result<String, &'static str> {
    let bare = text.trim_start_matches(['*', '.']);
    let is_extension = !bare.is_empty() && !bare.contains(['/', '\\', '*', ',']);
    is_extension.then(|| bare.into()).ok_or("expected one extension of files, such as op")
}

impl Flags {
    pub fn sources(&self) -> Result<Sources> {
        let filter = Filter::new(&self.include, &self.exclude)?;
        Ok(Sources {
            filter,
            answers: AnswerExtensions::default(),
            max_unzipped: self.max_unzipped,
        })
    }

    pub fn sum_up(&self, Unread { others, outputs, left_out }: &Unread) {
        let files = |count| if count == 1 { "1 file".into() } else { format!("{count} files") };
        if self.list_others {
            others.iter().for_each(|name| console::say(format_args!("passed over: {name}")));
        }
        if !others.is_empty() {
            let hint = if self.list_others { "" } else { " (--list-others names them)" };
            console::say(format_args!("passed over {} with no case{hint}", files(others.len())));
        }
        if *outputs > 0 {
            console::say(format_args!(
                "did not compare {} of output beside an expected answer; --exclude '*.ans' or the like does",
                files(*outputs)
            ));
        }
        if *left_out > 0 {
            console::say(format_args!("left out {} by --include or --exclude", files(*left_out)));
        }
    }
}
