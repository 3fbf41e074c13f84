//! What a failure means to the caller, by what the spec says of its function.

use super::{ApiError, Error, ErrorCode, Outcome, Verdict};
use miva_model::function::Info;

impl Error {
    /// Whether the store's data may differ from what it was before the call. If not, a write can be corrected and
    /// sent again with no look at the store.
    ///
    /// It is true of a write that was applied, is incomplete or has an unknown outcome. It is also true of a refusal
    /// by one of the functions that write one step before they check the next, such as `Order_Create`, which takes
    /// stock first; the message then says what may be left. The spec lists those. It cannot speak for a
    /// [`RawCall`](crate::RawCall), nor for a database that fails in the middle of a call.
    pub fn may_have_changed_data(&self) -> bool {
        if self.0.info.is_some_and(|info| info.is_read) {
            return false;
        }
        match self.outcome() {
            Outcome::NotSent => false,
            Outcome::Rejected => self.refusal_leaves().is_some(),
            Outcome::Applied | Outcome::Incomplete | Outcome::Unknown => true,
        }
    }

    /// Whether the store refused because a record that the request names does not exist.
    ///
    /// That may be any such record: a product's category as well as the product. For a list of ids it means that all
    /// were tried, and that each one that failed was not found.
    pub fn is_not_found(&self) -> bool {
        if let Some(verdict) = self.tag_verdict() {
            return verdict.is_not_found;
        }
        self.is_refusal_that(|info, code, field, message| {
            *code == ErrorCode::Eof || info.means_not_found(code.as_str(), field, message)
        })
    }

    /// Whether the store refused because the code, login or the like that it was to give a record is taken.
    pub fn is_already_exists(&self) -> bool {
        if let Some(verdict) = self.tag_verdict() {
            return verdict.is_already_exists;
        }
        self.is_refusal_that(|info, code, field, message| info.means_already_exists(code.as_str(), field, message))
    }

    /// The provisioning tag that failed, such as `Queue_Add`. [`function`](Self::function) gives the one that carried it.
    pub fn tag(&self) -> Option<&str> {
        Some(self.0.info?.tag?.name)
    }

    /// `None` unless the call was a tag. An error from outside the log is about the request, and then no tag has run.
    fn tag_verdict(&self) -> Option<Verdict> {
        self.tag()?;
        Some(self.api().and_then(|api| api.verdict).unwrap_or_default())
    }

    /// The spec's sentence on what this refusal may have left behind.
    pub(super) fn refusal_leaves(&self) -> Option<&'static str> {
        if let Some(verdict) = self.tag_verdict() {
            return verdict.leaves;
        }
        let function_ran = self.api().is_some_and(ApiError::is_from_function);
        self.0.info?.refusal_leaves.filter(|_| function_ran)
    }

    /// `means` is given an error's code, the parameter that it names, and its message.
    fn is_refusal_that(&self, means: impl Fn(&Info, &ErrorCode, Option<&str>, &str) -> bool) -> bool {
        let Some(api) = self.api().filter(|api| api.is_from_function()) else { return false };
        let Some(info) = self.0.info else { return false };
        if !api.list_errors.is_empty() {
            // A caller who passes over "not found" must not pass over another failure, or ids that were not reached.
            let all_alike = api.list_errors.iter().all(|entry| means(info, &entry.code, None, &entry.message));
            return all_alike && self.unhandled_ids().is_empty();
        }
        let in_a_field = api.field_errors.iter().any(|at| means(info, &api.code, Some(&at.field), &at.message));
        in_a_field || means(info, &api.code, None, &api.message)
    }
}
