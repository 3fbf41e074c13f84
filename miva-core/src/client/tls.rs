//! Which TLS library an HTTP client uses, and whom it trusts.

use reqwest::{Certificate, ClientBuilder};

use super::pem;
use super::settings::ROOT_CERTIFICATE;
use crate::protocol::error::Error;

/// Our own features choose. Left to itself, reqwest takes native-tls once any crate in the program enables that.
pub(super) fn client_builder() -> ClientBuilder {
    #[cfg(feature = "native-tls")]
    return reqwest::Client::builder().tls_backend_native();
    #[cfg(not(feature = "native-tls"))]
    return reqwest::Client::builder().tls_backend_rustls();
}

/// Every certificate in a file, or else an error. reqwest's own reader passes over one whose `BEGIN` does not start
/// a line, as after a byte order mark.
pub(super) fn certificates(file: &[u8]) -> Result<Vec<Certificate>, Error> {
    let unusable = |problem: &str| Error::config(ROOT_CERTIFICATE, problem);
    let text = pem::decode(file);
    let mut certificates = Vec::new();
    for (number, block) in (1..).zip(pem::blocks(&text).filter(|block| block.label.ends_with("CERTIFICATE"))) {
        let certificate = block.content().ok().and_then(|content| Certificate::from_der(&content.bytes).ok());
        let damaged = || unusable(&format!("holds PEM whose certificate number {number} is not valid"));
        certificates.push(certificate.ok_or_else(damaged)?);
    }
    // Only building a client reads what is inside the PEM lines.
    let trial = client_builder().no_proxy().tls_certs_only(certificates.clone()).build();
    if certificates.is_empty() || trial.is_err() {
        return Err(unusable("is not a file of valid certificates in PEM form (`BEGIN CERTIFICATE`)"));
    }
    Ok(certificates)
}
