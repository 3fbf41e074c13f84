//! Lists of ids, owned or borrowed.

use std::collections::{btree_set, hash_set};
use std::slice;

use super::Value;

/// What a list of ids can be given as: anything that yields `i64`, a borrowed collection such as `&ids`, or `ids.iter()`.
///
/// `Id` is `i64` or `&i64`, and the compiler infers it.
// A bound such as `Item: Borrow<i64>` would be simpler, but could not infer the item of `[]` or of `.map(str::parse)`.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a list of `i64`")]
pub trait IdList<Id> {
    #[doc(hidden)]
    fn into_ids(self) -> Vec<i64>;
}

impl<I: IntoIterator<Item = i64>> IdList<i64> for I {
    fn into_ids(self) -> Vec<i64> {
        self.into_iter().collect()
    }
}

impl<'a, C: ?Sized> IdList<&'a i64> for &'a C
where
    &'a C: IntoIterator<Item = &'a i64>,
{
    fn into_ids(self) -> Vec<i64> {
        self.into_iter().copied().collect()
    }
}

macro_rules! borrowing_iterators {
    ($($module:ident),*) => {$(
        impl<'a> IdList<&'a i64> for $module::Iter<'a, i64> {
            fn into_ids(self) -> Vec<i64> {
                self.copied().collect()
            }
        }
    )*};
}

borrowing_iterators!(slice, btree_set, hash_set);

impl Value {
    pub fn ids<Id>(ids: impl IdList<Id>) -> Self {
        Self::list(ids.into_ids(), Self::Int)
    }
}
