//! Signs, sends, and pages by offset.

use std::env;
use std::time::{SystemTime, UNIX_EPOCH};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use miva_bench::{Job, Result, Work};
use reqwest::Url;
use reqwest::header::CONTENT_TYPE;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;
use sha2::Sha256;

pub struct Client {
    http: reqwest::Client,
    url: Url,
    store_code: String,
    token: String,
    key: Hmac<Sha256>,
}

#[derive(Serialize)]
struct Request<'a, P> {
    #[serde(rename = "Function")]
    function: &'a str,
    #[serde(rename = "Store_Code")]
    store_code: &'a str,
    #[serde(rename = "Miva_Request_Timestamp")]
    timestamp: u64,
    #[serde(flatten)]
    params: P,
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct Multicall<'a, P> {
    #[serde(rename = "Miva_Request_Timestamp")]
    timestamp: u64,
    operations: [Operation<'a, P>; 1],
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct Operation<'a, P> {
    function: &'a str,
    #[serde(rename = "Store_Code")]
    store_code: &'a str,
    iterations: Vec<P>,
}

#[derive(Deserialize)]
struct Reply<T> {
    success: u8,
    data: Option<T>,
    error_message: Option<String>,
}

impl<T> Reply<T> {
    fn into_data(self, function: &str) -> Result<Option<T>> {
        if self.success != 1 {
            return Err(format!("{function} failed: {}", self.error_message.unwrap_or_default()).into());
        }
        Ok(self.data)
    }
}

#[derive(Deserialize)]
struct Page<Row> {
    total_count: usize,
    data: Vec<Row>,
}

impl Client {
    pub fn from_env(work: Work) -> Result<Self> {
        let var = |name: &str| env::var(name).map_err(|cause| format!("{name}: {cause}"));
        // Our client opens a connection for each multicall with a write, to outlast a web server's reload.
        let idle_connections = usize::from(work != Work::Updates);
        Ok(Self {
            // Our client loads no certificates and looks for no proxy on loopback, so this one must not pay for them.
            http: reqwest::Client::builder()
                .tls_certs_only([])
                .no_proxy()
                .pool_max_idle_per_host(idle_connections)
                .build()?,
            url: var("MIVA_URL")?.parse()?,
            store_code: var("MIVA_STORE_CODE")?,
            token: var("MIVA_API_TOKEN")?,
            key: Hmac::new_from_slice(&STANDARD.decode(var("MIVA_SIGNING_KEY")?)?)?,
        })
    }

    pub async fn call<T: DeserializeOwned>(&self, function: &str, params: impl Serialize) -> Result<Option<T>> {
        let request = Request { function, store_code: &self.store_code, timestamp: now()?, params };
        self.post::<Reply<T>>(&request).await?.into_data(function)
    }

    /// One multicall, with each element of `iterations` as a call.
    pub async fn iterate<T: DeserializeOwned, P: Serialize>(
        &self,
        function: &str,
        iterations: Vec<P>,
    ) -> Result<Vec<Option<T>>> {
        let operation = Operation { function, store_code: &self.store_code, iterations };
        let [replies]: [Vec<Reply<T>>; 1] =
            self.post(&Multicall { timestamp: now()?, operations: [operation] }).await?;
        replies.into_iter().map(|reply| reply.into_data(function)).collect()
    }

    async fn post<R: DeserializeOwned>(&self, request: &impl Serialize) -> Result<R> {
        let body = serde_json::to_vec(request)?;
        let signature = STANDARD.encode(self.key.clone().chain_update(&body).finalize().into_bytes());
        let request = (self.http.post(self.url.clone()))
            .header(CONTENT_TYPE, "application/json")
            .header("X-Miva-API-Authorization", format!("MIVA-HMAC-SHA256 {}:{signature}", self.token))
            .body(body);
        Ok(serde_json::from_slice(&request.send().await?.error_for_status()?.bytes().await?)?)
    }

    pub async fn each_row<Row: DeserializeOwned>(
        &self,
        function: &str,
        job: &Job,
        mut visit: impl FnMut(&Row) -> Result,
    ) -> Result {
        let filter = json!([{"name": "ondemandcolumns", "value": job.work.columns()}]);
        let mut offset = 0;
        loop {
            let query = json!({"Sort": "id", "Offset": offset, "Count": job.page_size, "Filter": filter});
            let page: Page<Row> = self.call(function, query).await?.ok_or("the reply holds no page")?;
            page.data.iter().try_for_each(&mut visit)?;
            offset += page.data.len();
            if page.data.is_empty() || offset >= page.total_count {
                return Ok(());
            }
        }
    }
}

fn now() -> Result<u64> {
    Ok(SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs())
}
