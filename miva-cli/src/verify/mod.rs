//! `miva verify`

mod arguments;
mod findings;
mod guess;
mod ids;
mod json;
mod live;
mod probe;
mod proof;
mod refusal;
mod report;
mod saved;
mod shape;
mod shown;
mod store;
mod verdict;
mod version;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use miva_codegen::__internal::model::{Function, Spec};

use self::findings::Findings;
use self::ids::Ids;
use self::report::Report;
use self::saved::Saved;
use crate::source::Source;
use crate::{Result, lookup, terminal};

#[derive(clap::Args)]
#[command(after_help = "\
It calls each function that only reads, for a few rows, and probes each list's names. The report holds no value from
a reply. With --spec, it checks only your own functions. The exit code is 1 if the spec has drifted, or if a call failed.

The store counts each call to a storefront function as a visit. `--area storefront` needs no token.")]
pub struct Args {
    /// Check a saved reply to this function, instead of calling the store that MIVA_URL names
    #[arg(long, num_args = 2, value_names = ["FUNCTION", "FILE"], action = clap::ArgAction::Set)]
    reply: Vec<OsString>,
    /// Check only the functions of these areas, such as `product,order`
    #[arg(long, value_name = "AREA", value_delimiter = ',', conflicts_with = "reply")]
    area: Vec<String>,
}

pub fn run(source: &Source, args: &Args) -> Result {
    let spec = source.load()?;
    let mut findings = Findings::default();
    let outcome = match &args.reply[..] {
        [name, file] => {
            let entry = lookup::request(spec, &name.to_string_lossy())?;
            if entry.function.tag.is_some() {
                return Err("a tag has no reply of its own; name the function that carries it".into());
            }
            check_saved(spec, entry.function, file.as_ref(), &mut findings)?;
            Ok(())
        }
        _ => check_store(spec, &args.area, &mut findings),
    };
    if !findings.answered.is_empty() || !findings.unchecked.is_empty() {
        let report = Report { spec, source, areas: &args.area, findings: &findings, is_complete: outcome.is_ok() };
        terminal::print(&report.text())?;
    }
    outcome.map(|()| if findings.has_drift() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn check_saved(spec: &Spec, function: &Function, file: &Path, findings: &mut Findings) -> Result<()> {
    match saved::read(file)? {
        Saved::Success(reply) => shape::check(spec, function, &reply, findings, &mut Ids::default()),
        Saved::Refusal(api) => findings.pass_over(&function.path.key, refusal::reason(&api)),
    }
    Ok(())
}

fn check_store(spec: &Spec, areas: &[String], findings: &mut Findings) -> Result<()> {
    if let Some(area) = areas.iter().find(|area| !spec.areas.contains_key(*area)) {
        return Err(format!("the spec {}", lookup::has_no("area", area, spec.areas.keys().map(String::as_str))).into());
    }
    let needs_token = live::wanted(spec, areas).any(|function| !function.storefront);
    let client = crate::client(needs_token)?;
    findings.is_live = true;
    let surveyed = live::survey(spec, areas, &client, findings);
    for name in &mut findings.names {
        name.allow_for(findings.version);
    }
    surveyed?;
    // The storefront answers whatever the token, so it must not vouch for one that is wrong.
    if !live::wanted(spec, areas).any(|function| function.storefront != needs_token && findings.is_checked(function)) {
        let but = if findings.checked() > 0 { " with the token" } else { "" };
        return Err(format!("no function could be checked{but}").into());
    }
    if findings.has_failures() {
        return Err("some calls got no API reply, so the check is incomplete".into());
    }
    Ok(())
}
