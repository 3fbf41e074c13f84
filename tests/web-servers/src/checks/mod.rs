//! What must hold behind a web server. Where a check could pass because the server never pushed back, it also shows
//! that it does.

pub mod connections;
pub mod gateway;
pub mod limits;

use std::time::Duration;

use futures_util::StreamExt;
use miva_functions::{Client, Error};

use crate::Result;
use crate::front::write;

const SECOND: Duration = Duration::from_secs(1);

/// Sends so many writes as a batch.
async fn failures(client: &Client, writes: usize) -> Vec<Error> {
    let results: Vec<_> = client.send_each(vec![write(); writes]).collect().await;
    results.into_iter().filter_map(std::result::Result::err).collect()
}

fn ensure(holds: bool, otherwise: impl Into<String>) -> Result {
    if holds { Ok(()) } else { Err(otherwise.into().into()) }
}
