//! Every function behind one trait, so that the tests are compiled once and not once for each.

use std::fmt::Debug;
use std::pin::Pin;

use miva_functions::{Client, CustomFields, Decimal, Error, Function, Timestamp};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::generated::FUNCTIONS;

/// Which request to build: with every parameter or the fewest, and naming records in which way.
#[derive(Clone, Copy)]
pub struct Pick {
    pub full: bool,
    pub way: usize,
}

/// One format that sorts keys, and one that records no types.
#[derive(Clone, Copy, Debug)]
pub enum Format {
    JsonValue,
    Postcard,
}

pub struct Decoded {
    pub stored: String,
    pub debug: String,
    /// Whether reading `stored` gives the same response again.
    pub reopens_equal: Result<bool, String>,
}

type Sending<'a> = Pin<Box<dyn Future<Output = Result<(), Error>> + 'a>>;

pub trait AnyFunction {
    fn send<'a>(&'a self, client: &'a Client, pick: Pick) -> Sending<'a>;
    /// Stores the request in `format`, asserts that it reads back equal, and sends what was read.
    fn send_reopened<'a>(&'a self, client: &'a Client, pick: Pick, format: Format) -> Sending<'a>;
    fn debug_request(&self, pick: Pick) -> String;
    fn preview(&self, pick: Pick) -> String;
    fn has_secrets(&self, pick: Pick) -> bool;
    fn decode(&self, body: &str) -> Result<Decoded, Error>;
}

struct Row<F>(fn(Pick) -> F);

impl<F: Function<Response: PartialEq> + Debug + PartialEq + Serialize + DeserializeOwned> AnyFunction for Row<F> {
    fn send<'a>(&'a self, client: &'a Client, pick: Pick) -> Sending<'a> {
        sending(client, self.0(pick))
    }

    fn send_reopened<'a>(&'a self, client: &'a Client, pick: Pick, format: Format) -> Sending<'a> {
        let request = self.0(pick);
        let reopened: F = match format {
            Format::JsonValue => serde_json::from_value(serde_json::to_value(&request).unwrap()).unwrap(),
            Format::Postcard => postcard::from_bytes(&postcard::to_allocvec(&request).unwrap()).unwrap(),
        };
        assert_eq!(reopened, request);
        sending(client, reopened)
    }

    fn preview(&self, pick: Pick) -> String {
        self.0(pick).body_preview().unwrap()
    }

    fn has_secrets(&self, pick: Pick) -> bool {
        self.0(pick).has_secrets()
    }

    fn debug_request(&self, pick: Pick) -> String {
        format!("{:?}", self.0(pick))
    }

    fn decode(&self, body: &str) -> Result<Decoded, Error> {
        let response = miva_functions::decode::<F>(body.as_bytes())?;
        let stored = serde_json::to_string(&response).unwrap();
        let reopens_equal = match serde_json::from_str::<F::Response>(&stored) {
            Ok(reopened) => Ok(reopened == response),
            Err(error) => Err(error.to_string()),
        };
        Ok(Decoded { stored, debug: format!("{response:?}"), reopens_equal })
    }
}

fn sending<'a, F: Function + 'a>(client: &'a Client, request: F) -> Sending<'a> {
    Box::pin(async move {
        client.send(&request).await?;
        Ok(())
    })
}

fn time(seconds: i64) -> Timestamp {
    Timestamp::from_second(seconds).unwrap()
}

fn decimal(digits: &str) -> Decimal {
    digits.parse().unwrap()
}

#[allow(deprecated, clippy::all, reason = "written by the build script, for deprecated items too")]
#[allow(dead_code, reason = "an input may serve only a filter that the full request leaves out")]
mod generated {
    use super::*;

    include!(concat!(env!("OUT_DIR"), "/table.rs"));
}
