//! The webhook action, which calls this machine and no other.

use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::Duration;

use axum::http::Uri;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::json::Json;

/// How long a receiver may take to accept a call, and then to answer it.
const PATIENCE: Duration = Duration::from_secs(10);
const HTTP_PORT: u16 = 80;

#[derive(Clone)]
pub(crate) struct Credentials {
    pub(crate) description: String,
    pub(crate) username: String,
    pub(crate) password: String,
}

#[derive(Clone, Copy)]
pub(crate) enum Method {
    /// Adds `Order_ID` to the query.
    Get,
    /// Sends the order as the body.
    Post,
}

/// A plain HTTP address on loopback.
pub(crate) struct Target {
    addresses: Vec<SocketAddr>,
    host: String,
    path_and_query: String,
}

pub(crate) struct Webhook {
    pub(crate) method: Method,
    pub(crate) target: Target,
    /// A position among the store's credentials.
    pub(crate) credentials: Option<usize>,
}

/// A call that has been sent, and not yet answered.
#[derive(Clone)]
pub(crate) struct Delivery(Arc<TcpStream>);

impl Target {
    /// `None` for any other address. No name is looked up, so none can lead elsewhere.
    pub(crate) fn parse(url: &str) -> Option<Self> {
        let uri: Uri = url.parse().ok()?;
        if uri.scheme_str() != Some("http") {
            return None;
        }
        let host = uri.host()?;
        let ips: Vec<IpAddr> = if host.eq_ignore_ascii_case("localhost") {
            vec![Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()]
        } else {
            vec![host.trim_matches(['[', ']']).parse().ok().filter(IpAddr::is_loopback)?]
        };
        let port = uri.port_u16().unwrap_or(HTTP_PORT);
        let authority = if uri.port().is_some() { format!("{host}:{port}") } else { host.to_owned() };
        // This refuses a user name, and a port that is out of range.
        if uri.authority()?.as_str() != authority {
            return None;
        }
        let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
        Some(Self {
            addresses: ips.into_iter().map(|ip| SocketAddr::new(ip, port)).collect(),
            host: authority,
            path_and_query: format!("{}{query}", uri.path()),
        })
    }

    fn connect(&self) -> io::Result<TcpStream> {
        let mut streams =
            self.addresses.iter().filter_map(|address| TcpStream::connect_timeout(address, PATIENCE).ok());
        streams.next().ok_or_else(|| io::ErrorKind::ConnectionRefused.into())
    }
}

impl Webhook {
    /// Sends the call without waiting for its answer, as the store is locked and the receiver may call back.
    pub(super) fn send(&self, order_id: i64, order: &Json, credentials: Option<&Credentials>) -> io::Result<Delivery> {
        let Target { host, path_and_query: path, .. } = &self.target;
        let mut headers = format!("Host: {host}\r\nConnection: close\r\n");
        if let Some(Credentials { username, password, .. }) = credentials {
            headers += &format!("Authorization: Basic {}\r\n", STANDARD.encode(format!("{username}:{password}")));
        }
        let request = match self.method {
            Method::Get => format!("GET {path}{}Order_ID={order_id} HTTP/1.1\r\n{headers}\r\n", query_joint(path)),
            Method::Post => {
                let body = order.to_string();
                headers += &format!("Content-Type: application/json\r\nContent-Length: {}\r\n", body.len());
                format!("POST {path} HTTP/1.1\r\n{headers}\r\n{body}")
            }
        };
        let mut stream = self.target.connect()?;
        stream.set_write_timeout(Some(PATIENCE))?;
        stream.write_all(request.as_bytes())?;
        Ok(Delivery(Arc::new(stream)))
    }
}

fn query_joint(path: &str) -> &'static str {
    if path.ends_with(['?', '&']) {
        ""
    } else if path.contains('?') {
        "&"
    } else {
        "?"
    }
}

impl Delivery {
    /// Waits until the receiver starts to answer, hangs up or runs out of time. A store reads no answer.
    pub(crate) async fn answered(self) -> io::Result<()> {
        let stream = self.0.try_clone()?;
        stream.set_nonblocking(true)?;
        let stream = tokio::net::TcpStream::from_std(stream)?;
        tokio::time::timeout(PATIENCE, stream.peek(&mut [0])).await?.map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::Target;

    /// Only text is parsed here; nothing is connected to.
    #[test]
    fn only_plain_http_on_loopback_is_a_target() {
        for url in ["http://127.0.0.1:8080/hook?a=1", "http://LOCALHOST:1", "http://[::1]:8080/"] {
            let target = Target::parse(url).expect(url);
            assert!(target.addresses.iter().all(|address| address.ip().is_loopback()), "{url}");
        }
        for url in [
            "http://shop.example/hook",
            "http://localhost.example/",
            "http://192.0.2.1/",
            "http://127.0.0.1@shop.example/",
            "http://user@127.0.0.1/",
            "http://127.0.0.1:99999/",
            "https://127.0.0.1/",
            "127.0.0.1:8080",
            "http://127.0.0.1/a b",
        ] {
            assert!(Target::parse(url).is_none(), "{url}");
        }
    }
}
