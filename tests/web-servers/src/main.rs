//! `cargo xtask fronts`: runs the client against the sandbox behind a real nginx and Apache, over HTTP/1.1 and HTTP/2.
//!
//! Each check has a web server and a sandbox of its own on loopback, and is judged by the sandbox's records and by the
//! server's log. It needs `nginx`, `apache2` and `openssl`.

mod apache;
mod authority;
mod checks;
mod front;
mod nginx;
mod relay;
mod server;

use std::process::ExitCode;
use std::sync::Arc;
use std::thread;

use futures_util::future::LocalBoxFuture;

use crate::authority::Authority;
use crate::checks::{connections, gateway, limits};
use crate::front::Stage;
use crate::server::Protocol::{self, Http1, Http2};
use crate::server::Software::{self, Apache, Nginx};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A check that passes says what it saw.
type Check = fn(Stage) -> LocalBoxFuture<'static, Result<String>>;

type Setup = (Software, Protocol);

const NGINX: &[Setup] = &[(Nginx, Http1), (Nginx, Http2)];
const HTTP2: &[Setup] = &[(Nginx, Http2), (Apache, Http2)];
const ALL: &[Setup] = &[(Nginx, Http1), (Nginx, Http2), (Apache, Http1), (Apache, Http2)];

/// The checks of a round mostly wait, so they run at once. Those that depend on quick answers have the last round to
/// themselves, as starting dozens of servers keeps a small machine busy.
const ROUNDS: [&[(&str, &[Setup], Check)]; 3] = [
    &[
        ("an error page leaves a write unknown", ALL, |stage| Box::pin(gateway::error_pages(stage))),
        ("an error page's 429 repeats no write", ALL, |stage| Box::pin(gateway::error_page_that_throttles(stage))),
        ("nor does an error page that is down", ALL, |stage| Box::pin(gateway::error_page_that_is_down(stage))),
        ("a time-out comes with advice", ALL, |stage| Box::pin(gateway::time_out(stage))),
        ("a wait of 20 digits is not cut short", ALL, |stage| Box::pin(gateway::endless_wait(stage))),
        ("the connection to the store drops", ALL, |stage| Box::pin(gateway::dropped_store_connection(stage))),
    ],
    &[
        ("outcomes stay true through reloads", ALL, |stage| Box::pin(gateway::writes_through_reloads(stage))),
        ("a batch survives reloads", NGINX, |stage| Box::pin(gateway::reloads(stage))),
        ("a private authority is a setting", ALL, |stage| Box::pin(connections::private_authority(stage))),
        ("a demand for a client certificate", ALL, |stage| Box::pin(connections::client_certificate(stage))),
        ("unread replies hold up no other", HTTP2, |stage| Box::pin(connections::parked_replies(stage))),
        ("a batch fits the body limit", NGINX, |stage| Box::pin(limits::body_limit(stage))),
    ],
    &[
        ("no write meets a 5 s keep-alive", ALL, |stage| Box::pin(connections::keep_alive(stage))),
        ("a slow batch pauses in time", NGINX, |stage| Box::pin(limits::slow_batch(stage))),
        ("throttled writes all run, once", NGINX, |stage| Box::pin(limits::throttled_writes(stage))),
        ("a rate limit stays under the server's", NGINX, |stage| Box::pin(limits::paced_writes(stage))),
    ],
];

fn main() -> ExitCode {
    let result = match std::env::args().nth(1).as_deref() {
        None => run_checks(),
        Some(connections::WRITE_FROM_ENV) => block_on(connections::write_from_env()),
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

fn run_checks() -> Result {
    for software in [Nginx, Apache] {
        println!("{}", software.version()?);
    }
    let authority = Arc::new(Authority::create()?);
    let mut failures = 0;
    for round in ROUNDS {
        let mut running = Vec::new();
        for &(title, setups, check) in round {
            for &(software, protocol) in setups {
                let stage = Stage { software, protocol, authority: Arc::clone(&authority) };
                let title = format!("{:7}  {}  {title}", software.program(), protocol.name());
                // A thread each, as stopping a server blocks.
                running.push((title, thread::spawn(move || block_on(check(stage)))));
            }
        }
        for (title, thread) in running {
            match thread.join().unwrap_or_else(|_| Err("it panicked".into())) {
                Ok(seen) => println!("ok      {title}: {seen}"),
                Err(error) => {
                    println!("FAILED  {title}: {error}");
                    failures += 1;
                }
            }
        }
    }
    if failures > 0 {
        return Err(format!("{failures} checks failed").into());
    }
    Ok(())
}

fn block_on<T>(future: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(future)
}
