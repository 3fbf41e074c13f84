//! nginx's limits on time, rate and size, which the client's defaults and settings must fit.

use std::time::Duration;

use futures_util::{StreamExt, stream};
use miva_functions::product::{ProductRef, ProductUpdate};
use miva_functions::{Batch, Client, Error, ErrorKind};
use miva_sandbox::Fault;

use super::{SECOND, ensure, failures};
use crate::Result;
use crate::front::{Front, PRODUCT, Stage, write};
use crate::server::Directives;

/// 200 calls of 0.7 s behind nginx's default time-out of 60 s, all twenty times as fast. The client keeps its real
/// settings, so nginx also scales the time after which the client asks the store to pause.
pub async fn slow_batch(stage: Stage) -> Result<String> {
    const SCALE: u32 = 20;
    const CALLS: usize = 200;
    let scaled: String = (1..=3).map(|seconds| format!("{} {seconds};", seconds * SCALE)).collect();
    let global = &format!("map $http_x_miva_api_timeout $scaled {{ default 9999; {scaled} }}");
    let api = "proxy_read_timeout 3s; proxy_set_header X-Miva-API-Timeout $scaled;";
    let front = stage.front(Directives { global, api, ..Default::default() }).await?;
    front.sandbox.inject_always(Fault::SlowCalls(Duration::from_millis(700) / SCALE));
    all_succeed(&front.builder().build()?, CALLS).await?;
    front.expect_writes(CALLS).await?;
    let pauses = count_status(&front, 206).await?;

    let stores_own_limit = front.builder().operation_timeout(60 * SECOND).build()?;
    let errors = failures(&stores_own_limit, CALLS).await;
    ensure(errors.first().is_some_and(|error| has_status(error, 504)), "a pause after 60 s does not time out")?;
    Ok(format!("{CALLS} calls, {pauses} pauses"))
}

pub async fn throttled_writes(stage: Stage) -> Result<String> {
    const BATCHED: usize = 1000;
    const SINGLE: usize = 200;
    const AT_ONCE: usize = 32;
    let front = throttled(&stage, "2r/s", 1).await?;
    all_succeed(&front.builder().build()?, BATCHED).await?;
    front.expect_writes(BATCHED).await?;
    let batched_refusals = count_status(&front, 429).await?;

    let front = throttled(&stage, "30r/s", 20).await?;
    let client = front.builder().build()?;
    let sends = stream::iter(0..SINGLE).map(|_| async { client.send(&write()).await });
    for result in sends.buffer_unordered(AT_ONCE).collect::<Vec<_>>().await {
        result?;
    }
    front.expect_writes(SINGLE).await?;
    let single_refusals = count_status(&front, 429).await?;
    ensure(batched_refusals > 0 && single_refusals > 0, "nginx throttled nothing")?;
    Ok(format!("{BATCHED} in batches met {batched_refusals} refusals, {SINGLE} concurrent ones {single_refusals}"))
}

pub async fn paced_writes(stage: Stage) -> Result<String> {
    const WRITES: usize = 30;
    // The burst allows for requests that a busy machine delivers unevenly.
    let front = throttled(&stage, "5r/s", 10).await?;
    let client = front.builder().rate_limit(5, SECOND).build()?;
    let sends = stream::iter(0..WRITES).map(|_| async { client.send(&write()).await });
    for result in sends.buffer_unordered(WRITES).collect::<Vec<_>>().await {
        result?;
    }
    front.expect_writes(WRITES).await?;
    let refusals = count_status(&front, 429).await?;
    ensure(refusals == 0, format!("nginx refused {refusals} requests"))?;
    Ok(format!("{WRITES} concurrent writes, none refused"))
}

/// nginx's default limit is 1 MiB. The batches cross it in steps that are smaller than their envelope.
pub async fn body_limit(stage: Stage) -> Result<String> {
    const MIB: usize = 1 << 20;
    let front = stage.front(Directives::default()).await?;
    let batch_with = |text_bytes| {
        let mut batch = Batch::new();
        batch.add(ProductUpdate::new(ProductRef::code(PRODUCT)).description("x".repeat(text_bytes)));
        batch.add(write());
        batch
    };
    let client = front.builder().build()?;
    let sizes: Vec<usize> = (MIB - 360..=MIB - 160).step_by(25).collect();
    for &size in &sizes {
        if let Some((_, error)) = client.run(batch_with(size)).await.errors().next() {
            return Err(format!("with {size} bytes of text: {error}").into());
        }
    }
    front.expect_writes(sizes.len()).await?;
    let split = front.server.log(sizes.len()).await?.len() - sizes.len();
    ensure((1..sizes.len()).contains(&split), format!("{split} batches were split, so they did not cross the limit"))?;

    let unsplit = front.builder().max_batch_bytes(2 * MIB).build()?.run(batch_with(MIB - 160)).await;
    ensure(unsplit.errors().any(|(_, error)| has_status(error, 413)), "nginx takes the largest batch whole")?;
    Ok(format!("{} batches around 1 MiB, {split} of them split", sizes.len()))
}

async fn throttled(stage: &Stage, rate: &str, burst: u32) -> Result<Front> {
    let global = &format!("limit_req_zone $binary_remote_addr zone=api:1m rate={rate};");
    let api =
        &format!("limit_req zone=api burst={burst} nodelay; limit_req_status 429; add_header Retry-After 1 always;");
    stage.front(Directives { global, api, ..Default::default() }).await
}

async fn all_succeed(client: &Client, writes: usize) -> Result {
    match &failures(client, writes).await[..] {
        [] => Ok(()),
        [first, rest @ ..] => Err(format!("{} of {writes} writes failed: {first}", rest.len() + 1).into()),
    }
}

async fn count_status(front: &Front, status: u16) -> Result<usize> {
    Ok(front.server.log(1).await?.iter().filter(|request| request.status == status).count())
}

fn has_status(error: &Error, expected: u16) -> bool {
    matches!(error.kind(), ErrorKind::Status { status, .. } if *status == expected)
}
