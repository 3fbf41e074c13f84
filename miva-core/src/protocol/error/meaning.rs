//! What a failure means to the caller, by what the spec says of its function.

use miva_model::function::Info;
use miva_model::wording::Wording;

use super::api::Reason;
use super::{Error, ErrorCode, Outcome, Verdict};

impl Error {
    /// Whether the store's data may differ from what it was before the call. If not, a write can be corrected and
    /// sent again with no look at the store.
    ///
    /// It is true of a write that was applied, is incomplete or has an unknown outcome. It is also true of a refusal
    /// by one of the functions that write one step before they check the next, such as `Order_Create`, which takes
    /// stock first; the message then says what may be left. The spec lists those, and the refusals with which they
    /// stop before their first write. It cannot speak for a [`RawCall`](crate::RawCall), nor for a database that fails
    /// in the middle of a call.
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
    /// That may be any such record, a product's category as well as the product: [`missing_record`](Self::missing_record)
    /// says which. For a list of ids it means that all were tried, and that each one that failed was not found.
    pub fn is_not_found(&self) -> bool {
        if let Some(verdict) = self.tag_verdict() {
            return verdict.is_not_found;
        }
        self.is_refusal_that(|info, code, field, message| {
            *code == ErrorCode::Eof || info.means_not_found(code.as_str(), field, message)
        })
    }

    /// The kind of record that [was not found](Self::is_not_found), such as `"product"` or `"category"`.
    ///
    /// Each request's docs list its kinds. It is `None` if the store's answer does not tell. So insert after a failed
    /// update only if this names the very record that was to be updated.
    pub fn missing_record(&self) -> Option<&str> {
        let api = self.api().filter(|_| self.is_not_found())?;
        let info = self.0.info?;
        let mut records = Vec::new();
        for (code, field, message) in api.reasons() {
            records.extend(info.missing_records(code.as_str(), field, message));
        }
        records.first().copied().filter(|first| records.iter().all(|record| record == first))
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
        let info = self.0.info.filter(|info| info.tag.is_some())?;
        let Some((api, verdict)) = self.api().and_then(|api| Some((api, api.verdict?))) else {
            return Some(Verdict::default());
        };
        Some(listed_fatal_error(info, &api.message).unwrap_or(verdict))
    }

    /// The spec's sentence on what this refusal may have left behind.
    pub(super) fn refusal_leaves(&self) -> Option<&'static str> {
        if let Some(verdict) = self.tag_verdict() {
            return verdict.leaves;
        }
        let api = self.api().filter(|api| api.is_from_function())?;
        let info = self.0.info?;
        let is_early = |&(code, field, message): &Reason<'_>| info.precedes_every_write(code.as_str(), field, message);
        // An entry of a list fails after those before it have gone through.
        info.refusal_leaves.filter(|_| !api.list_errors.is_empty() || !api.reasons().iter().any(is_early))
    }

    /// `means` is given an error's code, the parameter that it names, and its message.
    fn is_refusal_that(&self, means: impl Fn(&Info, &ErrorCode, Option<&str>, &str) -> bool) -> bool {
        let Some(api) = self.api().filter(|api| api.is_from_function()) else { return false };
        let Some(info) = self.0.info else { return false };
        let means = |&(code, field, message): &Reason<'_>| means(info, code, field, message);
        if api.list_errors.is_empty() {
            return api.reasons().iter().any(means);
        }
        // A caller who passes over "not found" must not pass over another failure, or ids that were not reached.
        api.reasons().iter().all(means) && self.unhandled_ids().is_empty()
    }
}

/// Some tags log a plain refusal as a fatal error. One that the spec lists by its code counts as any other complaint.
fn listed_fatal_error(info: &Info, log: &str) -> Option<Verdict> {
    let is_in = |wordings: &[Wording]| wordings.iter().any(|wording| wording.matches_fatal(log));
    let is_not_found = is_in(info.wordings.not_found);
    let is_already_exists = is_in(info.wordings.already_exists);
    let is_harmless = is_in(info.tag?.harmless);
    let leaves = info.refusal_leaves.filter(|_| !is_harmless);
    (is_not_found || is_already_exists || is_harmless).then_some(Verdict { is_not_found, is_already_exists, leaves })
}
