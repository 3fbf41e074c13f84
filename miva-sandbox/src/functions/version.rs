//! The release whose source the sandbox follows.

use super::{Context, Functions};
use crate::json::object;
use crate::wire::{Outcome, success_with};

pub(super) const FUNCTIONS: Functions = &[("MivaMerchantVersion", version)];

fn version(_: &mut Context<'_>) -> Outcome {
    Ok(success_with(object! { "version": "26.01.01", "major": 26, "minor": 1, "bugfix": 1 }))
}
