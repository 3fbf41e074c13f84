//! What the server was sent.

use std::io::{self, BufRead};
use std::time::Instant;

use serde_json::Value;

/// One HTTP request, as it came.
#[derive(Clone, Debug)]
pub struct Request {
    /// Which connection carried it, counting from 0.
    pub connection: usize,
    /// When its head had come.
    pub at: Instant,
    /// The request line and the headers.
    pub head: String,
    /// The exact bytes.
    pub body: Vec<u8>,
    pub(crate) in_flight: usize,
}

impl Request {
    /// The next request, or `None` once the client has hung up.
    pub(crate) fn read(socket: &mut impl BufRead, connection: usize) -> io::Result<Option<Self>> {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            if socket.read_line(&mut head)? == 0 {
                return Ok(None);
            }
        }
        let mut request = Self { connection, at: Instant::now(), head, body: Vec::new(), in_flight: 0 };
        let length = request.header("Content-Length").map_or(0, |length| length.parse().unwrap());
        request.body = vec![0; length];
        socket.read_exact(&mut request.body)?;
        Ok(Some(request))
    }

    /// A header's value, by its name in any case.
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(": "));
        headers.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// The body, parsed.
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}
