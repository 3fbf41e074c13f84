//! What the jobs that run unattended have in common.

use std::pin::pin;
use std::time::Duration;

use futures_util::future::{Either, select};
use tokio::sync::watch;

/// Any error of your handler. `?` converts to it.
pub type HandlerError = Box<dyn std::error::Error + Send + Sync>;

/// Stops or wakes the jobs that were given it, from any task or thread, or from their own handlers.
///
/// Its clones are the same control.
#[derive(Clone, Debug, Default)]
pub struct Control {
    /// Whether it is stopped. A send that changes nothing is a waking.
    is_stopped: watch::Sender<bool>,
}

impl Control {
    /// One that is not stopped.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has each job finish what its handler is doing, save its progress and return. A later run returns at once.
    pub fn stop(&self) {
        self.is_stopped.send_replace(true);
    }

    /// Has each [mirror that follows](crate::mirror::Mirror::follow) look for changes now, or again as soon as the
    /// look under way has ended. It never waits, so a webhook's receiver can call it.
    pub fn wake(&self) {
        self.is_stopped.send_modify(|_| {});
    }

    /// Whether [`stop`](Self::stop) has been called.
    pub fn is_stopped(&self) -> bool {
        *self.is_stopped.borrow()
    }

    /// Gives up on `work` when stopped.
    pub(crate) async fn unless_stopped<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        let mut signals = self.is_stopped.subscribe();
        let stopped = async { drop(signals.wait_for(|is_stopped| *is_stopped).await) };
        match select(pin!(stopped), pin!(work)).await {
            Either::Left(_) => None,
            Either::Right((done, _)) => Some(done),
        }
    }

    /// Hears of each waking and stop from now on.
    pub(crate) fn alarm(&self) -> Alarm {
        Alarm(self.is_stopped.subscribe())
    }
}

pub(crate) struct Alarm(watch::Receiver<bool>);

impl Alarm {
    /// Ends early if the alarm has gone off.
    pub async fn sleep(mut self, time: Duration) {
        let _ = tokio::time::timeout(time, self.0.changed()).await;
    }
}
