//! `miva call --each`: one call for each row of a file.
//!
//! The file is copied (`text`), and the copy is read twice (`rows`): once to check every row, and once to send them
//! (`send`). So what is sent is what was checked, and memory holds one request's worth.

mod cell;
mod header;
mod number;
mod records;
mod report;
mod rows;
mod send;
mod sheet;
mod text;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use encoding_rs::Encoding;
use miva_core::Outcome;

use self::number::Mark;
use self::report::Report;
use self::rows::{Row, Rows};
use self::send::Interrupts;
use crate::request::value::Members;
use crate::request::{Callable, QueryArgs};
use crate::{Result, terminal};

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Many calls")]
pub struct Args {
    /// Make one call for each row of a CSV or JSON Lines file of at most 1 GiB; - is standard input
    ///
    /// A CSV's header holds the parameters' names in any letter case, and a custom field as
    /// CustomField_Values:MODULE:FIELD. An empty cell is not sent, and a list or an object is JSON.
    ///
    /// The whole file is checked before anything is sent. Each row gets one line of JSON, with its `line` and its
    /// `outcome`: applied, rejected, not_sent or unknown. The exit code is 1 unless all were applied.
    #[arg(long, value_name = "FILE")]
    pub each: Option<PathBuf>,
    /// What marks the decimals in a CSV, where 1,234 or 1.234 would be refused as ambiguous
    #[arg(long, value_enum, value_name = "MARK", requires = "each")]
    decimal_mark: Option<Mark>,
    /// The file's encoding, such as windows-1250, if it is not UTF-8, UTF-16 or Windows-1252
    #[arg(long, value_name = "NAME", value_parser = encoding, requires = "each")]
    encoding: Option<&'static Encoding>,
    /// Keep this many requests in flight. The store may then run the rows in any order, so name no record twice.
    #[arg(long, value_name = "REQUESTS", value_parser = clap::value_parser!(u8).range(1..=16), requires = "each")]
    concurrency: Option<u8>,
}

fn encoding(name: &str) -> std::result::Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("write a name such as windows-1250, macintosh or shift_jis")
}

/// What the requests of all rows share.
pub struct Template<'a> {
    pub callable: &'a Callable,
    pub common: Members,
    pub query: &'a QueryArgs,
}

pub fn run(template: &Template<'_>, path: &Path, args: &Args, is_dry_run: bool) -> Result {
    let in_file = |problem| format!("{}: {problem}; nothing was sent", path.display());
    let lines = text::snapshot(path, args.encoding).map_err(in_file)?;
    let mut rows = Rows::new(template, lines, args.decimal_mark).map_err(in_file)?;
    let interrupts = if is_dry_run { Interrupts::default() } else { Interrupts::watch()? };
    let (count, faulty) = check(&mut rows, &interrupts)?;
    rows.rewind()?;

    let mut report = Report::new(count);
    let sent = match faulty {
        0 if is_dry_run => return preview(&mut rows),
        0 => crate::client(!template.callable.function.storefront)
            .and_then(|client| send::all(&client, args.concurrency.unwrap_or(1), &mut rows, &mut report, &interrupts)),
        1 => Err(in_file("1 row has a fault".into()).into()),
        _ => Err(in_file(format!("{faulty} rows have faults").into()).into()),
    };
    while let Some(Row { line, request }) = rows.next()? {
        report.add(
            line,
            Outcome::NotSent,
            &request.err().map(|faults| report::error(faults.join("; "))).unwrap_or_default(),
        );
    }
    let all_applied = report.finish();
    sent.map(|()| if all_applied { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Names each fault. Gives the number of rows, and of those that have one.
fn check(rows: &mut Rows<'_>, interrupts: &Interrupts) -> Result<(u64, u64)> {
    let progress = terminal::progress(rows.lines_in_all()).with_message("checking");
    let (mut count, mut faulty) = (0, 0);
    while interrupts.count() == 0
        && let Some(Row { line, request }) = rows.next()?
    {
        progress.set_position(line);
        count += 1;
        faulty += u64::from(request.is_err());
        let (heading, messages) = match request {
            Ok(request) => ("warning", request.warnings().map(|warning| rows.describe(line, &warning)).collect()),
            Err(faults) => ("error", faults),
        };
        for message in messages {
            progress.suspend(|| terminal::say(format_args!("{heading}: {message}")));
        }
    }
    Ok((count, faulty))
}

fn preview(rows: &mut Rows<'_>) -> Result {
    let mut written = Ok(());
    while written.is_ok()
        && let Some(Row { line, request: Ok(request) }) = rows.next()?
    {
        let entry = report::entry(line, Outcome::NotSent, &format!(",\"request\":{}", request.preview));
        written = terminal::write(&mut std::io::stdout(), &entry);
    }
    terminal::unless_reader_left(written).map(|()| ExitCode::SUCCESS)
}
