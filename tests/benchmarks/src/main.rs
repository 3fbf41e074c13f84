//! Runs the clients in turn and prints the run-time tables. Start it through `cargo xtask bench`.

use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;

use clap::{Parser, ValueEnum};
use miva_bench::process::{Cost, Server};
use miva_bench::report::Report;
use miva_bench::report::Target::{AtLeast, AtMost};
use miva_bench::{Job, Result, Work, exit};

/// The page size that the `export` example uses for products.
const PRODUCT_PAGE: u32 = 1000;
/// Our client's default.
const SMALL_PAGE: u32 = 250;
/// Our client's default, which the others are given too.
const MULTICALL_LENGTH: u32 = 100;
const LATENCY: Duration = Duration::from_millis(50);

#[derive(Parser)]
struct Args {
    /// The runs of each client on each job
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Use a tenth of the rows
    #[arg(long)]
    quick: bool,
    /// The `export` example, built
    #[arg(long)]
    export: PathBuf,
    /// The Node client, beside its packages
    #[arg(long)]
    node_client: PathBuf,
    /// A Python that has the SDK
    #[arg(long)]
    python: PathBuf,
    /// The Python client
    #[arg(long)]
    python_client: PathBuf,
    #[arg(required = true)]
    rows: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Row {
    Calls,
    Products,
    Orders,
    Latency,
    Overlap,
    Updates,
    Mirror,
    Export,
    Memory,
}

#[derive(Clone, Copy)]
enum Client {
    Ours,
    OurMirror,
    Bare,
    Node,
    Python,
}

const ALL: [Client; 4] = [Client::Ours, Client::Bare, Client::Node, Client::Python];

impl Client {
    fn name(self) -> &'static str {
        match self {
            Self::Ours => "miva-functions",
            Self::OurMirror => "miva-functions, a mirror",
            Self::Bare => "bare reqwest",
            Self::Node => "Node SDK",
            Self::Python => "Python SDK",
        }
    }
}

struct Runner {
    args: Args,
    report: Report,
    lowest_peak: f64,
}

fn main() -> ExitCode {
    exit(Runner { args: Args::parse(), report: Report::default(), lowest_peak: f64::INFINITY }.run())
}

impl Runner {
    fn run(mut self) -> Result {
        let scale = if self.args.quick { 10 } else { 1 };
        if self.wants(Row::Calls) {
            let job = Job::new(Work::Calls, 2000 / scale, 1);
            let [ours, bare, ..] = self.compare(&job, ALL)?;
            self.report.target(&title(&job), "CPU, ours to bare", AtMost(1.1), ours.cpu / bare.cpu);
        }
        self.read_all(Row::Products, &Job::new(Work::Products, 100_000 / scale, PRODUCT_PAGE))?;
        self.read_all(Row::Orders, &Job::new(Work::Orders, 20_000 / scale, SMALL_PAGE))?;
        if self.wants(Row::Latency) {
            let job = Job { concurrency: 4, latency: LATENCY, ..Job::new(Work::Products, 10_000 / scale, SMALL_PAGE) };
            let [ours, _, node, python] = self.compare(&job, ALL)?;
            self.report.target(&title(&job), "Wall, Node to ours", AtLeast(3.0), node.wall / ours.wall);
            self.report.target(&title(&job), "Wall, Python to ours", AtLeast(3.0), python.wall / ours.wall);
        }
        if self.wants(Row::Overlap) {
            self.overlap(&Job::new(Work::Products, 10_000 / scale, SMALL_PAGE))?;
        }
        if self.wants(Row::Updates) {
            self.updates(&Job::new(Work::Updates, 10_000 / scale, MULTICALL_LENGTH))?;
        }
        if self.wants(Row::Mirror) {
            self.mirror(&Job::new(Work::Products, 100_000 / scale, PRODUCT_PAGE))?;
        }
        if self.wants(Row::Export) {
            let job = Job::new(Work::Export, 100_000 / scale, PRODUCT_PAGE);
            let [ours, bare, node] = self.compare(&job, [Client::Ours, Client::Bare, Client::Node])?;
            self.judge_speed(&job, ours, bare, node);
        }
        self.check_peaks()?;
        println!("Medians of {} interleaved rounds. Every client read the server's totals.\n", self.args.rounds);
        println!("{}", self.report);
        Ok(())
    }

    fn wants(&self, row: Row) -> bool {
        self.args.rows.contains(&row)
    }

    /// The speed and the memory of reading a whole table, which share their runs.
    fn read_all(&mut self, row: Row, job: &Job) -> Result {
        let [ours, bare] = if self.wants(row) {
            let [ours, bare, node, _] = self.compare(job, ALL)?;
            self.judge_speed(job, ours, bare, node);
            [ours, bare]
        } else if self.wants(Row::Memory) {
            self.compare(job, [Client::Ours, Client::Bare])?
        } else {
            return Ok(());
        };
        if self.wants(Row::Memory) {
            let [tenth, _] = self.compare(&Job { rows: job.rows / 10, ..*job }, [Client::Ours, Client::Bare])?;
            let title = title(job);
            self.report.target(&title, "Peak, ours to bare", AtMost(2.0), ours.memory / bare.memory);
            self.report.target(&title, "Peak, all rows to a tenth", AtMost(1.25), ours.memory / tenth.memory);
        }
        Ok(())
    }

    /// Whether the waits on the store and on the caller's own work overlap, or add up.
    fn overlap(&mut self, job: &Job) -> Result {
        let [store_alone] = self.compare(&Job { latency: LATENCY, ..*job }, [Client::Ours])?;
        let [caller_alone] = self.compare(&Job { caller: LATENCY, ..*job }, [Client::Ours])?;
        let job = Job { latency: LATENCY, caller: LATENCY, ..*job };
        let [both] = self.compare(&job, [Client::Ours])?;
        let slower = store_alone.wall.max(caller_alone.wall);
        self.report.target(&title(&job), "Wall, to the slower side alone", AtMost(1.15), both.wall / slower);
        Ok(())
    }

    fn updates(&mut self, job: &Job) -> Result {
        let [ours, bare] = self.compare(job, [Client::Ours, Client::Bare])?;
        self.report.target(&title(job), "CPU, ours to bare", AtMost(1.5), ours.cpu / bare.cpu);
        let job = Job { latency: LATENCY, concurrency: 4, ..*job };
        let [ours, node, python] = self.compare(&job, [Client::Ours, Client::Node, Client::Python])?;
        self.report.target(&title(&job), "Wall, Node to ours", AtLeast(3.0), node.wall / ours.wall);
        self.report.target(&title(&job), "Wall, Python to ours", AtLeast(3.0), python.wall / ours.wall);
        Ok(())
    }

    fn mirror(&mut self, job: &Job) -> Result {
        let [stream, mirror] = self.compare(job, [Client::Ours, Client::OurMirror])?;
        self.report.target(&title(job), "CPU, a mirror's first pass to a stream", AtMost(1.5), mirror.cpu / stream.cpu);
        let large = Job { rows: job.rows * 10, ..*job };
        let [tenfold] = self.compare(&large, [Client::OurMirror])?;
        self.report.target(
            &title(&large),
            "Wall, a mirror's to that of a tenth",
            AtMost(12.0),
            tenfold.wall / mirror.wall,
        );
        let bytes_a_row = tenfold.memory * f64::from(1 << 20) / f64::from(large.rows);
        self.report.target(&title(&large), "Peak, a mirror's to one byte a row", AtMost(100.0), bytes_a_row);
        Ok(())
    }

    fn judge_speed(&mut self, job: &Job, ours: Cost, bare: Cost, node: Cost) {
        let limit = if job.work == Work::Products { 0.9 } else { 1.2 };
        self.report.target(&title(job), "CPU, ours to bare", AtMost(limit), ours.cpu / bare.cpu);
        self.report.target(&title(job), "Wall, Node to ours", AtLeast(2.5), node.wall / ours.wall);
    }

    /// Each client's medians. Every round starts with another client, so that none always follows the same one.
    fn compare<const N: usize>(&mut self, job: &Job, clients: [Client; N]) -> Result<[Cost; N]> {
        let title = title(job);
        eprintln!("{title}");
        let server = Server::start(&sibling("bench-server")?, job)?;
        let mut runs = clients.map(|_| Vec::new());
        for round in 0..usize::from(self.args.rounds) {
            for index in (0..N).map(|turn| (round + turn) % N) {
                let cost = server.measure(self.command(clients[index], job)?);
                let cost = cost.map_err(|error| format!("{title}, {}: {error}", clients[index].name()))?;
                self.lowest_peak = self.lowest_peak.min(cost.memory);
                runs[index].push(cost);
            }
        }
        for (client, runs) in clients.iter().zip(&runs) {
            self.report.figures(&title, client.name(), runs);
        }
        Ok(runs.map(|runs| Cost::median(&runs)))
    }

    fn command(&self, client: Client, job: &Job) -> Result<Command> {
        let (program, first) = match client {
            Client::Ours if job.work == Work::Export => {
                let mut example = Command::new(&self.args.export);
                example.arg("products");
                return Ok(example);
            }
            Client::Ours => (sibling("bench-ours")?, None),
            Client::OurMirror => {
                let mut mirror = Command::new(sibling("bench-ours")?);
                mirror.args(Job { work: Work::Mirror, ..*job }.args());
                return Ok(mirror);
            }
            Client::Bare => (sibling("bench-bare")?, None),
            Client::Node => ("node".into(), Some(&self.args.node_client)),
            Client::Python => (self.args.python.clone(), Some(&self.args.python_client)),
        };
        let mut command = Command::new(program);
        command.args(first).args(job.args());
        Ok(command)
    }

    /// A child inherits its parent's peak. One that does nothing shows that floor, which all clients must be above.
    fn check_peaks(&self) -> Result {
        let floor = Cost::of(Command::new(std::env::current_exe()?).arg("--help").stdout(Stdio::null()))?.memory;
        if self.lowest_peak <= floor {
            return Err(format!("a client's peak memory is hidden by the {floor:.1} MiB of this runner").into());
        }
        Ok(())
    }
}

fn sibling(program: &str) -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name(format!("{program}{}", std::env::consts::EXE_SUFFIX)))
}

fn title(job: &Job) -> String {
    let [rows, page] = [job.rows, job.page_size].map(with_commas);
    let mut title = match job.work {
        Work::Calls => format!("{rows} small signed calls"),
        Work::Updates => format!("{rows} price updates, multicalls of {page}"),
        Work::Products | Work::Mirror => format!("{rows} products, pages of {page}"),
        Work::Orders => format!("{rows} orders, pages of {page}"),
        Work::Export => format!("`export` of {rows} products"),
    };
    if !job.latency.is_zero() {
        title += &format!(", {} ms latency", job.latency.as_millis());
    }
    if !job.caller.is_zero() {
        title += &format!(", a caller of {} ms a page", job.caller.as_millis());
    }
    if job.concurrency > 1 {
        title += &format!(", {} in flight", job.concurrency);
    }
    title
}

fn with_commas(number: u32) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", with_commas(number / 1000), number % 1000) }
}
