//! What the transport is asked to send.

use std::borrow::Cow;

use miva_model::types::BinaryEncoding;

use crate::protocol::call::{Call, Effect};
use crate::protocol::session::Sender;

/// One request, which may take several attempts.
pub(crate) struct Job<'a> {
    /// What traces call it.
    pub label: Cow<'a, str>,
    /// The body's members, without braces and timestamp.
    pub members: Cow<'a, [u8]>,
    pub sender: Sender,
    pub effect: Effect,
    pub encoding: BinaryEncoding,
    pub connection: Connection,
}

/// Which connections a request may travel on.
#[derive(Clone, Copy)]
pub(crate) enum Connection {
    Any,
    /// One on which the server's closing cannot be mistaken for a lost reply.
    ///
    /// A web server closes idle connections when its keep-alive ends or it reloads. Over HTTP/1.1 a request that
    /// crosses such a close is dropped unread, and looks just like one that ran and lost its reply, so this takes a
    /// new connection. HTTP/2 names the requests that it dropped unread, which are sent again, so there it is reused.
    RaceFree,
}

impl<'a> Job<'a> {
    /// A call that travels by itself.
    pub fn of(call: &'a Call) -> Self {
        Self {
            label: Cow::Borrowed(&call.name),
            members: Cow::Borrowed(&call.members),
            sender: call.sender.clone(),
            effect: call.effect,
            encoding: call.encoding,
            connection: Connection::Any,
        }
    }
}
