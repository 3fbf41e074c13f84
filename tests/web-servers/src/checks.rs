//! What must hold behind nginx. Where a check could pass because nginx never pushed back, it also shows that it does.

use std::iter;
use std::process::{Command, Output};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use futures_util::{StreamExt, TryFutureExt, TryStreamExt, stream};
use miva_functions::product::{ProductRef, ProductUpdate};
use miva_functions::{Batch, Client, Error, ErrorKind, Outcome};
use miva_sandbox::Fault;

use crate::front::{Front, PRODUCT, Stage, url_at, write};
use crate::nginx::{Directives, Protocol};
use crate::{Result, relay};

/// The argument with which this program, as its own child, makes one write with the settings in its environment.
pub const WRITE_FROM_ENV: &str = "--write-from-env";

const SECOND: Duration = Duration::from_secs(1);

/// Each `error_page`, and the status that it puts in place of a 504.
const ERROR_PAGES: [(&str, u16); 3] = [
    ("error_page 502 504 /50x.html;", 404),
    ("error_page 502 504 @sorry; location @sorry { rewrite ^ /nginx.conf break; root .; }", 405),
    ("error_page 502 504 https://status.example/;", 302),
];

pub async fn error_pages(stage: Stage) -> Result<String> {
    const BATCH: usize = 100;
    for (server, status) in ERROR_PAGES {
        let front = stage.front(Directives { server, api: "proxy_read_timeout 1s;", ..Default::default() }).await?;
        front.sandbox.inject_always(Fault::DelayAfter(60 * SECOND));
        let client = front.builder().build()?;
        let mut errors = failures(&client, BATCH).await;
        errors.extend(client.send(&write()).await.err());
        let unknown = errors.iter().filter(|error| error.outcome() == Outcome::Unknown).count();
        ensure(
            unknown == BATCH + 1,
            format!("after {status}, only {unknown} writes are unknown: {:?}", errors.first()),
        )?;
        front.expect_writes(BATCH + 1)?;
        let log = front.nginx.log(2).await?;
        ensure(log.iter().all(|request| request.status == status), format!("`{server}` did not give {status}"))?;
    }
    Ok("404, 405 and 302, each for 101 writes that ran".to_owned())
}

/// 200 calls of 0.7 s behind nginx's default time-out of 60 s, all twenty times as fast. The client keeps its real
/// settings, so nginx also scales the time after which the client asks the store to pause.
pub async fn slow_batch(stage: Stage) -> Result<String> {
    const SCALE: u32 = 20;
    const CALLS: usize = 200;
    let scaled: String = (1..=3).map(|seconds| format!("{} {seconds};", seconds * SCALE)).collect();
    let http = &format!("map $http_x_miva_api_timeout $scaled {{ default 9999; {scaled} }}");
    let api = "proxy_read_timeout 3s; proxy_set_header X-Miva-API-Timeout $scaled;";
    let front = stage.front(Directives { http, api, ..Default::default() }).await?;
    front.sandbox.inject_always(Fault::SlowCalls(Duration::from_millis(700) / SCALE));
    all_succeed(&front.builder().build()?, CALLS).await?;
    front.expect_writes(CALLS)?;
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
    front.expect_writes(BATCHED)?;
    let batched_refusals = count_status(&front, 429).await?;

    let front = throttled(&stage, "30r/s", 20).await?;
    let client = front.builder().build()?;
    let sends = stream::iter(0..SINGLE).map(|_| async { client.send(&write()).await });
    for result in sends.buffer_unordered(AT_ONCE).collect::<Vec<_>>().await {
        result?;
    }
    front.expect_writes(SINGLE)?;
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
    front.expect_writes(WRITES)?;
    let refusals = count_status(&front, 429).await?;
    ensure(refusals == 0, format!("nginx refused {refusals} requests"))?;
    Ok(format!("{WRITES} concurrent writes, none refused"))
}

pub async fn private_authority(stage: Stage) -> Result<String> {
    let front = stage.front(Directives::default()).await?;
    let untrusting = write_in_child(&front, None).await?;
    let message = String::from_utf8_lossy(&untrusting.stderr);
    ensure(message.contains("MIVA_ROOT_CERTIFICATE"), format!("an unknown authority gave `{message}`"))?;
    front.expect_writes(0)?;

    let mut variables = vec!["MIVA_ROOT_CERTIFICATE"];
    // Other systems keep their certificates in a store of their own.
    if cfg!(target_os = "linux") {
        variables.push("SSL_CERT_FILE");
    }
    for variable in &variables {
        let root = stage.authority.root().display().to_string();
        let trusting = write_in_child(&front, Some((variable, root))).await?;
        ensure(trusting.status.success(), format!("{variable}: {}", String::from_utf8_lossy(&trusting.stderr)))?;
    }
    front.expect_writes(variables.len())?;
    front.nginx.log(variables.len()).await?;
    Ok(format!("refused without one, and trusted through {}", variables.join(" and ")))
}

/// Apache's default. A write may cross the server's close only if the client still holds a connection of that age.
pub async fn keep_alive(stage: Stage) -> Result<String> {
    let front = stage.front(Directives { server: "keepalive_timeout 5s;", ..Default::default() }).await?;
    let client = front.builder().url(url_at(relay::start(front.nginx.address).await?)).build()?;
    // The last write is sent before the client can hear of the close, and arrives after it.
    let pauses = [0, 0, 4500, 4975].map(Duration::from_millis);
    for pause in pauses {
        tokio::time::sleep(pause).await;
        client.send(&write()).await?;
    }
    front.expect_writes(pauses.len())?;
    let log = front.nginx.log(pauses.len()).await?;
    let reused: Vec<bool> = log.windows(2).map(|pair| pair[0].connection == pair[1].connection).collect();
    ensure(reused == [true, false, false], format!("whether each later write reused a connection: {reused:?}"))?;
    Ok("a connection is reused at once, and not after 4.5 s".to_owned())
}

pub async fn reloads(stage: Stage) -> Result<String> {
    const RELOADS: usize = 8;
    const CALLS_PER_REQUEST: usize = 10;
    let front = stage.front(Directives { server: "keepalive_timeout 1s;", ..Default::default() }).await?;
    let url = url_at(relay::start(front.nginx.address).await?);
    let client = front.builder().url(url).max_batch_calls(CALLS_PER_REQUEST).build()?;
    let is_reloading = AtomicBool::new(true);
    let writes = iter::repeat_with(write).take_while(|_| is_reloading.load(Ordering::Relaxed));
    let batch = client.send_each(writes).try_collect::<Vec<_>>().err_into();
    let keep_reloading = async {
        for _ in 0..RELOADS {
            front.nginx.reload_under_traffic().await?;
        }
        is_reloading.store(false, Ordering::Relaxed);
        Result::Ok(())
    };
    let (applied, ()) = tokio::try_join!(batch, keep_reloading)?;
    front.expect_writes(applied.len())?;
    let log = front.nginx.log(applied.len() / CALLS_PER_REQUEST).await?;
    let connections = log.chunk_by(|first, second| first.connection == second.connection).count();
    ensure(stage.protocol == Protocol::Http1 || connections < log.len(), "HTTP/2 reused no connection")?;
    Ok(format!("{} requests on {connections} connections, through {RELOADS} reloads", log.len()))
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
    front.expect_writes(sizes.len())?;
    let split = front.nginx.log(sizes.len()).await?.len() - sizes.len();
    ensure((1..sizes.len()).contains(&split), format!("{split} batches were split, so they did not cross the limit"))?;

    let unsplit = front.builder().max_batch_bytes(2 * MIB).build()?.run(batch_with(MIB - 160)).await;
    ensure(unsplit.errors().any(|(_, error)| has_status(error, 413)), "nginx takes the largest batch whole")?;
    Ok(format!("{} batches around 1 MiB, {split} of them split", sizes.len()))
}

pub async fn write_from_env() -> Result {
    Client::from_env()?.send(&write()).await?;
    Ok(())
}

async fn write_in_child(front: &Front, variable: Option<(&str, String)>) -> Result<Output> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(WRITE_FROM_ENV).env_clear().envs(variable);
    command.env("MIVA_URL", url_at(front.nginx.address)).env("MIVA_STORE_CODE", front.sandbox.store_code());
    command.env("MIVA_API_TOKEN", front.sandbox.api_token()).env("MIVA_SIGNING_KEY", front.sandbox.signing_key());
    Ok(tokio::task::spawn_blocking(move || command.output()).await??)
}

async fn throttled(stage: &Stage, rate: &str, burst: u32) -> Result<Front> {
    let http = &format!("limit_req_zone $binary_remote_addr zone=api:1m rate={rate};");
    let api =
        &format!("limit_req zone=api burst={burst} nodelay; limit_req_status 429; add_header Retry-After 1 always;");
    stage.front(Directives { http, api, ..Default::default() }).await
}

/// Sends so many writes as a batch.
async fn failures(client: &Client, writes: usize) -> Vec<Error> {
    let results: Vec<_> = client.send_each(vec![write(); writes]).collect().await;
    results.into_iter().filter_map(std::result::Result::err).collect()
}

async fn all_succeed(client: &Client, writes: usize) -> Result {
    match &failures(client, writes).await[..] {
        [] => Ok(()),
        [first, rest @ ..] => Err(format!("{} of {writes} writes failed: {first}", rest.len() + 1).into()),
    }
}

async fn count_status(front: &Front, status: u16) -> Result<usize> {
    Ok(front.nginx.log(1).await?.iter().filter(|request| request.status == status).count())
}

fn has_status(error: &Error, expected: u16) -> bool {
    matches!(error.kind(), ErrorKind::Status { status, .. } if *status == expected)
}

fn ensure(holds: bool, otherwise: impl Into<String>) -> Result {
    if holds { Ok(()) } else { Err(otherwise.into().into()) }
}
