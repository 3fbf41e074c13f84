//! `cargo xtask call`

mod filter;
mod input;
mod output;
mod params;
mod query;
mod query_args;
mod request;
mod unfinished;
mod value;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use miva_codegen::__internal::model::{Effect, Function, Paging, Returns, Spec};
use miva_core::blocking::Client;
use miva_core::{Error, Function as _, Outcome};
use xtask::{Result, workspace};

use self::query_args::QueryArgs;
use self::request::{ById, ByOffset, PagingMethod, Request, Unpaged};
use self::value::Members;
use crate::lookup;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cargo xtask call ProductList_Load_Query --filter 'price>10' --column descrip --sort -price --count 5
  cargo xtask call OrderList_Load_Query --filter 'orderdate>=2026-01-01T00:00:00Z' --column items --all
  cargo xtask call Product_Update '{\"Edit_Product\": \"TEE-01\", \"Product_Price\": 19.99}' --write

The MIVA_* variables name the store.")]
pub struct Args {
    /// Its name on the wire, such as Product_Update or Module:quote:Quote_Send
    function: String,
    /// Its parameters: a JSON object, the path of a file that holds one, or - for standard input
    json: Option<String>,
    #[command(flatten)]
    query: QueryArgs,
    /// Walk every page, and print each row as a line of JSON
    #[arg(long, visible_alias = "paginate")]
    all: bool,
    /// Allow a function that changes the store
    #[arg(long)]
    write: bool,
    /// Send nothing; print the request, without secrets
    #[arg(long)]
    dry_run: bool,
    /// A spec folder of your own, whose functions can then be called too
    #[arg(long, value_name = "DIR")]
    spec: Option<PathBuf>,
}

pub fn run(args: Args) -> Result {
    let spec = workspace::spec(args.spec.as_deref())?;
    let (spec, function) = find(&spec, &args.function)?;
    let mut given = input::read(args.json.as_deref())?;
    let list_query = args.query.take_from(&mut given)?;
    let params = params::of_function(spec, function, &given)?;
    let request = Request::new(function, query::add(spec, function, &list_query, params)?);
    let name = &function.path.key;
    let paging = match function.returns {
        Returns::Page(_, paging) => Some(paging),
        _ if args.all => return Err(format!("{name} has no pages to walk; leave out --all").into()),
        _ => None,
    };

    let preview = request.body_preview().map_err(|error| format!("{name}: {error}"))?;
    if args.dry_run {
        return print_json(&preview).map(|()| ExitCode::SUCCESS);
    }
    if function.effect == Effect::Write && !args.write {
        return Err(format!("{name} changes the store; add --write to send it, or --dry-run to see it").into());
    }
    let client = Client::from_env()?;
    let unfinished = match paging.filter(|_| args.all) {
        None => send(&client, spec, function, &request, &given)?,
        Some(Paging::Id) => walk::<ById>(&client, spec, function, request)?,
        Some(Paging::Offset) => walk::<ByOffset>(&client, spec, function, request)?,
        Some(Paging::None) => walk::<Unpaged>(&client, spec, function, request)?,
    };
    match unfinished {
        Some(reason) => Err(format!("{name} is not finished: {reason}").into()),
        None => Ok(ExitCode::SUCCESS),
    }
}

/// A user's function or else a built-in one, with the spec that defines it.
fn find<'a>(spec: &'a Spec, name: &str) -> Result<(&'a Spec, &'a Function)> {
    let home = match spec.builtin.as_deref() {
        Some(builtin) if builtin.functions.contains_key(name) && !spec.functions.contains_key(name) => builtin,
        _ => spec,
    };
    Ok((home, lookup::function(home, name)?))
}

/// Prints the reply, and gives the reason if it is not finished.
fn send(
    client: &Client,
    spec: &Spec,
    function: &Function,
    request: &Request,
    given: &Members,
) -> Result<Option<String>> {
    let reply = match client.send(request) {
        Ok(reply) => reply,
        Err(error) => {
            if let Some(body) = error.body().filter(|_| error.api().is_some()) {
                print_json(&String::from_utf8_lossy(body))?;
            }
            return Err(describe(function, &error).into());
        }
    };
    print_json(&output::whole_reply(&reply))?;
    Ok(unfinished::reason(spec, function, given, &reply))
}

fn describe(function: &Function, error: &Error) -> String {
    match (function.effect, error.outcome()) {
        (Effect::Write, Outcome::Unknown) => format!("{error}\nIt may have run. Look before you send it again."),
        _ => error.to_string(),
    }
}

/// Prints every row, and gives the reason if one is not finished.
fn walk<P: PagingMethod>(
    client: &Client,
    spec: &Spec,
    function: &Function,
    request: Request,
) -> Result<Option<String>> {
    let mut out = BufWriter::new(io::stdout().lock());
    let mut written = Ok(());
    let mut reason = None;
    for row in client.stream(request.paged::<P>()) {
        // Dropping the writer flushes it, so the rows before a failure are kept.
        let row = row?;
        reason = reason.or_else(|| unfinished::in_row(spec, function, &row));
        written = writeln!(out, "{row}");
        if written.is_err() {
            break;
        }
    }
    match written.and_then(|()| out.flush()) {
        // A reader that has had enough, such as `head`, is no error.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot write a row: {cause}").into()),
        _ => Ok(reason),
    }
}

/// Indented for a person, and on one line for a program.
fn print_json(json: &str) -> Result<()> {
    let Ok(compact) = json.parse::<miva_core::Json>() else { return workspace::print(&format!("{json}\n")) };
    let text = if io::stdout().is_terminal() { output::indented(&compact) } else { compact.to_string() };
    workspace::print(&format!("{text}\n"))
}
