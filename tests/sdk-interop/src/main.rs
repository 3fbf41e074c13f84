//! Sends one call of each compared function through our client. `proof/calls/` makes the same calls with the SDK.

mod catalog;
mod customers;
mod design;
mod orders;

use std::error::Error;
use std::process::ExitCode;

use miva_functions::{Client, Function, blocking};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// Goes on after a failure, so that one run shows them all.
struct Sender {
    client: blocking::Client,
    failures: usize,
}

impl Sender {
    fn send<F: Function>(&mut self, request: F) {
        if let Err(error) = self.client.send(&request) {
            eprintln!("error: {error}");
            self.failures += 1;
        }
    }

    /// The sandbox keeps no attribute templates, so it must get as far as not finding the attribute.
    fn send_naming_template<F: Function>(&mut self, request: F) {
        let error = self.client.send(&request).err();
        let refusal = error.as_ref().and_then(|error| error.api());
        if !refusal
            .is_some_and(|refusal| refusal.field_errors.iter().any(|field| field.message == "Attribute not found"))
        {
            eprintln!("error: expected an attribute not to be found, but got {error:?}");
            self.failures += 1;
        }
    }
}

fn run() -> Result {
    // These calls write and delete, so they take a loopback port and never the `MIVA_URL` of a real store.
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [port, store_code, token, signing_key] = arguments.as_slice() else {
        return Err("usage: miva-interop PORT STORE_CODE TOKEN SIGNING_KEY (run by `cargo xtask interop`)".into());
    };
    let port: u16 = port.parse().map_err(|cause| format!("the port {port:?} is not valid: {cause}"))?;
    let client = Client::builder()
        .url(format!("http://127.0.0.1:{port}/mm5/json.mvc"))
        .store_code(store_code)
        .api_token(token)
        .signing_key(signing_key)
        .build_blocking()?;

    let mut sender = Sender { client, failures: 0 };
    catalog::send(&mut sender);
    customers::send(&mut sender)?;
    orders::send(&mut sender)?;
    design::send(&mut sender)?;
    match sender.failures {
        0 => Ok(()),
        failures => Err(format!("{failures} calls failed").into()),
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
