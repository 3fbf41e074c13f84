//! `cargo xtask bench`

mod cold_build;
mod first_builds;
mod generator;
mod larger_spec;
mod machine;
mod run_time;
mod tools;

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use clap::ValueEnum;

use crate::{Result, cargo, workspace};

#[derive(clap::Args)]
pub struct Args {
    /// Measure only these rows
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<Row>,
    /// The runs behind each median. A cold build runs once.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Only show that everything works: a tenth of the rows, and a cold build without TLS
    #[arg(long)]
    quick: bool,
    /// Measure nothing; run the linters and type checkers on the Node and Python clients
    #[arg(long, conflicts_with_all = ["only", "rounds", "quick"])]
    lint: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Row {
    /// 2,000 small signed calls
    Calls,
    /// 100,000 products in pages of 1,000
    Products,
    /// 20,000 orders with items, charges and payments
    Orders,
    /// 10,000 products at 50 ms a request
    Latency,
    /// 10,000 products for a caller as slow as the store
    Overlap,
    /// 10,000 price updates in multicalls
    Updates,
    /// A mirror's first pass over 100,000 and 1,000,000 products
    Mirror,
    /// The `export` example on 100,000 products
    Export,
    /// Peak memory on the products and the orders, and on a tenth of them
    Memory,
    /// A first debug build of miva-functions against that of its dependencies
    ColdBuild,
    /// What a fresh checkout compiles for the quick start, and for `cargo xtask codegen`
    FirstBuilds,
    /// The size of the generated code
    Lines,
    /// The generator against rustfmt, and on ten times the spec
    Codegen,
}

pub fn run(args: &Args) -> Result {
    let home = cargo::target_dir(&cargo::metadata()?)?.join("bench");
    fs::create_dir_all(&home).map_err(|cause| format!("cannot make {}: {cause}", home.display()))?;
    if args.lint {
        tools::lint(&home)?;
        return Ok(ExitCode::SUCCESS);
    }
    workspace::print(&format!("Machine: {}.\n\n", machine::describe()?))?;
    if args.quick {
        workspace::print("A quick run. The targets are set for the full size, so its verdicts mean little.\n\n")?;
    }
    let rows = if args.only.is_empty() { Row::value_variants() } else { &args.only };
    let is_run_time = |row: &Row| !matches!(row, Row::ColdBuild | Row::FirstBuilds | Row::Lines | Row::Codegen);
    let run_time_rows: Vec<_> = rows.iter().copied().filter(is_run_time).collect();
    if !run_time_rows.is_empty() {
        run_time::run(args, &run_time_rows, &home)?;
    }
    let mut table = Table::default();
    // A row that fails must not cost those before it, which took minutes.
    let measured = measure_builds(args, rows, &home, &mut table);
    if !table.0.is_empty() {
        let head = "| Measure | Figures | Target | Measured | Result |\n|---|---|---|--:|---|";
        workspace::print(&format!("## Build time\n\n{head}\n{}", table.0))?;
    }
    measured.map(|()| ExitCode::SUCCESS)
}

fn measure_builds(args: &Args, rows: &[Row], home: &Path, table: &mut Table) -> Result<()> {
    if rows.contains(&Row::ColdBuild) {
        cold_build::measure(args, home, table)?;
    }
    if rows.contains(&Row::FirstBuilds) {
        first_builds::measure(home, table)?;
    }
    if rows.contains(&Row::Lines) {
        generator::lines(table)?;
    }
    if rows.contains(&Row::Codegen) {
        generator::time(args.rounds, home, table)?;
    }
    Ok(())
}

/// The rows of the build-time table.
#[derive(Default)]
struct Table(String);

impl Table {
    fn row(&mut self, measure: &str, figures: &str, measured: f64, limit: f64, show: fn(f64) -> String) {
        let verdict = if measured <= limit { "met" } else { "**missed**" };
        self.0 += &format!("| {measure} | {figures} | at most {} | {} | {verdict} |\n", show(limit), show(measured));
    }

    fn count(&mut self, measure: &str, figures: &str, count: usize, limit: usize) {
        self.row(measure, figures, count as f64, limit as f64, |count| format!("{count:.0}"));
    }

    fn ratio(&mut self, measure: &str, seconds: f64, baseline: f64, limit: f64) {
        let figures = format!("{seconds:.2} s to {baseline:.2} s");
        self.row(measure, &figures, seconds / baseline, limit, |ratio| format!("{ratio:.3}×"));
    }
}

/// Copies a folder's own files, and none of its subfolders.
fn copy_files(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from).map_err(|cause| format!("cannot read {}: {cause}", from.display()))? {
        let entry = entry?;
        if entry.path().is_file() {
            fs::copy(entry.path(), to.join(entry.file_name()))?;
        }
    }
    Ok(())
}
