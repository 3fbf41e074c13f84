//! `cargo xtask fronts`: runs the client against the sandbox behind a real nginx, over HTTP/1.1 and HTTP/2.
//!
//! Each check has an nginx and a sandbox of its own on loopback, and is judged by the sandbox's stock and by nginx's
//! log. It needs `nginx` and `openssl`.

mod authority;
mod checks;
mod front;
mod nginx;
mod relay;

use std::process::ExitCode;
use std::sync::Arc;

use futures_util::future::{BoxFuture, join_all};

use crate::authority::Authority;
use crate::front::Stage;
use crate::nginx::Protocol;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A check that passes says what it saw.
type Check = fn(Stage) -> BoxFuture<'static, Result<String>>;

const CHECKS: [(&str, Check); 8] = [
    ("an error page leaves a write unknown", |stage| Box::pin(checks::error_pages(stage))),
    ("a slow batch pauses before nginx gives up", |stage| Box::pin(checks::slow_batch(stage))),
    ("throttled writes all run, once", |stage| Box::pin(checks::throttled_writes(stage))),
    ("a rate limit stays under nginx's", |stage| Box::pin(checks::paced_writes(stage))),
    ("a private authority is a setting", |stage| Box::pin(checks::private_authority(stage))),
    ("no write meets a 5 s keep-alive", |stage| Box::pin(checks::keep_alive(stage))),
    ("a batch survives reloads", |stage| Box::pin(checks::reloads(stage))),
    ("a batch fits the body limit", |stage| Box::pin(checks::body_limit(stage))),
];

#[tokio::main]
async fn main() -> ExitCode {
    let result = match std::env::args().nth(1).as_deref() {
        None => run_checks().await,
        Some(checks::WRITE_FROM_ENV) => checks::write_from_env().await,
        Some(_) => Err("it takes no arguments".into()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// The checks mostly wait, so they all run at once.
async fn run_checks() -> Result {
    println!("{}", nginx::version()?);
    let authority = Arc::new(Authority::create()?);
    let mut titles = Vec::new();
    let mut running = Vec::new();
    for (title, check) in CHECKS {
        for protocol in [Protocol::Http1, Protocol::Http2] {
            titles.push(format!("{:8}  {title}", protocol.name()));
            running.push(tokio::spawn(check(Stage { protocol, authority: Arc::clone(&authority) })));
        }
    }
    let mut failures = 0;
    for (title, result) in titles.iter().zip(join_all(running).await) {
        match result? {
            Ok(seen) => println!("ok      {title}: {seen}"),
            Err(error) => {
                println!("FAILED  {title}: {error}");
                failures += 1;
            }
        }
    }
    if failures > 0 {
        return Err(format!("{failures} of {} checks failed", titles.len()).into());
    }
    Ok(())
}
