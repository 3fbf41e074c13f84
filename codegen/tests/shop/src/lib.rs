//! A user's crate with bindings of its own. The generator's tests build it and run its tests.

include!(concat!(env!("OUT_DIR"), "/miva/mod.rs"));

#[cfg(test)]
mod calls;
#[cfg(test)]
mod exact_numbers;
#[cfg(test)]
mod mock;
#[cfg(test)]
mod old_names;
#[cfg(test)]
mod own_fields;
#[cfg(test)]
mod records;
#[cfg(test)]
mod tags;
