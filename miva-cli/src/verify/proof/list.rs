//! The list whose names are being proven.

use miva_codegen::__internal::model::{Function, Spec};

use crate::Result;
use crate::verify::arguments::Arguments;
use crate::verify::probe::{Probe, Rows, can_page};
use crate::verify::store::Store;
use crate::verify::verdict::Doubt;

/// Two rows show an order.
pub const ROWS: usize = 2;
/// The longest list that may come whole for every probe, where the store cannot page.
const MOST_UNPAGED_ROWS: usize = 20;

pub struct List<'a> {
    pub spec: &'a Spec,
    pub function: &'a Function,
    pub arguments: &'a Arguments,
    /// Its rows, with no search.
    pub total: usize,
}

pub type Found = std::result::Result<Rows, Doubt>;

impl List<'_> {
    /// What each probe found, in order.
    pub fn probe(&self, store: &mut Store<'_>, probes: &[Probe]) -> Result<Vec<Found>> {
        if !can_page(self.function) && self.total > MOST_UNPAGED_ROWS {
            return Ok(probes.iter().map(|_| Err(Doubt::TooManyRows)).collect());
        }
        let calls: Vec<_> = probes.iter().map(|probe| probe.call(self.function, self.arguments, ROWS)).collect();
        let answers = store.ask_all(self.function, &calls)?.into_iter();
        Ok(answers.map(|answer| answer.map(|reply| Rows::of(self.function, &reply)).map_err(Doubt::NoAnswer)).collect())
    }
}
