//! `cargo xtask verify`

mod findings;
mod guess;
mod ids;
mod live;
mod refusal;
mod report;
mod saved;
mod shape;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use miva_codegen::__internal::closest;
use miva_codegen::__internal::model::{Function, Spec};
use miva_core::blocking::Client;

use self::findings::Findings;
use self::ids::Ids;
use self::report::Report;
use self::saved::Saved;
use xtask::{Result, workspace};

#[derive(clap::Args)]
pub struct Args {
    /// Check a saved reply to this function, instead of calling the store that MIVA_URL names
    #[arg(long, num_args = 2, value_names = ["FUNCTION", "FILE"], action = clap::ArgAction::Set)]
    reply: Vec<OsString>,
    /// A spec folder of your own, which may refer to the built-in types
    #[arg(long, value_name = "DIR")]
    spec: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result {
    let spec = workspace::spec(args.spec.as_deref())?;
    let mut findings = Findings::default();
    let outcome = match &args.reply[..] {
        [name, file] => {
            check_saved(&spec, function(&spec, &name.to_string_lossy())?, file.as_ref(), &mut findings)?;
            Ok(())
        }
        _ => check_store(&spec, &Client::from_env()?, &mut findings),
    };
    if findings.replies > 0 || !findings.unchecked.is_empty() {
        let dir = args.spec.clone().unwrap_or_else(|| workspace::path("spec"));
        workspace::print(&Report { spec: &spec, dir: &dir, findings: &findings }.text())?;
    }
    outcome.map(|()| if findings.has_drift() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn function<'a>(spec: &'a Spec, name: &str) -> Result<&'a Function> {
    spec.functions.get(name).ok_or_else(|| {
        let known = || spec.functions.keys().map(String::as_str);
        let in_module = known().find(|key| key.rsplit(':').next() == Some(name));
        let hint = in_module.or_else(|| closest(name, known())).map(|key| format!("; did you mean `{key}`?"));
        format!("the spec has no function `{name}`{}", hint.unwrap_or_default()).into()
    })
}

fn check_saved(spec: &Spec, function: &Function, file: &Path, findings: &mut Findings) -> Result<()> {
    match saved::read(file)? {
        Saved::Success(reply) => shape::check(spec, function, &reply, findings, &mut Ids::default()),
        Saved::Refusal(api) => findings.pass_over(&function.path.key, refusal::reason(&api)),
    }
    Ok(())
}

fn check_store(spec: &Spec, client: &Client, findings: &mut Findings) -> Result<()> {
    live::survey(spec, client, findings)?;
    if findings.checked() == 0 {
        return Err("no function could be checked".into());
    }
    if findings.has_failures() {
        return Err("some calls got no API reply, so the check is incomplete".into());
    }
    Ok(())
}
