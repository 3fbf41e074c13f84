//! A gateway that loses the store's reply, or restarts. No write may run twice, and every outcome must be true.

use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, iter};

use futures_util::future::join_all;
use futures_util::{StreamExt, TryFutureExt, TryStreamExt, stream};
use miva_functions::product::{ProductInsert, ProductListLoadQuery};
use miva_functions::{Client, Error, Outcome};
use miva_sandbox::{Fault, Kind};

use super::{SECOND, ensure, failures};
use crate::front::{Front, Stage, url_at, write};
use crate::server::{Directives, Protocol, reserve_port};
use crate::{Result, relay};

/// Each of nginx's `error_page`s, and the status that it puts in place of a 504.
const NGINX_PAGES: [(&str, u16); 3] = [
    ("error_page 502 504 /50x.html;", 404),
    ("error_page 502 504 @sorry; location @sorry { rewrite ^ /server.conf break; root .; }", 405),
    ("error_page 502 504 https://status.example/;", 302),
];
const APACHE_PAGES: [(&str, u16); 1] = [("ErrorDocument 502 https://status.example/", 302)];

pub async fn error_pages(stage: Stage) -> Result<String> {
    const BATCH: usize = 100;
    let pages = stage.pick(&NGINX_PAGES[..], &APACHE_PAGES[..]);
    for &(page, status) in pages {
        let front = too_slow(&stage, page).await?;
        let client = front.builder().build()?;
        let mut errors = failures(&client, BATCH).await;
        errors.extend(client.send(&write()).await.err());
        expect_unknown(&front, &errors, BATCH + 1).await?;
        expect_status(&front, 2, status).await?;
    }
    let statuses: Vec<u16> = pages.iter().map(|(_, status)| *status).collect();
    Ok(format!("{statuses:?}, each for {} writes that ran", BATCH + 1))
}

pub async fn error_page_that_throttles(stage: Stage) -> Result<String> {
    const WRITES: usize = 20;
    let page = stage.pick("error_page 502 504 = @busy; location @busy { return 429; }", "ErrorDocument 502 /busy");
    let front = too_slow(&stage, page).await?;
    let client = front.builder().build()?;
    let results = join_all((0..WRITES).map(async |_| client.send(&write()).await.err())).await;
    expect_unknown(&front, &Vec::from_iter(results.into_iter().flatten()), WRITES).await?;
    expect_status(&front, WRITES, 429).await?;
    Ok(format!("{WRITES} writes ran once each, and are unknown"))
}

pub async fn error_page_that_is_down(stage: Stage) -> Result<String> {
    let dead_end = reserve_port()?;
    let url = url_at(dead_end.local_addr()?);
    let page = stage.pick(format!("error_page 502 504 {url};"), format!("ErrorDocument 502 {url}"));
    let front = too_slow(&stage, &page).await?;
    let root = reqwest::Certificate::from_pem(&fs::read(stage.authority.root())?)?;
    let following = reqwest::Client::builder().no_proxy().tls_certs_only([root]).build()?;
    let client = front.credentials().http_client(following).build()?;
    expect_unknown(&front, &Vec::from_iter(client.send(&write()).await.err()), 1).await?;
    expect_status(&front, 1, 302).await?;
    Ok("a client that follows redirects sent the write once".to_owned())
}

pub async fn time_out(stage: Stage) -> Result<String> {
    let front = too_slow(&stage, "").await?;
    let errors = Vec::from_iter(front.builder().build()?.send(&write()).await.err());
    expect_unknown(&front, &errors, 1).await?;
    ensure(errors[0].to_string().contains("ask for less"), format!("no advice in `{}`", errors[0]))?;
    Ok(format!("status {}", front.server.log(1).await?[0].status))
}

pub async fn endless_wait(stage: Stage) -> Result<String> {
    const WAIT: &str = "99999999999999999999";
    let api =
        &stage.pick(format!("add_header Retry-After {WAIT} always;"), format!("Header always set Retry-After {WAIT}"));
    let front = stage.front(Directives { api, ..Default::default() }).await?;
    front.sandbox.inject(Fault::StatusBefore(503));
    let result = front.builder().build()?.send(&ProductListLoadQuery::new()).await;
    ensure(result.is_err(), "the read was repeated")?;
    Ok("the read fails".to_owned())
}

pub async fn dropped_store_connection(stage: Stage) -> Result<String> {
    let front = stage.front(Directives::default()).await?;
    let client = front.builder().build()?;
    front.sandbox.inject(Fault::CutAfter);
    client.send(&ProductListLoadQuery::new()).await?;
    front.sandbox.inject(Fault::CutAfter);
    expect_unknown(&front, &Vec::from_iter(client.send(&write()).await.err()), 1).await?;
    Ok(format!("a read is repeated after {}, and a write is not", front.server.log(1).await?[0].status))
}

pub async fn reloads(stage: Stage) -> Result<String> {
    const RELOADS: usize = 8;
    const CALLS_PER_REQUEST: usize = 10;
    let front = stage.front(Directives { server: "keepalive_timeout 1s;", ..Default::default() }).await?;
    let url = url_at(relay::start(front.server.address).await?);
    let client = front.builder().url(url).max_batch_calls(CALLS_PER_REQUEST).build()?;
    let is_reloading = AtomicBool::new(true);
    let writes = iter::repeat_with(write).take_while(|_| is_reloading.load(Ordering::Relaxed));
    let batch = client.send_each(writes).try_collect::<Vec<_>>().err_into();
    let (applied, ()) = tokio::try_join!(batch, keep_reloading(&front, RELOADS, &is_reloading))?;
    front.expect_writes(applied.len()).await?;
    let log = front.server.log(applied.len() / CALLS_PER_REQUEST).await?;
    let connections = log.chunk_by(|first, second| first.connection == second.connection).count();
    ensure(stage.protocol == Protocol::Http1 || connections < log.len(), "HTTP/2 reused no connection")?;
    Ok(format!("{} requests on {connections} connections, through {RELOADS} reloads", log.len()))
}

/// Some writes may be left unknown: a reload closes idle connections, and Apache drops streams that have run.
pub async fn writes_through_reloads(stage: Stage) -> Result<String> {
    const RELOADS: usize = 6;
    const AT_ONCE: usize = 16;
    let front = stage.front(Directives::default()).await?;
    front.sandbox.inject_always(Fault::DelayAfter(SECOND / 10));
    let client = front.builder().build()?;
    let is_reloading = AtomicBool::new(true);
    let numbers = (0..).take_while(|_| is_reloading.load(Ordering::Relaxed));
    let inserts = stream::iter(numbers).map(|number| insert(&client, format!("P{number}"))).buffer_unordered(AT_ONCE);
    let inserts = async { Result::Ok(inserts.collect::<Vec<_>>().await) };
    let (results, ()) = tokio::try_join!(inserts, keep_reloading(&front, RELOADS, &is_reloading))?;
    let mut unknown = 0;
    for (code, error) in &results {
        let has_run = front.sandbox.store().find(Kind::Product, code).is_some();
        // A write that ran twice would be rejected, as its code is taken.
        match (error.as_ref().map(Error::outcome), has_run) {
            (None, true) | (Some(Outcome::NotSent), false) => {}
            (Some(Outcome::Unknown), _) => unknown += 1,
            _ => return Err(format!("{code} gave {error:?}, and whether it exists is {has_run}").into()),
        }
    }
    Ok(format!("{unknown} of {} unknown, through {RELOADS} reloads", results.len()))
}

async fn insert(client: &Client, code: String) -> (String, Option<Error>) {
    let error = client.send(&ProductInsert::new(&code, "New")).await.err();
    (code, error)
}

async fn keep_reloading(front: &Front, reloads: usize, is_reloading: &AtomicBool) -> Result {
    for _ in 0..reloads {
        front.server.reload_under_traffic().await?;
    }
    is_reloading.store(false, Ordering::Relaxed);
    Ok(())
}

/// A store that does its work, and for whose reply the web server waits a second at most.
async fn too_slow(stage: &Stage, error_page: &str) -> Result<Front> {
    let global = stage.pick("proxy_read_timeout 500ms;", "ProxyTimeout 1");
    let front = stage.front(Directives { global, server: error_page, ..Default::default() }).await?;
    front.sandbox.inject_always(Fault::DelayAfter(60 * SECOND));
    Ok(front)
}

/// So many writes have run, once each, and every one is reported as unknown.
async fn expect_unknown(front: &Front, errors: &[Error], writes: usize) -> Result {
    let unknown = errors.iter().filter(|error| error.outcome() == Outcome::Unknown).count();
    ensure(unknown == writes, format!("only {unknown} of {writes} writes are unknown: {:?}", errors.first()))?;
    front.expect_writes(writes).await
}

async fn expect_status(front: &Front, requests: usize, status: u16) -> Result {
    let statuses: Vec<u16> = front.server.log(requests).await?.iter().map(|request| request.status).collect();
    ensure(statuses == vec![status; requests], format!("expected {requests} of {status}, and got {statuses:?}"))
}
