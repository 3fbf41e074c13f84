//! Starts the server, and measures one client process at a time.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Seek};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::server::Ready;
use crate::{API_TOKEN, Job, Result, SIGNING_KEY, Totals, Work};

/// What one process cost, from its start to its exit.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// In seconds.
    pub wall: f64,
    /// User and system time of all threads, in seconds.
    pub cpu: f64,
    /// Peak resident memory in MiB.
    pub memory: f64,
}

impl Cost {
    /// The median of each figure by itself.
    pub fn median(runs: &[Self]) -> Self {
        let median = |figure: fn(&Self) -> f64| {
            let mut values: Vec<_> = runs.iter().map(figure).collect();
            values.sort_by(f64::total_cmp);
            let at = |index: usize| values.get(index).copied().unwrap_or(f64::NAN);
            f64::midpoint(at(values.len().saturating_sub(1) / 2), at(values.len() / 2))
        };
        Self { wall: median(|run| run.wall), cpu: median(|run| run.cpu), memory: median(|run| run.memory) }
    }

    /// Runs a program to its end. Linux reports no less memory for it than this process has ever held.
    pub fn of(command: &mut Command) -> Result<Self> {
        let started = Instant::now();
        let ended = spawn(command.stdin(Stdio::null()))?.wait4()?;
        let wall = started.elapsed().as_secs_f64();
        if !ended.status.success() {
            return Err(format!("{:?} failed ({})", command.get_program(), ended.status).into());
        }
        let cpu = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
        Ok(Self { wall, cpu, memory: ended.rusage.maxrss as f64 / f64::from(1 << 20) })
    }
}

fn spawn(command: &mut Command) -> Result<Child> {
    Ok(command.spawn().map_err(|cause| format!("cannot run {:?}: {cause}", command.get_program()))?)
}

/// A running server, which ends when this is dropped.
pub struct Server {
    child: Child,
    work: Work,
    /// Its address, and the totals of its rows.
    pub ready: Ready,
}

impl Server {
    /// Returns once the server has rendered its rows and listens.
    pub fn start(program: &Path, job: &Job) -> Result<Self> {
        let mut child = spawn(Command::new(program).args(job.args()).stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let mut line = String::new();
        BufReader::new(child.stdout.take().ok_or("the server has no output")?).read_line(&mut line)?;
        let ready = serde_json::from_str(&line).map_err(|_| "the server did not start")?;
        Ok(Self { child, work: job.work, ready })
    }

    /// Runs a client against this server, and fails unless it read exactly what the server rendered.
    pub fn measure(&self, mut client: Command) -> Result<Cost> {
        // The user's own variables may lead to a real store.
        let is_setting = |name: &OsString| name.as_encoded_bytes().starts_with(b"MIVA_");
        for name in std::env::vars_os().map(|(name, _)| name).filter(is_setting) {
            client.env_remove(name);
        }
        client.envs([
            ("MIVA_URL", self.ready.url.as_str()),
            ("MIVA_STORE_CODE", "bench"),
            ("MIVA_API_TOKEN", API_TOKEN),
            ("MIVA_SIGNING_KEY", SIGNING_KEY),
            ("no_proxy", "127.0.0.1"),
        ]);
        // Files, so that no reader competes for the CPU and no progress bar is drawn.
        let mut output = tempfile::tempfile()?;
        let mut errors = tempfile::tempfile()?;
        let cost = Cost::of(client.stdout(output.try_clone()?).stderr(errors.try_clone()?));
        output.rewind()?;
        errors.rewind()?;
        let errors = std::io::read_to_string(errors)?;
        let cost = cost.map_err(|error| format!("{error}\n{}", errors.trim_end()))?;
        let output = BufReader::new(output);
        let read =
            if self.work == Work::Export { Totals::of_export(output)? } else { serde_json::from_reader(output)? };
        if read != self.ready.totals {
            return Err(format!("the client read {read:?}, but the server holds {:?}", self.ready.totals).into());
        }
        Ok(cost)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Waiting closes its standard input, which is its signal to end.
        drop(self.child.wait());
    }
}
