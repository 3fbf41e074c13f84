//! What the server serves and a client does in one run.

use std::time::Duration;

use crate::Result;

/// The kinds of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// One `Product_Update` after another.
    Calls,
    /// The same updates in multicalls, of which the page size is the length.
    Updates,
    /// Reads every product, with no on-demand column.
    Products,
    /// The same, as a mirror's first pass. It runs against the server of `Products`.
    Mirror,
    /// Reads every order with its items, charges and payments.
    Orders,
    /// Writes every product as JSON Lines, with the columns that the `export` example asks for.
    Export,
}

impl Work {
    fn name(self) -> &'static str {
        match self {
            Self::Calls => "calls",
            Self::Updates => "updates",
            Self::Products => "products",
            Self::Mirror => "mirror",
            Self::Orders => "orders",
            Self::Export => "export",
        }
    }

    /// The on-demand columns that the replies hold.
    pub fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Calls | Self::Updates | Self::Products | Self::Mirror => &[],
            Self::Orders => &["items", "charges", "payments"],
            Self::Export => &["descrip", "product_inventory", "CustomField_Values:*"],
        }
    }
}

/// Travels as the arguments `WORK ROWS PAGE_SIZE CONCURRENCY LATENCY_MS CALLER_MS`.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// What to do.
    pub work: Work,
    /// The rows in the store, or the calls to make.
    pub rows: u32,
    /// The rows to ask for at a time.
    pub page_size: u32,
    /// The requests that our client keeps in flight. The others have no such setting.
    pub concurrency: usize,
    /// How long the server holds back each reply.
    pub latency: Duration,
    /// How long our client waits over each page of products, as if on a database of its own.
    pub caller: Duration,
}

impl Job {
    /// One request at a time, with no latency.
    pub fn new(work: Work, rows: u32, page_size: u32) -> Self {
        Self { work, rows, page_size, concurrency: 1, latency: Duration::ZERO, caller: Duration::ZERO }
    }

    /// The job that this process was started with.
    pub fn from_args() -> Result<Self> {
        let args: Vec<_> = std::env::args_os().skip(1).map(|arg| arg.to_string_lossy().into_owned()).collect();
        Ok(Self::parse(&args).ok_or(
            "usage: calls|updates|products|mirror|orders|export ROWS PAGE_SIZE CONCURRENCY LATENCY_MS CALLER_MS",
        )?)
    }

    fn parse(args: &[String]) -> Option<Self> {
        let [work, rows, page_size, concurrency, latency, caller] = args else { return None };
        let kinds = [Work::Calls, Work::Updates, Work::Products, Work::Mirror, Work::Orders, Work::Export];
        Some(Self {
            work: kinds.into_iter().find(|kind| kind.name() == work)?,
            rows: rows.parse().ok()?,
            page_size: page_size.parse().ok().filter(|size| *size > 0)?,
            concurrency: concurrency.parse().ok()?,
            latency: Duration::from_millis(latency.parse().ok()?),
            caller: Duration::from_millis(caller.parse().ok()?),
        })
    }

    /// The arguments that pass this job on.
    pub fn args(&self) -> [String; 6] {
        [
            self.work.name().to_owned(),
            self.rows.to_string(),
            self.page_size.to_string(),
            self.concurrency.to_string(),
            self.latency.as_millis().to_string(),
            self.caller.as_millis().to_string(),
        ]
    }
}
