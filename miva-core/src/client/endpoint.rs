//! The URLs of the store and of a proxy.

use std::net::IpAddr;

use reqwest::Url;

use super::settings::{PROXY, URL};
use crate::protocol::error::Error;

/// Which hosts may be reached without TLS.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PlainHttp {
    LoopbackOnly,
    Anywhere,
}

pub(super) fn parse(text: &str, plain_http: PlainHttp) -> Result<Url, Error> {
    const EXAMPLE: &str = "it should look like https://shop.example/mm5/json.mvc";
    let text = text.trim();
    if text.is_empty() {
        return Err(Error::config(URL, format!("is not set; {EXAMPLE}")));
    }
    let url = Url::parse(text).map_err(|problem| Error::config(URL, format!("is not a URL ({problem}); {EXAMPLE}")))?;
    match url.scheme() {
        _ if !url.username().is_empty() || url.password().is_some() => {
            Err(Error::config(URL, "holds a user name or password; put them in MIVA_HTTP_USER and MIVA_HTTP_PASSWORD"))
        }
        "https" => Ok(url),
        "http" if plain_http == PlainHttp::Anywhere || is_loopback(&url) => Ok(url),
        "http" => Err(Error::config(
            URL,
            "is plain http, which shows the token and customers' data to the network; \
             use https, or opt in with `ClientBuilder::allow_http`",
        )),
        _ => Err(Error::config(URL, format!("does not start with https://; {EXAMPLE}"))),
    }
}

/// The message leaves the text out, as it may hold a password.
pub(super) fn parse_proxy(text: &str) -> Result<Url, Error> {
    match Url::parse(text.trim()) {
        Ok(url) if matches!(url.scheme(), "http" | "https") => Ok(url),
        _ => Err(Error::config(PROXY, "is not a proxy's URL; it should look like http://proxy.example:3128")),
    }
}

pub(super) fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default();
    host == "localhost" || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
}

/// The URL without the parts in which secrets travel.
pub(super) fn without_secrets(url: &Url) -> String {
    format!("{}{}", url.origin().ascii_serialization(), url.path())
}
