//! Replies to start from, and a way to see what a request sends.

use miva_functions::product::{Product, ProductListLoadQuery};
use miva_functions::{BinaryEncoding, Client, ClientBuilder, Error, ErrorKind, Function, Outcome, decode};
use miva_sandbox::{Reply, Sandbox};
use serde_json::Value;

/// The keys that every product has, in the order that `Serialize` writes them.
pub const PRODUCT_KEYS: &str = concat!(
    r#""id":7,"code":"TEE","sku":"","name":"Tee","thumbnail":"","image":"","price":19.90,"cost":0,"weight":0.5,"#,
    r#""taxable":true,"active":true,"page_title":"""#
);

pub fn page(rows: &str) -> String {
    format!(r#"{{"success":1,"data":{{"total_count":1,"start_offset":0,"data":[{rows}]}}}}"#)
}

/// A page of one product. A key in `members` replaces the product's own.
pub fn product_page(members: &str) -> String {
    page(&format!("{{{PRODUCT_KEYS},{members}}}"))
}

pub fn first_product(body: impl AsRef<[u8]>) -> Product {
    decode::<ProductListLoadQuery>(body.as_ref()).unwrap().data.remove(0)
}

pub fn product(members: &str) -> Product {
    first_product(product_page(members))
}

pub fn stored(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).unwrap()
}

/// A sandbox that answers from a script, so that only the client's own checks apply.
pub struct Wire {
    pub sandbox: Sandbox,
    pub client: Client,
}

impl Wire {
    pub async fn start() -> Self {
        let sandbox = Sandbox::start().await;
        Self { client: Self::builder(&sandbox).build().unwrap(), sandbox }
    }

    pub fn base64_client(&self) -> Client {
        Self::builder(&self.sandbox).binary_encoding(BinaryEncoding::Base64).build().unwrap()
    }

    pub fn builder(sandbox: &Sandbox) -> ClientBuilder {
        let builder = Client::builder().url(sandbox.url()).store_code(sandbox.store_code());
        builder.api_token(sandbox.api_token()).signing_key(sandbox.signing_key())
    }

    pub async fn error<F: Function>(&self, request: &F) -> Error {
        self.sandbox.script_always(request.name(), Reply::error("SEEN", "The request arrived"));
        self.client.send(request).await.unwrap_err()
    }

    /// The body that `request` sends.
    pub async fn sent<F: Function>(&self, request: &F) -> Value {
        let error = self.error(request).await;
        assert_eq!(error.api().map(|api| api.code.as_str()), Some("SEEN"), "{error}");
        serde_json::from_str(&self.sandbox.calls().last().unwrap().params()).unwrap()
    }

    /// Asserts that `request` stays unsent, with an error that names `field` and says `why`.
    pub async fn refuses<F: Function>(&self, request: &F, field: &str, why: &str) {
        let calls_before = self.sandbox.calls().len();
        let error = self.error(request).await;
        let ErrorKind::InvalidRequest { field: named, problem, .. } = error.kind() else { panic!("{error}") };
        assert_eq!(named, field, "{error}");
        assert!(problem.contains(why), "{error}");
        assert_eq!((error.outcome(), error.function()), (Outcome::NotSent, Some(request.name())));
        assert_eq!(self.sandbox.calls().len(), calls_before);
    }
}
