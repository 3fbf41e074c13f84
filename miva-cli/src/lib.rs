//! The `miva` command. **Do not depend on this library:** it exists for the project's tests, and changes without notice.

#![allow(missing_docs, reason = "nothing here is for users")]

mod call;
mod each;
mod explain;
mod lookup;
pub mod request;
mod source;
mod terminal;
mod verify;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::source::Source;

/// Any failure ends a command with its message.
type Result<T = ExitCode> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Calls the Miva Merchant JSON API, with every name and value checked first. Unofficial.
#[derive(Parser)]
#[command(name = "miva", version, disable_help_subcommand = true)]
#[command(after_help = "\
Examples:
  miva list inventory
  miva help Product_Update
  miva call ProductList_Load_Query --filter 'price>10' --all --format csv
  miva call Product_Update --each prices.csv --write

Environment:
  MIVA_URL          The store's endpoint, such as https://shop.example/mm5/json.mvc
  MIVA_STORE_CODE   The store's code
  MIVA_API_TOKEN    The access token, from Users > API Tokens
  MIVA_SIGNING_KEY  Its signing key, if it requires a signature
  MIVA_SESSION_ID   A shopper's session, for the storefront functions, which need no token
  MIVA_TIMEOUT      Seconds to wait for a reply
  MIVA_RATE_LIMIT   The most requests a second")]
struct Cli {
    /// A spec folder of your own, which may refer to the built-in types
    #[arg(long, global = true, value_name = "DIR")]
    spec: Option<PathBuf>,
    /// A checkout's spec folder, in place of the one inside this program
    #[arg(long, hide = true, value_name = "DIR")]
    builtin_spec: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Lists the functions and provisioning tags, or searches them
    List(explain::ListArgs),
    /// Explains a function, a tag or a command
    #[command(visible_alias = "show")]
    Help {
        #[arg(value_name = "FUNCTION")]
        function: Option<String>,
    },
    /// Calls a function or sends a tag, once or for each row of a file
    Call(Box<call::Args>),
    /// Compares the spec with a store's replies, or with a saved one. It only reads.
    Verify(verify::Args),
    /// Prints a script that completes commands, flags and function names in your shell
    #[command(visible_alias = "completion")]
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    let Cli { spec, builtin_spec, command } = Cli::parse();
    let source = Source { own: spec, builtin: builtin_spec };
    let result = match command {
        Command::List(args) => explain::list(&source, &args),
        Command::Help { function } => explain::help(&source, Cli::command(), function.as_deref()),
        Command::Call(args) if args.help => {
            explain::help(&source, Cli::command(), Some(args.function.as_deref().unwrap_or("call")))
        }
        Command::Call(args) => call::run(&source, &args),
        Command::Verify(args) => verify::run(&source, &args),
        Command::Completions { shell } => explain::completions(&source, Cli::command(), shell),
    };
    result.unwrap_or_else(|error| {
        // The generator's messages bring their own heading.
        let heading = if error.is::<miva_codegen::Error>() { "" } else { "error: " };
        terminal::say(format_args!("{heading}{error}"));
        ExitCode::FAILURE
    })
}

/// The client that the environment describes. A token that is needed is missed at once, before any work is done.
fn client(needs_token: bool) -> Result<miva_core::blocking::Client> {
    Ok(miva_core::ClientBuilder::from_env()?.require_token(needs_token).build_blocking()?)
}
