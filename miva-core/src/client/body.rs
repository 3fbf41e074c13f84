//! A request's body that notes when a connection takes it.
//!
//! The function's name is in the body, so a request whose body was never taken cannot have run. No error of reqwest's
//! proves that: `is_connect` and `is_builder` also describe the second hop of a redirect.
//!
//! reqwest cannot copy such a body, so no client of its, not even the user's, sends it a second time: neither after a
//! 307 or 308, nor when HTTP/2 declines it. Every repeat is ours, and obeys the retry policy and the rate limit.

use std::io;
use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};
use std::time::Instant;

use bytes::Bytes;
use http_body::{Frame, SizeHint};

/// Settled once: by the connection, with the time, or by the sender, with `None`.
#[derive(Clone, Default)]
pub(super) struct Handover(Arc<OnceLock<Option<Instant>>>);

impl Handover {
    pub fn body(&self, bytes: Vec<u8>) -> reqwest::Body {
        reqwest::Body::wrap(Body { bytes: bytes.into(), handover: self.clone() })
    }

    /// When a connection took the body, if one has.
    pub fn taken(&self) -> Option<Instant> {
        *self.0.get()?
    }

    /// The same, for good: if none has, none can from now on, though it may still have the request queued.
    pub fn settle(&self) -> Option<Instant> {
        *self.0.get_or_init(|| None)
    }
}

struct Body {
    bytes: Bytes,
    handover: Handover,
}

impl http_body::Body for Body {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if self.is_end_stream() {
            return Poll::Ready(None);
        }
        let frame = match self.handover.0.get_or_init(|| Some(Instant::now())) {
            Some(_) => Ok(Frame::data(std::mem::take(&mut self.bytes))),
            None => Err(io::Error::other("the request was withdrawn")),
        };
        Poll::Ready(Some(frame))
    }

    fn is_end_stream(&self) -> bool {
        self.bytes.is_empty()
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.bytes.len() as u64)
    }
}

#[cfg(test)]
mod tests {
    use std::task::Waker;

    use http_body::Body as _;

    use super::*;

    fn is_given(mut body: reqwest::Body) -> bool {
        matches!(Pin::new(&mut body).poll_frame(&mut Context::from_waker(Waker::noop())), Poll::Ready(Some(Ok(_))))
    }

    #[test]
    fn a_body_that_was_called_unsent_can_no_longer_be_sent() {
        let taken = Handover::default();
        assert!(is_given(taken.body(b"{}".into())));
        assert!(taken.settle().is_some());

        let withdrawn = Handover::default();
        let body = withdrawn.body(b"{}".into());
        assert_eq!(withdrawn.settle(), None);
        assert!(!is_given(body));
    }
}
