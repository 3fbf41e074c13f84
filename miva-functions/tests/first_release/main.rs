//! A user's program, bindings and stored values from the first release, commit 8c5f6dc.
//!
//! Everything in `frozen/` was written by that commit and is never regenerated. If a test here fails or stops compiling,
//! a change has broken users: mend the change.

mod calls;
mod stored;

#[rustfmt::skip]
#[path = "frozen/every_feature/mod.rs"]
mod every_feature;
#[rustfmt::skip]
#[path = "frozen/shop/mod.rs"]
mod shop;

use miva_functions::Client;
use miva_sandbox::Sandbox;

fn client(sandbox: &Sandbox) -> Client {
    let builder = Client::builder().url(sandbox.url()).store_code(sandbox.store_code());
    builder.api_token(sandbox.api_token()).signing_key(sandbox.signing_key()).build().unwrap()
}
