//! One exchange with the store: stamp, sign, send, and repeat what is safe to repeat.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use miva_model::types::BinaryEncoding;
use reqwest::header::HeaderValue;
use reqwest::{Method, Request};
use tracing::{Instrument, Span};

use super::auth::Auth;
use super::connections::Connections;
use super::job::Job;
use super::pace::Pacer;
use super::refusal_window::RefusalWindow;
use super::response::{self, Failure};
use super::retry::Retries;
use super::settings::{AUTHORIZATION, BINARY_ENCODING, SESSION_ID, Settings};
use super::trace::{self, Effort};
use crate::protocol::call::Effect;
use crate::protocol::envelope;
use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::reply::Reply;
use crate::protocol::session::Sender;
use crate::protocol::status::Circumstances;

#[derive(Clone)]
pub(crate) struct Transport {
    connections: Arc<Connections>,
    shared: Arc<Shared>,
}

/// What all of a client's clones have in common, whichever connections they use.
struct Shared {
    settings: Settings,
    auth: Auth,
    pacer: Option<Pacer>,
    refusal_window: RefusalWindow,
    /// Seconds by which the store's clock is ahead of ours.
    clock_offset: AtomicI64,
    /// How many requests have got through to the store.
    replies: AtomicU64,
}

impl Transport {
    pub(super) fn new(connections: Connections, settings: Settings, auth: Auth, pacer: Option<Pacer>) -> Self {
        let refusal_window = RefusalWindow::new(settings.refusal_window);
        let shared = Shared { settings, auth, pacer, refusal_window, clock_offset: 0.into(), replies: 0.into() };
        Self { connections: Arc::new(connections), shared: Arc::new(shared) }
    }

    pub(super) fn with_new_connections(&self) -> Option<Self> {
        Some(Self { connections: Arc::new(self.connections.renew()?), shared: Arc::clone(&self.shared) })
    }

    pub fn settings(&self) -> &Settings {
        &self.shared.settings
    }

    pub(super) fn proxy(&self) -> Option<String> {
        self.connections.proxy()
    }

    /// How many requests may start at once under the rate limit, and each keep half of its deadline for the store.
    /// `None` unless the client has both.
    pub fn turns_within_deadline(&self) -> Option<usize> {
        let gap = self.shared.pacer.as_ref()?.gap;
        let turns = (self.settings().deadline? / 2).div_duration_f64(gap) as usize;
        Some(turns.max(1))
    }

    /// Fails outside a Tokio runtime, where reqwest would panic.
    pub fn runtime() -> Result<tokio::runtime::Handle, Error> {
        tokio::runtime::Handle::try_current()
            .map_err(|_| Error::config("the client", "needs a Tokio runtime; outside one, use the `blocking` feature"))
    }

    pub async fn exchange(&self, job: &Job<'_>) -> (Result<Reply, Error>, Effort) {
        let started = Instant::now();
        let deadline = self.settings().deadline.map(|limit| started + limit);
        let span = trace::request_span(&job.label);
        let mut effort = Effort::default();
        let result = self.attempts(job, deadline, &span, &mut effort).instrument(span.clone()).await;
        effort.stop_clock(started, &span);
        (result, effort)
    }

    async fn attempts(
        &self,
        job: &Job<'_>,
        deadline: Option<Instant>,
        span: &Span,
        effort: &mut Effort,
    ) -> Result<Reply, Error> {
        Self::runtime()?;
        let mut retries = Retries::new(self.settings().retry, job.effect, self.replies());
        let mut clock_corrected = false;
        let mut may_have_run = false;
        loop {
            let mut failure = match self.attempt(job, deadline, span, effort).await {
                Ok(reply) => return Ok(reply),
                Err(failure) => failure,
            };
            if failure.error.is_refused_timestamp()
                && failure.error.outcome() == Outcome::Rejected
                && let Some(store_time) = failure.date
            {
                self.follow_clock(store_time);
                // A wrong clock is no failure of the store, so correcting it once costs neither an attempt nor a wait.
                if !clock_corrected {
                    clock_corrected = true;
                    continue;
                }
            }
            may_have_run |= failure.error.outcome() == Outcome::Unknown;
            let delay = retries.delay(failure.error.prospect(), failure.retry_after, self.replies());
            let Some(delay) = delay.filter(|delay| *delay < time_left(deadline)) else {
                // A refusal of the last attempt says nothing of the earlier ones.
                if may_have_run {
                    failure.error = failure.error.with_outcome(Outcome::Unknown);
                }
                return give_up(*failure);
            };
            trace::retrying(effort.attempts, delay, &failure.error);
            tokio::time::sleep(delay).await;
        }
    }

    async fn attempt(
        &self,
        job: &Job<'_>,
        deadline: Option<Instant>,
        span: &Span,
        effort: &mut Effort,
    ) -> Result<Reply, Box<Failure>> {
        let settings = self.settings();
        let encoding =
            if settings.binary_encoding == BinaryEncoding::Text { job.encoding } else { settings.binary_encoding };
        let (request, body) = match deadline {
            None => self.request(job, encoding).await?,
            Some(_) => {
                let in_time = tokio::time::timeout(time_left(deadline), self.request(job, encoding)).await;
                in_time.unwrap_or_else(|_| Err(too_late()))?
            }
        };
        let timeout = settings.timeout.min(time_left(deadline));
        if timeout.is_zero() {
            return Err(too_late().into());
        }
        effort.attempts = effort.attempts.saturating_add(1);
        span.record("attempt", effort.attempts);
        let (mut response, timing) = self.connections.send(request, body, timeout, job.connection).await?;
        let status = response.status().as_u16();
        span.record("status", status);
        if self.connections.may_follow_redirects {
            response::check_origin(&response, &settings.url)?;
        }
        let window = &self.shared.refusal_window;
        let mut is_quick = window.judge(status, timing);
        if !is_quick
            && job.effect == Effect::Write
            && let Some(wait) = window.time_for_evidence(status, timing)
        {
            tokio::time::sleep(wait.min(time_left(deadline))).await;
            is_quick = window.judge(status, timing);
        }
        let mut reply =
            response::read(&mut response, settings, Circumstances { effect: job.effect, is_quick }, encoding).await?;
        if self.connections.may_follow_redirects {
            response::check_method(&reply)?;
        }
        self.shared.replies.fetch_add(1, Ordering::Relaxed);
        if !matches!(job.sender, Sender::Admin) {
            reply.session = response::session(&response);
            check_session(job, &reply)?;
        }
        Ok(reply)
    }

    /// The wait for the rate limit comes first, so that the timestamp is fresh.
    async fn request(&self, job: &Job<'_>, encoding: BinaryEncoding) -> Result<(Request, Vec<u8>), Error> {
        if let Some(pacer) = &self.shared.pacer {
            pacer.wait_for_turn().await;
        }
        let settings = self.settings();
        let body = match &job.sender {
            Sender::Admin => envelope::seal(&job.members, settings.timestamps.then(|| self.store_time())),
            Sender::Guest(None) => envelope::seal(&job.members, None),
            Sender::Guest(Some(session)) | Sender::Customer(session) => {
                envelope::seal(&session.added_to(&job.members), None)
            }
        };
        let mut request = Request::new(Method::POST, settings.url.clone());
        *request.headers_mut() = settings.headers.clone();
        match job.sender {
            Sender::Admin => request.headers_mut().insert(AUTHORIZATION, self.shared.auth.header(&body).await?),
            Sender::Guest(_) | Sender::Customer(_) => request.headers_mut().remove(AUTHORIZATION),
        };
        if encoding == BinaryEncoding::Base64 {
            request.headers_mut().insert(BINARY_ENCODING, HeaderValue::from_static("base64"));
        }
        Ok((request, body))
    }

    fn replies(&self) -> u64 {
        self.shared.replies.load(Ordering::Relaxed)
    }

    /// In Unix seconds.
    fn store_time(&self) -> i64 {
        Timestamp::now().as_second() + self.shared.clock_offset.load(Ordering::Relaxed)
    }

    fn follow_clock(&self, store_time: Timestamp) {
        let offset = store_time.as_second() - Timestamp::now().as_second();
        trace::following_clock(offset);
        self.shared.clock_offset.store(offset, Ordering::Relaxed);
    }
}

/// The store replaces a session that it does not know, and answers with a guest's prices. A write has run by then,
/// and its reply says more than this could.
fn check_session(job: &Job<'_>, reply: &Reply) -> Result<(), Error> {
    match (&job.sender, &reply.session) {
        (Sender::Customer(sent), Some(issued)) if job.effect == Effect::Read && sent != issued => {
            let error = Error::config(SESSION_ID, "is not known to the store, which answered as it would a guest");
            Err(error.with_outcome(Outcome::Rejected))
        }
        _ => Ok(()),
    }
}

fn time_left(deadline: Option<Instant>) -> Duration {
    deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()))
}

fn too_late() -> Error {
    Error::new(ErrorKind::Deadline, Outcome::NotSent)
}

/// Results that came before a break are good, so they are handed over together with the error.
fn give_up(failure: Failure) -> Result<Reply, Error> {
    match failure.leading_results {
        Some(reply) => Ok(Reply { interruption: Some(failure.error), ..reply }),
        None => Err(failure.error),
    }
}
