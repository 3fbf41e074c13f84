//! `miva call`

mod input;
pub mod output;
mod paged;
pub mod table;
pub mod unfinished;
mod xml;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use miva_codegen::__internal::model::{Effect, Function, Returns, Type};
use miva_core::blocking::Client;
use miva_core::{Error, Json, Outcome, RawResponse};

use self::table::Table;
use crate::lookup::{self, Entry};
use crate::request::{Callable, QueryArgs, Request, Zone};
use crate::source::Source;
use crate::{Result, each, terminal};

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
#[command(after_help = r#"Examples:
  miva call ProductList_Load_Query --filter 'price>10' --column descrip --sort -price --count 5
  miva call OrderList_Load_Query --filter 'orderdate>=2026-01-01' --all --format csv
  miva call Product_Update '{"Edit_Product": "TEE-01", "Product_Price": 19.99}' --write
  miva call Product_Update --each prices.csv --write
  miva call Queue_Add '{"Code": "erp", "Name": "ERP"}' --write
  miva call Provision_Store tags.xml --write

The MIVA_* variables name the store; see `miva --help`."#)]
pub struct Args {
    /// The name of a function or a provisioning tag, as `miva list` shows it
    #[arg(required_unless_present = "help")]
    pub function: Option<String>,
    /// Its parameters: a JSON object, the path of a file that holds one, or - for standard input
    ///
    /// Provision_Store and Provision_Domain also take XML. With --each, these parameters go with every row.
    json: Option<String>,
    /// Allow a function that changes the store
    #[arg(long)]
    write: bool,
    /// Send nothing; print the request, without secrets
    #[arg(long)]
    dry_run: bool,
    /// The zone of dates and times that have no offset, such as America/Chicago [default: UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    time_zone: Option<Zone>,
    /// Explain the function, or else this command
    #[arg(long, short)]
    pub help: bool,
    #[command(flatten)]
    query: QueryArgs,
    /// Walk every page, and print each row as a line
    #[arg(long, visible_alias = "paginate", conflicts_with = "each")]
    all: bool,
    /// How to print a list's rows
    #[arg(long, value_enum, default_value_t, conflicts_with = "each")]
    format: Format,
    #[command(flatten)]
    rows: each::Args,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Format {
    #[default]
    Json,
    Csv,
}

pub fn run(source: &Source, args: &Args) -> Result {
    let Entry { spec, function } = lookup::request(source.load()?, args.function.as_deref().unwrap_or_default())?;
    let callable = Callable::new(spec, function, args.time_zone.clone().unwrap_or_default());
    let name = &function.path.key;
    let given = input::read(args.json.as_deref(), function)?;
    let check_write = || match function.effect == Effect::Write && !args.write && !args.dry_run {
        true => Err(format!("{name} changes the store; add --write to send it, or --dry-run to see it")),
        false => Ok(()),
    };
    if let Some(path) = &args.rows.each {
        check_write()?;
        let template = each::Template { callable: &callable, common: given, query: &args.query };
        return each::run(&template, path, &args.rows, args.dry_run);
    }

    let request = callable
        .request(given, &args.query)
        .map_err(|faults| Vec::from_iter(faults.iter().map(|fault| fault.describe(function))).join("\nerror: "))?;
    request.warnings().for_each(|warning| terminal::say(format_args!("warning: {}", warning.describe(function))));
    let paging = match function.returns {
        Returns::Page(_, paging) => Some(paging).filter(|_| args.all),
        _ if args.all => return Err(format!("{name} has no pages to walk; leave out --all").into()),
        Returns::Data(Type::List(_)) => None,
        _ if args.format == Format::Csv => return Err(format!("{name} gives no list; leave out --format csv").into()),
        _ => None,
    };
    if args.dry_run {
        return output::print_json(&request.preview).map(|()| ExitCode::SUCCESS);
    }
    check_write()?;
    let client = crate::client(!function.storefront)?;
    let unfinished = match paging {
        Some(paging) => print_rows(&callable, args.format, paged::rows(&client, request, paging))?,
        None => {
            let reply = send(&client, function, &request)?;
            match args.format {
                Format::Json => output::print_json(&output::whole_reply(&reply))?,
                Format::Csv => {
                    drop(print_rows(&callable, Format::Csv, output::rows(function, &reply).into_iter().map(Ok))?)
                }
            }
            unfinished::reason(&callable, request.ids, &reply)
        }
    };
    match unfinished {
        Some(reason) => Err(format!("{name} is not finished: {reason}").into()),
        None => Ok(ExitCode::SUCCESS),
    }
}

fn send(client: &Client, function: &Function, request: &Request) -> Result<RawResponse> {
    let error = match client.send(request) {
        Ok(reply) => return Ok(reply),
        Err(error) => error,
    };
    // The reply to a tag that failed says success, and its log may repeat a secret.
    if let Some(body) = error.body().filter(|_| error.api().is_some() && function.tag.is_none()) {
        output::print_json(&String::from_utf8_lossy(body))?;
    }
    Err(match (function.effect, error.outcome()) {
        (Effect::Write, Outcome::Unknown) => format!("{error}\nIt may have run. Look before you send it again.").into(),
        _ => error.into(),
    })
}

/// Gives the reason if a row is not finished. The rows before a failure are printed.
fn print_rows(
    callable: &Callable,
    format: Format,
    rows: impl Iterator<Item = std::result::Result<Json, Error>>,
) -> Result<Option<String>> {
    let mut reason = None;
    let mut failure = None;
    let mut rows = rows
        .map_while(|row| row.map_err(|error| failure = Some(error)).ok())
        .inspect(|row| reason = reason.take().or_else(|| unfinished::in_row(callable, row)));
    let mut out = BufWriter::new(io::stdout().lock());
    let written = match format {
        Format::Json => rows.try_for_each(|row| terminal::write(&mut out, &format!("{row}\n"))),
        Format::Csv => Table::new(callable).write(rows, &mut out),
    };
    terminal::unless_reader_left(written.and_then(|()| out.flush()))?;
    failure.map_or(Ok(reason), |error| Err(error.into()))
}
