//! Checks on the resolved model. A spec that passes them generates code that compiles.

mod changes;
mod collisions;
mod nesting;
mod rules;
mod tags;

use crate::diagnostics::Faults;
use crate::model::Spec;

pub(crate) fn check(spec: &Spec, faults: &Faults) {
    changes::check(spec, faults);
    collisions::check(spec, faults);
    nesting::check(spec, faults);
    rules::check(spec, faults);
    tags::check(spec, faults);
}
