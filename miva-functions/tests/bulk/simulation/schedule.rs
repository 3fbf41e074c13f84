//! The faults of one schedule.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use fastrand::Rng;
use miva_functions::ClientBuilder;
use miva_sandbox::{Call, Fault, Sandbox};

use super::Tally;
use crate::support::{add_product, builder, quick_retries};

/// Later requests meet no fault, so that every schedule can finish.
pub const FAULTY_REQUESTS: usize = 40;

/// Those of nginx and Apache, and then Cloudflare's.
const GATEWAY_ERRORS: [u16; 8] = [502, 503, 504, 520, 521, 522, 523, 524];
/// What an error page or a firewall answers, before the store has worked or after.
const ERROR_PAGES: [u16; 6] = [301, 302, 403, 404, 405, 406];
/// A web server's refusal of the credentials or of the size.
const TURNED_AWAY: [u16; 2] = [401, 413];

/// The fault that each request meets, in order of arrival.
pub struct Schedule(Vec<Fault>);

impl Schedule {
    /// `special` makes the fault that only this scenario's requests notice.
    pub fn inject(rng: &mut Rng, sandbox: &Sandbox, special: fn(usize) -> Fault) -> Self {
        let fault_percent = rng.u8(15..60);
        if rng.u8(..4) == 0 {
            sandbox.inject_always(clock_skew(rng));
        }
        let mut draw = || {
            if rng.u8(..100) < fault_percent {
                any_fault(rng)
            } else if rng.bool() {
                special(rng.usize(1..=3))
            } else {
                Fault::Pass
            }
        };
        let faults: Vec<Fault> = (0..FAULTY_REQUESTS).map(|_| draw()).collect();
        for fault in &faults {
            sandbox.inject(*fault);
        }
        Self(faults)
    }

    pub fn fault_of(&self, call: &Call) -> Fault {
        self.0.get(call.request()).copied().unwrap_or(Fault::Pass)
    }

    /// Counts the faults that took effect, by what the store saw.
    pub fn tally(&self, sandbox: &Sandbox, tally: &mut Tally) {
        for request in sandbox.calls().chunk_by(|first, second| first.request() == second.request()) {
            let ran = request.iter().filter(|call| call.ran()).count();
            let ids = request[0].param("Order_IDs").map_or(0, |ids| ids.split(',').count());
            tally.add("requests", 1);
            let event = match (self.fault_of(&request[0]), ran) {
                (Fault::CutBefore, 0) => "cut before the work",
                (Fault::CutAfter, 1..) => "cut after the work",
                (Fault::CutIfReused, 0) => "cut of a reused connection",
                (Fault::CutIfReused, 1..) => "spared on a new connection",
                (Fault::StatusBefore(status), 0) if TURNED_AWAY.contains(&status) => "turned away",
                (Fault::StatusBefore(status), 0) if ERROR_PAGES.contains(&status) => "error page before the work",
                (Fault::StatusAfter(status), 1..) if ERROR_PAGES.contains(&status) => "error page after the work",
                (Fault::StatusBefore(_), 0) => "gateway error before the work",
                (Fault::StatusAfter(_), 1..) => "gateway error after the work",
                (Fault::TooManyRequests(_), 0) => "429",
                (Fault::Offline, 0) => "api_offline",
                (Fault::ClockSkew(_), 0) => "timestamp refused",
                (Fault::PauseAfter(_), 1..) if ran < request.len() => "206",
                (Fault::ProcessOnly(limit), 1..) if limit < ids => "short `processed`",
                _ => continue,
            };
            tally.add(format!("fault: {event}"), 1);
        }
    }
}

fn any_fault(rng: &mut Rng) -> Fault {
    match rng.u8(..11) {
        0 => Fault::CutBefore,
        1 => Fault::CutAfter,
        2 => Fault::CutIfReused,
        3 => Fault::StatusBefore(rng.choice(GATEWAY_ERRORS).unwrap()),
        4 => Fault::StatusAfter(rng.choice(GATEWAY_ERRORS).unwrap()),
        5 => Fault::StatusBefore(rng.choice(ERROR_PAGES).unwrap()),
        6 => Fault::StatusAfter(rng.choice(ERROR_PAGES).unwrap()),
        7 => Fault::StatusBefore(rng.choice(TURNED_AWAY).unwrap()),
        8 => Fault::TooManyRequests(0),
        9 => Fault::Offline,
        _ => clock_skew(rng),
    }
}

fn clock_skew(rng: &mut Rng) -> Fault {
    let seconds = rng.i64(100..100_000);
    Fault::ClockSkew(if rng.bool() { seconds } else { -seconds })
}

/// Whether a client that meets this fault cannot tell if its request ran.
pub fn leaves_doubt(fault: Fault) -> bool {
    match fault {
        Fault::CutBefore | Fault::CutAfter | Fault::StatusAfter(_) => true,
        Fault::StatusBefore(status) => !TURNED_AWAY.contains(&status),
        _ => false,
    }
}

/// As [`support::shop`](crate::support::shop), but on the port that this test's last schedule had, if that is free.
///
/// A closed connection holds its port for a minute, so a long run would use up all ports if each store took a new one.
pub async fn shop_on_one_port(ids: impl IntoIterator<Item = i64>) -> Sandbox {
    thread_local!(static PORT: Cell<u16> = const { Cell::new(0) });
    let start = |port| Sandbox::builder().empty().strict(true).port(port).start();
    let sandbox = match start(PORT.get()).await {
        Ok(sandbox) => sandbox,
        Err(_) => start(0).await.unwrap(),
    };
    PORT.set(reqwest::Url::parse(sandbox.url()).unwrap().port().unwrap());
    ids.into_iter().for_each(|id| add_product(sandbox.store(), id));
    sandbox
}

/// Few attempts, so that some failures reach the caller.
pub fn impatient(rng: &mut Rng, sandbox: &Sandbox) -> ClientBuilder {
    builder(sandbox).retry(quick_retries().attempts(rng.u32(1..=3)))
}

/// Drops `run`, as a crash would, once it has waited this many times, or waits with `is_killed` set.
pub async fn unless_killed<T>(run: impl Future<Output = T>, mut waits: usize, is_killed: &Cell<bool>) -> Option<T> {
    let mut run = pin!(run);
    poll_fn(|context| {
        let polled = run.as_mut().poll(context);
        waits = waits.saturating_sub(1);
        if polled.is_pending() && (waits == 0 || is_killed.get()) { Poll::Ready(None) } else { polled.map(Some) }
    })
    .await
}
