//! Sends rows that have been checked, until they end or something says to stop.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use miva_core::blocking::Client;
use miva_core::{Error, ErrorKind, Outcome, RawResponse};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::report::{self, Report};
use super::rows::{Row, Rows};
use crate::Result;
use crate::call::{output, unfinished};
use crate::request::Callable;

/// How often a wait for the store looks for an interrupt.
const GLANCE: Duration = Duration::from_millis(50);

/// Ctrl-C and `kill`, which would otherwise end the program with rows unreported.
#[derive(Default)]
pub struct Interrupts {
    is_new: Arc<AtomicBool>,
    seen: AtomicU32,
}

impl Interrupts {
    pub fn watch() -> Result<Self> {
        let interrupts = Self::default();
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&interrupts.is_new))?;
        }
        Ok(interrupts)
    }

    pub fn count(&self) -> u32 {
        let new = u32::from(self.is_new.swap(false, Relaxed));
        self.seen.fetch_add(new, Relaxed) + new
    }
}

/// A row that the client has taken.
struct Taken {
    line: u64,
    ids: usize,
}

/// Reports each row that it takes from `rows`, and leaves the others there.
///
/// After an interrupt it takes no more, and waits for the outcomes of those on their way. A second one ends the wait.
pub fn all(
    client: &Client,
    concurrency: u8,
    rows: &mut Rows<'_>,
    report: &mut Report,
    interrupts: &Interrupts,
) -> Result<()> {
    let callable = rows.template.callable;
    let cannot_report = AtomicBool::new(false);
    // The client reads a request's worth ahead of the results, so each row waits here for its own.
    let (queue, waiting) = mpsc::channel();
    let mut unreadable = None;
    let requests = std::iter::from_fn(|| {
        if interrupts.count() > 0 || cannot_report.load(Relaxed) {
            return None;
        }
        let Row { line, request } = rows.next().map_err(|cause| unreadable = Some(cause)).ok()??;
        // Every row has passed before, and the copy cannot change.
        let request = request.map_err(|faults| unreadable = Some(std::io::Error::other(faults.join("; ")))).ok()?;
        queue.send(Taken { line, ids: request.ids }).ok()?;
        Some(request)
    });
    client.wait_for(async |client| {
        let mut results = client.send_each(requests).concurrency(concurrency.into());
        let mut has_said_so = false;
        while interrupts.count() < 2 {
            match tokio::time::timeout(GLANCE, results.next()).await {
                Ok(None) => break,
                Ok(Some(result)) => {
                    waiting.try_recv().into_iter().for_each(|row| conclude(callable, &row, &result, report))
                }
                Err(_) if interrupts.count() == 1 && !std::mem::replace(&mut has_said_so, true) => {
                    report.say("stopping after the rows that are on their way; interrupt again to leave them unknown");
                }
                Err(_) => {}
            }
            cannot_report.store(report.is_broken, Relaxed);
        }
    });
    for Taken { line, .. } in waiting.try_iter() {
        report.add(line, Outcome::Unknown, &report::error("interrupted before its reply came"));
    }
    unreadable.map_or(Ok(()), |cause| Err(format!("cannot read the copy of the file: {cause}").into()))
}

fn conclude(callable: &Callable, row: &Taken, result: &std::result::Result<RawResponse, Error>, report: &mut Report) {
    let (outcome, problem, reply) = match result {
        Ok(reply) => match unfinished::reason(callable, row.ids, reply) {
            Some(reason) => (Outcome::Incomplete, Some(format!("not finished: {reason}")), Some(reply)),
            None => (Outcome::Applied, None, Some(reply)),
        },
        // The failure that stopped the batch has been told, and may have a million rows behind it.
        Err(error) if matches!(error.kind(), ErrorKind::Skipped { .. }) => (error.outcome(), None, None),
        Err(error) => (error.outcome(), Some(error.to_string()), None),
    };
    let mut more = problem.as_ref().map(report::error).unwrap_or_default();
    if let Some(reply) = reply.filter(|reply| reply.data.is_some() || !reply.extra.is_empty()) {
        more += &format!(",\"reply\":{}", output::whole_reply(reply));
    }
    if let Some(problem) = problem {
        report.say(format_args!("line {}: {problem}", row.line));
    }
    report.add(row.line, outcome, &more);
}
