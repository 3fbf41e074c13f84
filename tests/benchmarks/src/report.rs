//! The Markdown tables.

use std::fmt::{self, Display};

use crate::process::Cost;

/// A limit on a ratio.
#[derive(Clone, Copy)]
pub enum Target {
    /// The ratio may not be higher.
    AtMost(f64),
    /// The ratio may not be lower.
    AtLeast(f64),
}

/// The figures of each client, and how they compare with the targets.
#[derive(Default)]
pub struct Report {
    figures: String,
    targets: String,
}

impl Report {
    /// Adds a client's medians, and its fastest and slowest run to show the noise.
    pub fn figures(&mut self, work: &str, client: &str, runs: &[Cost]) {
        let Cost { wall, cpu, memory } = Cost::median(runs);
        let walls = || runs.iter().map(|run| run.wall);
        let fastest = walls().fold(wall, f64::min);
        let slowest = walls().fold(wall, f64::max);
        self.figures +=
            &format!("| {work} | {client} | {wall:.3} | {fastest:.3} to {slowest:.3} | {cpu:.3} | {memory:.1} |\n");
    }

    /// Adds a verdict.
    pub fn target(&mut self, work: &str, compared: &str, target: Target, ratio: f64) {
        let (bound, limit, met) = match target {
            Target::AtMost(limit) => ("at most", limit, ratio <= limit),
            Target::AtLeast(limit) => ("at least", limit, ratio >= limit),
        };
        let verdict = if met { "met" } else { "**missed**" };
        self.targets += &format!("| {work} | {compared} | {bound} {limit}× | {ratio:.2}× | {verdict} |\n");
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "| Work | Client | Wall, s | Range, s | CPU, s | Peak, MiB |\n|---|---|--:|--:|--:|--:|")?;
        writeln!(f, "{}", self.figures)?;
        writeln!(f, "| Work | Ratio | Target | Measured | Result |\n|---|---|---|--:|---|")?;
        f.write_str(&self.targets)
    }
}
