//! Applies lines of `PRODUCT_CODE DELTA` from standard input, many in each request, and reports on every one.
//!
//! `printf 'TEE-01 -2\nMUG-01 10\n' | cargo run --example adjust_inventory`, with the `MIVA_*` variables set.
//!
//! An adjustment that is sent twice happens twice. Send `not_sent` lines again, fix `rejected` ones, and check the
//! stock before you repeat an `unknown` one.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read, Write};
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;

use miva_functions::product::{InventoryAdjustment, ProductListAdjustInventory, ProductRef};
use miva_functions::{Client, Outcome};
use serde_json::json;

struct Line {
    number: usize,
    code: String,
    delta: Result<i64, String>,
}

/// Prints each line's outcome. Once standard output fails, the rest goes to standard error and nothing more is sent.
#[derive(Default)]
struct Report {
    any_failed: AtomicBool,
    output_broken: AtomicBool,
}

impl Report {
    fn add(&self, line: &Line, outcome: &str, problem: Option<&dyn Display>) {
        if let Some(problem) = problem {
            warn(format_args!("line {}: {problem}", line.number));
        }
        let entry = json!({ "code": line.code, "outcome": outcome });
        if self.output_broken.load(Relaxed) || writeln!(io::stdout(), "{entry}").is_err() {
            self.output_broken.store(true, Relaxed);
            warn(format_args!("line {}, which standard output did not take: {entry}", line.number));
        }
        self.any_failed.fetch_or(outcome != "applied" || self.output_broken.load(Relaxed), Relaxed);
    }
}

/// Unlike `eprintln!`, it does not panic if standard error fails, which would lose the outcomes.
fn warn(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

#[tokio::main]
async fn main() -> ExitCode {
    let report = Report::default();
    match Client::from_env() {
        Ok(client) => adjust(&client, &report).await,
        Err(error) => {
            warn(format_args!("error: {error}"));
            lines().for_each(|line| report.add(&line, "not_sent", None));
            return ExitCode::FAILURE;
        }
    }
    if report.any_failed.into_inner() { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

async fn adjust(client: &Client, report: &Report) {
    // The client reads a request's worth ahead of the results, so each line waits here for its own.
    let (queue, waiting) = mpsc::channel();
    let requests = lines().filter_map(move |mut line| {
        if report.output_broken.load(Relaxed) {
            line.delta = Err("held back, as the report cannot be written".to_owned());
        }
        let adjustment = line.delta.clone().map(|delta| InventoryAdjustment::new(ProductRef::code(&line.code), delta));
        queue.send(line).ok()?;
        Some(ProductListAdjustInventory::new([adjustment.ok()?]))
    });
    let mut results = client.send_each(requests);
    loop {
        let result = results.next().await;
        for line in waiting.try_iter() {
            match (&line.delta, &result) {
                (Err(problem), _) => report.add(&line, "not_sent", Some(problem)),
                (Ok(_), Some(Ok(_))) => report.add(&line, "applied", None),
                (Ok(_), Some(Err(error))) => report.add(&line, outcome_name(error.outcome()), Some(error)),
                (Ok(_), None) => report.add(&line, "unknown", None),
            }
            if line.delta.is_ok() {
                break;
            }
        }
        if result.is_none() {
            return;
        }
    }
}

fn outcome_name(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Applied => "applied",
        Outcome::Rejected => "rejected",
        Outcome::NotSent => "not_sent",
        _ => "unknown",
    }
}

/// Every line that is not blank. A failure to read is the last one.
fn lines() -> impl Iterator<Item = Line> + Send {
    let mut failed = false;
    let input: Box<dyn Iterator<Item = _> + Send> = match input_as_utf8() {
        Ok(input) => Box::new(BufReader::new(input).split(b'\n')),
        Err(error) => Box::new(std::iter::once(Err(error))),
    };
    let input = input.take_while(move |bytes| !std::mem::replace(&mut failed, bytes.is_err()));
    input.zip(1..).filter_map(|(bytes, number)| match bytes {
        Ok(bytes) => parse(&bytes, number),
        Err(error) => Some(Line { number, code: String::new(), delta: Err(format!("cannot read on: {error}")) }),
    })
}

/// Standard input, converted if it is UTF-16, as Windows PowerShell saves text.
fn input_as_utf8() -> io::Result<Box<dyn Read + Send>> {
    /// No UTF-8 holds this byte, so the line with the damage is refused and the others are not.
    const DAMAGED: u8 = 0xFF;

    let mut bytes = Vec::new();
    io::stdin().take(2).read_to_end(&mut bytes)?;
    let unit = match bytes[..] {
        [0xFF, 0xFE] | [_, 0] => u16::from_le_bytes,
        [0xFE, 0xFF] | [0, _] => u16::from_be_bytes,
        _ => return Ok(Box::new(Cursor::new(bytes).chain(io::stdin()))),
    };
    io::stdin().read_to_end(&mut bytes)?;
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut utf8 = Vec::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => utf8.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Err(_) => utf8.push(DAMAGED),
        }
    }
    if !odd_byte.is_empty() {
        utf8.push(DAMAGED);
    }
    Ok(Box::new(Cursor::new(utf8)))
}

fn parse(bytes: &[u8], number: usize) -> Option<Line> {
    let text = String::from_utf8_lossy(bytes);
    let text = Some(text.trim_start_matches('\u{FEFF}').trim()).filter(|text| !text.is_empty())?;
    // A code may hold spaces, so the delta is the last word.
    let (code, delta) = text.rsplit_once(char::is_whitespace).unwrap_or((text, ""));
    let delta = if str::from_utf8(bytes).is_err() || bytes.contains(&0) {
        Err("this is not UTF-8 or UTF-16; save the input as UTF-8".to_owned())
    } else if text.contains('\r') {
        Err("these lines end in CR alone; save the input with LF or CRLF".to_owned())
    } else {
        delta.parse().map_err(|_| "expected a product code, a space and a whole number".to_owned())
    };
    Some(Line { number, code: code.trim().to_owned(), delta })
}
