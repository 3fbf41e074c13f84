//! What the examples that run unattended share: output that outlasts a crash, warnings, and a clean stop.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};

use miva_functions::job::Control;
use tracing::{Event, Level, Metadata, Subscriber, span};

/// Standard output, standing for your own database.
///
/// If it is a file, lines are on the disk before `write` returns. A pipe cannot confirm that its reader has stored
/// anything, so a reader that crashes loses what it had taken.
pub struct Output {
    file: Option<File>,
}

impl Output {
    /// A full disk can have left half a line in a file that is added to. The next one must not be glued to it.
    pub fn open() -> io::Result<Self> {
        const PATH: &str = "/dev/stdout";
        let Some(found) = fs::metadata(PATH).ok().filter(fs::Metadata::is_file) else { return Ok(Self { file: None }) };
        let mut file = File::open(PATH).ok();
        let mut last = [0];
        if let Some(file) = &mut file {
            let _ = file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last));
        }
        if found.len() > 0 && last != *b"\n" {
            writeln!(io::stdout())?;
        }
        Ok(Self { file })
    }

    pub fn write(&self, lines: impl IntoIterator<Item = serde_json::Result<String>>) -> io::Result<()> {
        let mut out = io::BufWriter::new(io::stdout().lock());
        for line in lines {
            writeln!(out, "{}", line?)?;
        }
        out.flush()?;
        self.file.as_ref().map_or(Ok(()), File::sync_data)
    }
}

/// A control that Ctrl-C and SIGTERM stop. A second signal ends the process at once.
pub fn stop_on_signal() -> io::Result<Control> {
    #[cfg(unix)]
    let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
    #[cfg(windows)]
    let mut terminate = tokio::signal::windows::ctrl_break()?;
    let control = Control::new();
    let stopping = control.clone();
    tokio::spawn(async move {
        loop {
            tokio::select! { _ = terminate.recv() => {}, _ = tokio::signal::ctrl_c() => {} }
            if stopping.is_stopped() {
                std::process::exit(1);
            }
            stopping.stop();
        }
    });
    Ok(control)
}

/// Prints the jobs' warnings on standard error. A service would use `tracing-subscriber`.
pub fn print_warnings() {
    let _ = tracing::subscriber::set_global_default(Warnings);
}

struct Warnings;

impl Subscriber for Warnings {
    fn enabled(&self, event: &Metadata<'_>) -> bool {
        *event.level() <= Level::WARN && event.target().starts_with("miva_functions")
    }

    fn event(&self, event: &Event<'_>) {
        event.record(&mut |_: &tracing::field::Field, value: &dyn fmt::Debug| eprintln!("warning: {value:?}"));
    }

    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}
