//! A sandbox with one product, behind an nginx.

use std::fs;
use std::net::SocketAddr;
use std::sync::Arc;

use miva_functions::product::{InventoryAdjustment, ProductListAdjustInventory, ProductRef};
use miva_functions::{Client, ClientBuilder};
use miva_sandbox::{Kind, Sandbox};

use crate::Result;
use crate::authority::Authority;
use crate::nginx::{Directives, Nginx, Protocol};

pub const PRODUCT: &str = "COUNTER";
const API_PATH: &str = "/mm5/json.mvc";

/// What a check starts from.
pub struct Stage {
    pub protocol: Protocol,
    pub authority: Arc<Authority>,
}

pub struct Front {
    pub nginx: Nginx,
    pub sandbox: Sandbox,
    root_certificate: Vec<u8>,
}

impl Stage {
    pub async fn front(&self, directives: Directives<'_>) -> Result<Front> {
        let sandbox = Sandbox::builder().empty().strict(true).record_calls(false).start().await?;
        sandbox.store().insert(Kind::Product, format!(r#"{{"code":"{PRODUCT}","product_inventory":0}}"#))?;
        let upstream = sandbox.url().trim_end_matches(API_PATH);
        let nginx = Nginx::start(self.protocol, &self.authority, upstream, &directives).await?;
        Ok(Front { nginx, sandbox, root_certificate: fs::read(self.authority.root())? })
    }
}

impl Front {
    /// The default settings, but for the credentials and the private authority.
    pub fn builder(&self) -> ClientBuilder {
        Client::builder()
            .url(url_at(self.nginx.address))
            .store_code(self.sandbox.store_code())
            .api_token(self.sandbox.api_token())
            .signing_key(self.sandbox.signing_key())
            .root_certificate(self.root_certificate.clone())
    }

    /// Fails unless [`write`] has run exactly so often.
    pub fn expect_writes(&self, expected: usize) -> Result {
        let stock = self.sandbox.store().inventory(PRODUCT).ok_or("the product is gone")?;
        if usize::try_from(stock) != Ok(expected) {
            return Err(format!("{stock} writes ran, and not {expected}").into());
        }
        Ok(())
    }
}

pub fn url_at(address: SocketAddr) -> String {
    format!("https://{address}{API_PATH}")
}

/// Adds one to the product's stock, which so counts the writes that ran.
pub fn write() -> ProductListAdjustInventory {
    ProductListAdjustInventory::new([InventoryAdjustment::new(ProductRef::code(PRODUCT), 1)])
}
