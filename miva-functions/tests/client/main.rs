//! The client through its public API, against a scripted socket, the sandbox and the real OpenSSL and OpenSSH tools.

#![cfg(feature = "all-areas")]

mod blocking;
mod connection;
mod doubt;
mod environment;
mod errors;
mod finish;
mod http2;
mod limits;
mod mock;
mod refusals;
mod requests;
mod retries;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod route;
mod settings;
mod ssh;
mod storefront;
mod support;
mod tools;
mod traces;
mod unfinished;
