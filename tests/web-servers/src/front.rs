//! A sandbox with one product, behind a web server.

use std::fs;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use miva_functions::product::{InventoryAdjustment, ProductListAdjustInventory, ProductRef};
use miva_functions::{Client, ClientBuilder};
use miva_sandbox::{Kind, Sandbox};

use crate::Result;
use crate::authority::Authority;
use crate::server::{Directives, LONGEST_WAIT, POLL, Protocol, Software, WebServer};

pub const PRODUCT: &str = "COUNTER";
const API_PATH: &str = "/mm5/json.mvc";

/// What a check starts from.
pub struct Stage {
    pub software: Software,
    pub protocol: Protocol,
    pub authority: Arc<Authority>,
}

pub struct Front {
    pub server: WebServer,
    pub sandbox: Sandbox,
    root_certificate: Vec<u8>,
}

impl Stage {
    pub fn pick<T>(&self, for_nginx: T, for_apache: T) -> T {
        self.software.pick(for_nginx, for_apache)
    }

    pub async fn front(&self, directives: Directives<'_>) -> Result<Front> {
        let sandbox = Sandbox::builder().empty().strict(true).record_calls(false).start().await?;
        sandbox.store().insert(Kind::Product, format!(r#"{{"code":"{PRODUCT}","product_inventory":0}}"#))?;
        let upstream = sandbox.url().trim_end_matches(API_PATH);
        let server = WebServer::start(self, upstream, &directives).await?;
        Ok(Front { server, sandbox, root_certificate: fs::read(self.authority.root())? })
    }
}

impl Front {
    /// The default settings, but for the credentials and the private authority.
    pub fn builder(&self) -> ClientBuilder {
        self.credentials().root_certificate(self.root_certificate.clone())
    }

    pub fn credentials(&self) -> ClientBuilder {
        Client::builder()
            .url(url_at(self.server.address))
            .store_code(self.sandbox.store_code())
            .api_token(self.sandbox.api_token())
            .signing_key(self.sandbox.signing_key())
    }

    /// Fails unless [`write`] has run exactly so often. On a busy machine, the store may still be at work on a
    /// request that the web server has given up.
    pub async fn expect_writes(&self, expected: usize) -> Result {
        let started = Instant::now();
        loop {
            let ran = usize::try_from(self.sandbox.store().inventory(PRODUCT).ok_or("the product is gone")?)?;
            if ran == expected {
                return Ok(());
            }
            if ran > expected || started.elapsed() > LONGEST_WAIT {
                return Err(format!("{ran} writes ran, and not {expected}").into());
            }
            tokio::time::sleep(POLL).await;
        }
    }
}

pub fn url_at(address: SocketAddr) -> String {
    format!("https://{address}{API_PATH}")
}

/// Adds one to the product's stock, which so counts the writes that ran.
pub fn write() -> ProductListAdjustInventory {
    ProductListAdjustInventory::new([InventoryAdjustment::new(ProductRef::code(PRODUCT), 1)])
}
