//! `cargo xtask verify`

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
mod store;
mod verdict;
mod version;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use miva_codegen::__internal::model::{Function, Spec};
use miva_core::blocking::Client;

use self::findings::Findings;
use self::ids::Ids;
use self::report::Report;
use self::saved::Saved;
use crate::lookup;
use xtask::{Result, workspace};

#[derive(clap::Args)]
pub struct Args {
    /// Check a saved reply to this function, instead of calling the store that MIVA_URL names
    #[arg(long, num_args = 2, value_names = ["FUNCTION", "FILE"], action = clap::ArgAction::Set)]
    reply: Vec<OsString>,
    /// Check only the functions of these areas, such as `product,order`
    #[arg(long, value_name = "AREA", value_delimiter = ',', conflicts_with = "reply")]
    area: Vec<String>,
    /// A spec folder of your own, which may refer to the built-in types
    #[arg(long, value_name = "DIR")]
    spec: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result {
    let spec = workspace::spec(args.spec.as_deref())?;
    let mut findings = Findings::default();
    let outcome = match &args.reply[..] {
        [name, file] => {
            check_saved(&spec, lookup::function(&spec, &name.to_string_lossy())?, file.as_ref(), &mut findings)?;
            Ok(())
        }
        _ => check_store(&spec, &args.area, &mut findings),
    };
    if findings.replies > 0 || !findings.unchecked.is_empty() {
        let dir = args.spec.clone().unwrap_or_else(|| workspace::path("spec"));
        workspace::print(&Report { spec: &spec, dir: &dir, findings: &findings }.text())?;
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
        return Err(lookup::unknown("the spec", "area", area, spec.areas.keys().map(String::as_str)).into());
    }
    let client = Client::from_env()?;
    findings.is_live = true;
    let surveyed = live::survey(spec, areas, &client, findings);
    for name in &mut findings.names {
        name.allow_for(findings.version);
    }
    surveyed?;
    if findings.checked() == 0 {
        return Err("no function could be checked".into());
    }
    if findings.has_failures() {
        return Err("some calls got no API reply, so the check is incomplete".into());
    }
    Ok(())
}
