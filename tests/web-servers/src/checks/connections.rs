//! Certificates, and the life of a connection.

use std::process::{Command, Output};
use std::time::Duration;

use futures_util::FutureExt;
use miva_functions::product::{ProductColumn, ProductListLoadQuery};
use miva_functions::{Client, RetryPolicy};
use miva_sandbox::Kind;

use super::{SECOND, ensure};
use crate::front::{Front, Stage, url_at, write};
use crate::server::Directives;
use crate::{Result, relay};

/// The argument with which this program, as its own child, makes one write with the settings in its environment.
pub const WRITE_FROM_ENV: &str = "--write-from-env";

pub async fn private_authority(stage: Stage) -> Result<String> {
    let front = stage.front(Directives::default()).await?;
    let untrusting = write_in_child(&front, None).await?;
    let message = String::from_utf8_lossy(&untrusting.stderr);
    ensure(message.contains("MIVA_ROOT_CERTIFICATE"), format!("an unknown authority gave `{message}`"))?;
    front.expect_writes(0).await?;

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
    front.expect_writes(variables.len()).await?;
    front.server.log(variables.len()).await?;
    Ok(format!("refused without one, and trusted through {}", variables.join(" and ")))
}

pub async fn client_certificate(stage: Stage) -> Result<String> {
    const WRITES: usize = 20;
    let root = stage.authority.root();
    let server = &stage.pick(
        format!("ssl_protocols TLSv1.3; ssl_verify_client on; ssl_client_certificate {root:?};"),
        format!("SSLProtocol TLSv1.3\nSSLVerifyClient require\nSSLCACertificateFile {root:?}"),
    );
    let front = stage.front(Directives { server, ..Default::default() }).await?;
    let client = front.builder().retry(RetryPolicy::default().attempts(1)).build()?;
    // The server's refusal races with the request, so one try would show little.
    for _ in 0..WRITES {
        let error = client.send(&write()).await.err().ok_or("a write got through")?;
        ensure(error.to_string().contains("client certificate") && !error.is_transient(), format!("{error:?}"))?;
    }
    front.expect_writes(0).await?;
    Ok(format!("named {WRITES} times, as a failure that lasts"))
}

/// Apache's default. A write may cross the server's close only if the client still holds a connection of that age.
pub async fn keep_alive(stage: Stage) -> Result<String> {
    let server = stage.pick("keepalive_timeout 5s;", "");
    let front = stage.front(Directives { server, ..Default::default() }).await?;
    let client = front.builder().url(url_at(relay::start(front.server.address).await?)).build()?;
    // The last write is sent before the client can hear of the close, and arrives after it.
    let pauses = [0, 0, 4500, 4975].map(Duration::from_millis);
    for pause in pauses {
        tokio::time::sleep(pause).await;
        client.send(&write()).await?;
    }
    front.expect_writes(pauses.len()).await?;
    let log = front.server.log(pauses.len()).await?;
    let reused: Vec<bool> = log.windows(2).map(|pair| pair[0].connection == pair[1].connection).collect();
    ensure(reused == [true, false, false], format!("whether each later write reused a connection: {reused:?}"))?;
    Ok("a connection is reused at once, and not after 4.5 s".to_owned())
}

/// Over HTTP/2 the replies share a connection, and together they are larger than hyper's default window for it.
pub async fn parked_replies(stage: Stage) -> Result<String> {
    const PARKED: usize = 4;
    let front = stage.front(Directives::default()).await?;
    let client = front.builder().retry(RetryPolicy::default().attempts(1)).timeout(60 * SECOND).build()?;
    client.send(&write()).await?;
    let large = format!(r#"{{"code":"LARGE","name":"Large","descrip":"{}"}}"#, "x".repeat(1_500_000));
    front.sandbox.store().insert(Kind::Product, large)?;
    let query = ProductListLoadQuery::new().include(ProductColumn::Descrip);
    let mut parked: Vec<_> = (0..PARKED).map(|_| client.send(&query).boxed()).collect();
    ensure(parked.iter_mut().all(|read| read.now_or_never().is_none()), "a read did not wait")?;
    front.server.log(1 + PARKED).await?;
    client.send(&write()).await?;
    Ok(format!("{PARKED} replies of 1.5 MB lay unread"))
}

pub async fn write_from_env() -> Result {
    Client::from_env()?.send(&write()).await?;
    Ok(())
}

async fn write_in_child(front: &Front, variable: Option<(&str, String)>) -> Result<Output> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(WRITE_FROM_ENV).env_clear().envs(variable);
    command.env("MIVA_URL", url_at(front.server.address)).env("MIVA_STORE_CODE", front.sandbox.store_code());
    command.env("MIVA_API_TOKEN", front.sandbox.api_token()).env("MIVA_SIGNING_KEY", front.sandbox.signing_key());
    Ok(tokio::task::spawn_blocking(move || command.output()).await??)
}
