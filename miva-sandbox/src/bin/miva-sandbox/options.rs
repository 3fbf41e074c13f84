//! The command line. Every first build of the quick start compiles its parser, so that is lexopt and not clap.

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use lexopt::Arg::{Long, Short};
use lexopt::{Error, Parser, ValueExt};

const HELP: &str = "\
A local stand-in for a Miva Merchant store. Prints its settings as NAME=value lines, then serves on 127.0.0.1 until it
is stopped.

Usage: miva-sandbox [OPTIONS]

Options:
      --port N                    The port; 0, the default, picks a free one
      --strict                    Refuse the parameters and filters that a real store silently ignores
      --refuse-stateless-writes   Refuse a write that the sandbox keeps no state for, instead of answering with a sample
      --empty                     Start as a new store: no records, and no stock tracked until a seeded product has some
      --track-inventory           With --empty, track stock from the start
      --seed FILE                 Add the records of a JSON seed or an export in JSON Lines, in UTF-8 or UTF-16
      --products N                Add N generated products
      --categories N              Add N generated categories
      --customers N               Add N generated customers
      --orders N                  Add N generated orders, and queue them in new_orders
      --no-require-signature      Let the token be used without a signature, as in `MIVA token`
      --no-require-timestamp      Let the token be used without a timestamp
      --timestamp-window SECONDS  How far a timestamp may be from the store's clock; 30 by default
      --token-disabled            Refuse every call made with the token
      --grant FUNCTION,...        Limit the token to these functions; a module's is Module:CODE:FUNCTION
      --ssh-user NAME             Accept SSH signatures from this user
      --ssh-public-key FILE       That user's RSA public key, such as id_rsa.pub
      --pause-after N             Pause every multicall with status 206 after N operations
  -h, --help                      Print this
  -V, --version                   Print the version
";
const VERSION: &str = concat!("miva-sandbox ", env!("CARGO_PKG_VERSION"), "\n");

pub enum Command {
    Serve(Box<Options>),
    Print(&'static str),
}

/// [`HELP`] explains each.
#[derive(Default)]
pub struct Options {
    pub port: u16,
    pub strict: bool,
    pub refuse_stateless_writes: bool,
    pub empty: bool,
    pub track_inventory: bool,
    pub seed: Vec<PathBuf>,
    pub products: usize,
    pub categories: usize,
    pub customers: usize,
    pub orders: usize,
    pub no_require_signature: bool,
    pub no_require_timestamp: bool,
    pub timestamp_window: Option<u64>,
    pub token_disabled: bool,
    pub grant: Vec<String>,
    pub ssh_user: Option<String>,
    pub ssh_public_key: Option<PathBuf>,
    pub pause_after: Option<NonZeroUsize>,
}

pub fn parse() -> Result<Command, Error> {
    let parser = &mut Parser::from_env();
    let mut options = Options::default();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("port") => options.port = number(parser, "--port")?,
            Long("strict") => options.strict = true,
            Long("refuse-stateless-writes") => options.refuse_stateless_writes = true,
            Long("empty") => options.empty = true,
            Long("track-inventory") => options.track_inventory = true,
            Long("seed") => options.seed.push(parser.value()?.into()),
            Long("products") => options.products = number(parser, "--products")?,
            Long("categories") => options.categories = number(parser, "--categories")?,
            Long("customers") => options.customers = number(parser, "--customers")?,
            Long("orders") => options.orders = number(parser, "--orders")?,
            Long("no-require-signature") => options.no_require_signature = true,
            Long("no-require-timestamp") => options.no_require_timestamp = true,
            Long("timestamp-window") => options.timestamp_window = Some(number(parser, "--timestamp-window")?),
            Long("token-disabled") => options.token_disabled = true,
            Long("grant") => options.grant.extend(parser.value()?.string()?.split(',').map(str::to_owned)),
            Long("ssh-user") => options.ssh_user = Some(parser.value()?.string()?),
            Long("ssh-public-key") => options.ssh_public_key = Some(parser.value()?.into()),
            Long("pause-after") => options.pause_after = Some(number(parser, "--pause-after")?),
            Short('h') | Long("help") => return Ok(Command::Print(HELP)),
            Short('V') | Long("version") => return Ok(Command::Print(VERSION)),
            _ => return Err(argument.unexpected()),
        }
    }
    if options.ssh_user.is_some() != options.ssh_public_key.is_some() {
        return Err("--ssh-user and --ssh-public-key need each other".into());
    }
    Ok(Command::Serve(Box::new(options)))
}

fn number<T: FromStr<Err: Display>>(parser: &mut Parser, flag: &str) -> Result<T, Error> {
    let text = parser.value()?.string()?;
    text.parse().map_err(|cause| format!("invalid value '{text}' for {flag}: {cause}").into())
}
