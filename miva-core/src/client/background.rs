//! A thread of the client's own, on which requests make progress whatever the caller's thread does.

use std::io;
use std::sync::{Arc, OnceLock};
use std::thread;

use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;

use super::Client;
use super::transport::Transport;

/// A Tokio runtime on a thread that ends when this is dropped.
#[derive(Debug)]
pub(crate) struct RuntimeThread {
    pub handle: Handle,
    _stop_on_drop: oneshot::Sender<()>,
}

impl RuntimeThread {
    pub fn start() -> io::Result<Self> {
        let (stop, stopped) = oneshot::channel();
        let (report, reported) = std::sync::mpsc::channel();
        // The runtime is built on its thread, because dropping one inside the caller's async code would panic.
        let run = move || match Builder::new_current_thread().enable_all().build() {
            Ok(runtime) => {
                let _ = report.send(Ok(runtime.handle().clone()));
                let _ = runtime.block_on(stopped);
            }
            Err(error) => drop(report.send(Err(error))),
        };
        thread::Builder::new().name("miva-client".to_owned()).spawn(run)?;
        let started = reported.recv().map_err(io::Error::other)?;
        Ok(Self { handle: started?, _stop_on_drop: stop })
    }
}

/// The thread, and connections of its own. A connection is driven by the runtime that opened it, so one that the
/// caller's runtime opened would stand still while the caller blocks.
pub(crate) struct Background {
    thread: Arc<RuntimeThread>,
    transport: Transport,
}

/// Started when a stream first needs it, and shared by a client's clones.
pub(crate) type LazyBackground = Arc<OnceLock<Option<Background>>>;

impl Client {
    /// The background thread's runtime, and the client to use on it.
    ///
    /// There is none with the user's own HTTP client, whose connections cannot be kept apart, or if no thread starts.
    pub(crate) fn background(&self) -> Option<(&Handle, Self)> {
        let start = || {
            let transport = self.transport.with_new_connections()?;
            let thread = Arc::new(RuntimeThread::start().ok()?);
            Some(Background { thread, transport })
        };
        let background = self.background.get_or_init(start).as_ref()?;
        Some((&background.thread.handle, Self { transport: background.transport.clone(), ..self.clone() }))
    }

    /// For a client that sends everything on `thread`, and so needs no second one.
    #[cfg(feature = "blocking")]
    pub(crate) fn running_on(self, thread: Arc<RuntimeThread>) -> Self {
        let background = Background { thread, transport: self.transport.clone() };
        Self { background: Arc::new(OnceLock::from(Some(background))), ..self }
    }
}
