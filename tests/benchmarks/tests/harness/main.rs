//! The harness at a small scale, with the two Rust clients.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use miva_bench::process::{Cost, Server};
use miva_bench::report::{Report, Target};
use miva_bench::{API_TOKEN, Job, Totals, Work};

const OURS: &str = env!("CARGO_BIN_EXE_bench-ours");
const BARE: &str = env!("CARGO_BIN_EXE_bench-bare");

fn serve(job: &Job) -> Server {
    Server::start(Path::new(env!("CARGO_BIN_EXE_bench-server")), job).unwrap()
}

fn client(program: &str, job: &Job) -> Command {
    let mut command = Command::new(program);
    command.args(job.args());
    command
}

#[test]
fn both_clients_read_what_the_server_rendered() {
    let ahead = Job {
        concurrency: 4,
        latency: Duration::from_millis(1),
        caller: Duration::from_millis(5),
        ..Job::new(Work::Products, 200, 20)
    };
    for job in [
        Job::new(Work::Calls, 5, 1),
        Job::new(Work::Products, 45, 20),
        Job::new(Work::Orders, 40, 20),
        Job::new(Work::Updates, 130, 100),
        ahead,
    ] {
        let server = serve(&job);
        assert_eq!(server.ready.totals.rows, u64::from(job.rows));
        for program in [OURS, BARE] {
            assert_eq!(server.measure(client(program, &job)).err().map(|error| error.to_string()), None, "{job:?}");
        }
    }
}

#[test]
fn an_export_is_added_up_from_its_lines() {
    let lines = "{\"id\":3,\"name\":\"Café\",\"price\":1.0005}\n{\"id\":4,\"name\":\"A\",\"price\":\"2\"}\n";
    assert_eq!(Totals::of_export(lines.as_bytes()).unwrap(), Totals { rows: 2, ids: 7, characters: 5, money: 30_005 });
    assert!(Totals::of_export(&br#"{"id":1,"name":"","price":0.30000000000000004}"#[..]).is_err());

    let job = Job::new(Work::Export, 30, 20);
    serve(&job).measure(client(BARE, &job)).unwrap();
}

#[test]
fn a_client_that_does_less_fails_the_run() {
    let server = serve(&Job::new(Work::Calls, 5, 1));
    let error = server.measure(client(OURS, &Job::new(Work::Calls, 4, 1))).unwrap_err().to_string();
    assert!(error.contains("rows: 4") && error.contains("rows: 5"), "{error}");

    let server = serve(&Job::new(Work::Export, 5, 5));
    let error = server.measure(client(OURS, &Job::new(Work::Products, 5, 5))).unwrap_err().to_string();
    assert!(error.contains("this run serves the columns"), "{error}");
}

#[test]
fn the_server_refuses_a_wrong_signature() {
    let job = Job::new(Work::Calls, 1, 1);
    let server = serve(&job);
    let settings = [
        ("MIVA_URL", server.ready.url.as_str()),
        ("MIVA_STORE_CODE", "bench"),
        ("MIVA_API_TOKEN", API_TOKEN),
        ("MIVA_SIGNING_KEY", "d3Jvbmch"),
    ];
    let output = client(BARE, &job).envs(settings).output().unwrap();
    assert!(!output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("not signed"));
}

#[test]
fn the_report_holds_medians_and_verdicts() {
    let runs = [(9.0, 1.0), (1.0, 8.0), (2.0, 2.0), (3.0, 4.0)].map(|(wall, cpu)| Cost { wall, cpu, memory: 7.0 });
    let mut report = Report::default();
    report.figures("even", "c", &runs);
    report.figures("odd", "c", &runs[..3]);
    report.target("w", "low", Target::AtMost(1.2), 1.21);
    report.target("w", "high", Target::AtLeast(1.2), 1.21);
    let text = report.to_string();
    for line in [
        "| even | c | 2.500 | 1.000 to 9.000 | 3.000 | 7.0 |",
        "| odd | c | 2.000 | 1.000 to 9.000 | 2.000 | 7.0 |",
        "| w | low | at most 1.2× | 1.21× | **missed** |",
        "| w | high | at least 1.2× | 1.21× | met |",
    ] {
        assert!(text.contains(line), "{text}");
    }
}
