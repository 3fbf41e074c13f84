//! Runs `miva` as a user does, against the sandbox.

mod call;
mod each;
mod explain;
mod storefront;
#[path = "../../../xtask/tests/review/support.rs"]
mod support;
mod verify_live;
mod verify_names;
mod verify_saved;

const PROGRAM: &str = env!("CARGO_BIN_EXE_miva");

/// The command `name`, with the sandbox as its store.
fn command(name: &str, sandbox: &miva_sandbox::Sandbox) -> std::process::Command {
    let mut command = support::xtask();
    command.arg(name).env("MIVA_URL", sandbox.url()).env("MIVA_STORE_CODE", sandbox.store_code());
    command.env("MIVA_API_TOKEN", sandbox.api_token()).env("MIVA_SIGNING_KEY", sandbox.signing_key());
    command
}
