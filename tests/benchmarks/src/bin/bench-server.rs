//! Serves the rows of one job on a free loopback port, until standard input closes.

use std::process::ExitCode;

use miva_bench::{Job, exit, server};

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    exit(async { server::serve(Job::from_args()?).await }.await)
}
