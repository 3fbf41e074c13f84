use std::collections::VecDeque;
use std::time::Duration;

/// Something that goes wrong with one HTTP request. See [`Sandbox::inject`](crate::Sandbox::inject).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// Nothing goes wrong. Holds a place in a sequence.
    Pass,
    /// Waits, then does the work, even if the client has hung up meanwhile.
    Delay(Duration),
    /// Does the work, then waits before answering.
    DelayAfter(Duration),
    /// A multicall stops with status 206 after this many operations (at least one).
    PauseAfter(usize),
    /// A function that reports `processed` handles only this many ids.
    ProcessOnly(usize),
    /// Closes the connection without doing the work.
    CutBefore,
    /// Does the work, then closes the connection without answering.
    CutAfter,
    /// A gateway answers with this status and an HTML page, and the work is not done.
    /// A number outside 200 to 999 gives 502.
    StatusBefore(u16),
    /// The work is done, but a gateway answers with this status and an HTML page.
    StatusAfter(u16),
    /// Status 429 with a `Retry-After` of this many seconds. The work is not done.
    TooManyRequests(u64),
    /// Status 503 and the error `api_offline`; from the storefront, status 200 and `store_offline`. The work is not done.
    Offline,
    /// The store's clock is this many seconds ahead, or behind if negative. It judges timestamps,
    /// dates new records and fills the `Date` header.
    ClockSkew(i64),
    /// Each call takes this long. That delays the reply, and counts towards the time after which a multicall pauses.
    SlowCalls(Duration),
    /// As `CutBefore` if the connection has carried a request before, and nothing on a new one. So it looks when a
    /// web server closes an idle connection just as a request is on its way.
    CutIfReused,
}

#[derive(Default)]
pub(crate) struct Faults {
    /// Each with the function that it waits for, if any.
    pub(crate) next: VecDeque<(Fault, Option<String>)>,
    pub(crate) always: Vec<Fault>,
}

/// What a client gets instead of the store's answer.
#[derive(Clone, Copy)]
pub(crate) enum Interruption {
    Cut,
    Status(u16),
    TooManyRequests(u64),
}

/// The combined effect of the faults on one request.
#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) delay_before: Duration,
    pub(crate) delay_after: Duration,
    pub(crate) before: Option<Interruption>,
    pub(crate) after: Option<Interruption>,
    pub(crate) pause_after: Option<usize>,
    pub(crate) process_only: Option<usize>,
    pub(crate) time_per_call: Duration,
    pub(crate) cut_if_reused: bool,
    pub(crate) offline: bool,
    pub(crate) clock_skew: i64,
}

impl Faults {
    /// `carries` says whether the request has a call of a function.
    pub(crate) fn plan_next_request(&mut self, carries: &dyn Fn(&str) -> bool) -> Plan {
        let oldest = self.next.iter().position(|(_, function)| function.as_deref().is_none_or(carries));
        let queued = oldest.and_then(|at| self.next.remove(at)).map(|(fault, _)| fault);
        let mut plan = Plan::default();
        for fault in self.always.iter().copied().chain(queued) {
            match fault {
                Fault::Pass => {}
                Fault::Delay(delay) => plan.delay_before = delay,
                Fault::DelayAfter(delay) => plan.delay_after = delay,
                Fault::PauseAfter(operations) => plan.pause_after = Some(operations),
                Fault::ProcessOnly(ids) => plan.process_only = Some(ids),
                Fault::CutBefore => plan.before = Some(Interruption::Cut),
                Fault::CutAfter => plan.after = Some(Interruption::Cut),
                Fault::StatusBefore(status) => plan.before = Some(Interruption::Status(status)),
                Fault::StatusAfter(status) => plan.after = Some(Interruption::Status(status)),
                Fault::TooManyRequests(wait) => {
                    plan.before = Some(Interruption::TooManyRequests(wait));
                }
                Fault::SlowCalls(time) => plan.time_per_call = time,
                Fault::CutIfReused => plan.cut_if_reused = true,
                Fault::Offline => plan.offline = true,
                Fault::ClockSkew(seconds) => plan.clock_skew = seconds,
            }
        }
        plan
    }
}
