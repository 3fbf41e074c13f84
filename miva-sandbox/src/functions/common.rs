//! The common cases, which an area drives by its tables: insert, update, delete, assign and list.

use super::Context;
use crate::json::Json;
use crate::query::Columns;
use crate::state::{Link, Param, Record, Shape, Table, Type};
use crate::wire::{Need, Outcome, Refusal, success, success_with};

/// How calls give a record that has a unique code.
pub(super) struct Form {
    pub(super) shape: Shape,
    /// The parameters of an insert, in the server's order. An update takes the same, and requires none.
    pub(super) params: &'static [Param],
    /// The parameter that gives the code, and the words before the code in "... 'CODE' already exists".
    pub(super) unique: (&'static str, &'static str),
}

/// The rest of a handler's checks, which may also set columns.
pub(super) type Check = fn(&Context<'_>, &mut Record) -> Result<(), Refusal>;

impl Context<'_> {
    /// A record from the parameters of an insert, not yet saved.
    pub(super) fn read_new(&self, shape: Shape, params: &[Param]) -> Result<Record, Refusal> {
        let mut record = self.state.draft_dated(shape, self.now);
        record.read_params(self.input, params)?;
        Ok(record)
    }

    /// Applies the parameters of an update, given as those of the insert.
    pub(super) fn read_changes(&self, record: &mut Record, params: &[Param]) -> Result<(), Refusal> {
        let relax = |&(param, column, need): &Param| {
            (param, column, if need == Need::Required { Need::NotBlank } else { need })
        };
        record.read_params(self.input, &params.iter().map(relax).collect::<Vec<_>>())
    }

    /// Refuses a code that another record has.
    pub(super) fn check_unique(&self, form: &Form, record: &Record) -> Result<(), Refusal> {
        let (param, words) = form.unique;
        match self.state[form.shape].taken_code(record) {
            Some(code) => Err(Refusal::field(param, format!("{words} '{code}' already exists"))),
            None => Ok(()),
        }
    }

    /// The record that an insert gives, checked and not yet saved.
    pub(super) fn checked_new(&self, form: &Form, check: Check) -> Result<Record, Refusal> {
        let mut record = self.read_new(form.shape, form.params)?;
        self.check_unique(form, &record)?;
        check(self, &mut record)?;
        Ok(record)
    }

    /// The record that an update names, with its changes, checked and not yet saved.
    pub(super) fn checked_change(&self, form: &Form, check: Check) -> Result<Record, Refusal> {
        let mut record = self.named(form.shape)?;
        self.read_changes(&mut record, form.params)?;
        self.check_unique(form, &record)?;
        check(self, &mut record)?;
        Ok(record)
    }

    pub(super) fn insert(&mut self, form: &Form, check: Check) -> Outcome {
        let record = self.checked_new(form, check)?;
        let id = self.state.save(record);
        self.inserted(form.shape, id, form.params)
    }

    pub(super) fn update(&mut self, form: &Form, check: Check) -> Outcome {
        let record = self.checked_change(form, check)?;
        self.state.save(record);
        Ok(success())
    }

    /// The reply to an insert. The server writes it from the parameters, so it shows whole the text that was cut.
    pub(super) fn inserted(&self, shape: Shape, id: i64, params: &[Param]) -> Outcome {
        let Some(record) = self.state[shape].get(id) else {
            return Ok(success());
        };
        let mut row = self.state.render(record, &Columns::of(&["descrip"]));
        for &(param, column, _) in params {
            if let Some((key, Type::Char(width))) = shape.column(column)
                && let Some(text) = self.input.text(param).filter(|text| text.len() > width)
            {
                row.set(key, text);
            }
        }
        Ok(success_with(row))
    }

    pub(super) fn delete(&mut self, shape: Shape) -> Outcome {
        let id = self.named(shape)?.id;
        self.state.delete(shape, id);
        Ok(success())
    }

    /// Deletes the record that a call names. These handlers report success even if it names none.
    pub(super) fn delete_if_found(&mut self, shape: Shape) -> Outcome {
        if let Ok(record) = self.named(shape) {
            self.state.delete(shape, record.id);
        }
        Ok(success())
    }

    /// Does `work` for each id in the list `param`, until time runs out. An id of nothing is no error.
    pub(super) fn process_ids(&mut self, param: &str, mut work: impl FnMut(&mut Self, i64)) -> Outcome {
        self.input.required(param)?;
        let mut ids = self.input.ints(param)?;
        ids.truncate(self.process_limit);
        for &id in &ids {
            work(self, id);
        }
        let mut reply = success();
        reply.push("processed", ids.len());
        Ok(reply)
    }

    pub(super) fn delete_listed(&mut self, shape: Shape, param: &str) -> Outcome {
        self.process_ids(param, |call, id| drop(call.state.delete(shape, id)))
    }

    pub(super) fn assign(&mut self, link: Link) -> Outcome {
        let holder = self.named(link.holder())?.id;
        let member = self.named(link.member())?.id;
        self.set_assigned(link, holder, member)
    }

    /// Makes or undoes an assignment, as `Assigned` says.
    pub(super) fn set_assigned(&mut self, link: Link, holder: i64, member: i64) -> Outcome {
        match (self.input.required("Assigned")?.flag()?, self.state.links.has(link, holder, member)) {
            (true, false) => self.state.links.add(link, holder, member),
            (false, true) => self.state.links.remove(link, holder, member),
            _ => return Ok(success()),
        }
        if link.is_part_of_holder() {
            self.state.mark_updated(link.holder(), holder, self.now);
        }
        Ok(success())
    }

    pub(super) fn list(&self, shape: Shape) -> Outcome {
        let rows = self.select(&self.state[shape], self.default_order(shape), |_| true);
        self.page(&rows, |record, row| self.add_list_columns(record, row))
    }

    /// Lists the records that belong to the one which the call names.
    pub(super) fn list_owned(&self, shape: Shape, owner: Shape) -> Outcome {
        let owner = self.named(owner)?;
        self.list_of(self.state[shape].of(owner.id))
    }

    /// Lists some records, which are in order of id.
    pub(super) fn list_of<'t>(&self, records: impl Iterator<Item = &'t Record>) -> Outcome {
        let mut rows = self.query.filter(records, |record, key| self.state.field(record, key));
        self.query.sort(&mut rows, "id", |record, key| self.state.sort_value(record, key));
        self.page(&rows, |record, row| self.add_list_columns(record, row))
    }

    /// Lists those that are, or could be, assigned to the record which the call names.
    pub(super) fn list_members(&self, link: Link) -> Outcome {
        let holder = self.named(link.holder())?.id;
        let place = |member: &Record| self.state.links.display_order(link, holder, member.id);
        let is_holder = |member: &Record| member.shape == link.holder() && member.id == holder;
        let is_assigned = |member: &Record| (!is_holder(member)).then(|| place(member).is_some());
        let Some(mut rows) = self.select_assigned(link.member(), is_assigned)? else {
            return Ok(success());
        };
        // The holder's own order counts only in a list of nothing but its members.
        if link.is_part_of_holder() && self.input.flag("Unassigned")? != Some(true) {
            self.query.sort(&mut rows, "disp_order", |member, key| match key {
                "disp_order" => place(member).unwrap_or(0).into(),
                _ => self.state.sort_value(member, key),
            });
        } else {
            self.sort(&mut rows, self.default_order(link.member()));
        }
        self.page(&rows, |member, row| {
            row.push("assigned", place(member).is_some());
            self.add_list_columns(member, row);
        })
    }

    /// A page of an assignment list. `is_assigned` gives `None` for a record that the list never shows.
    pub(super) fn assignment_page(
        &self,
        shape: Shape,
        is_assigned: impl Fn(&Record) -> Option<bool>,
        extend: impl Fn(&Record, &mut Json),
    ) -> Outcome {
        let Some(mut rows) = self.select_assigned(shape, &is_assigned)? else {
            return Ok(success());
        };
        self.sort(&mut rows, self.default_order(shape));
        self.page(&rows, |record, row| {
            row.push("assigned", is_assigned(record) == Some(true));
            self.add_list_columns(record, row);
            extend(record, row);
        })
    }

    /// The matching rows in order of id. `None` if the call wants neither kind, for which the server sends no `data`.
    fn select_assigned(
        &self,
        shape: Shape,
        is_assigned: impl Fn(&Record) -> Option<bool>,
    ) -> Result<Option<Vec<&Record>>, Refusal> {
        let assigned = self.input.flag("Assigned")?.unwrap_or(true);
        let unassigned = self.input.flag("Unassigned")?.unwrap_or(false);
        if !assigned && !unassigned {
            return Ok(None);
        }
        let wanted = |is: bool| if is { assigned } else { unassigned };
        let mut rows = self.query.search(self.state[shape].rows(), |record, key| self.state.field(record, key));
        rows.retain(|row| is_assigned(row).is_some_and(wanted));
        Ok(Some(rows))
    }

    /// The rows that pass `keep` and the query's conditions, in the query's order.
    pub(super) fn select<'t>(
        &self,
        table: &'t Table,
        default_order: &str,
        keep: impl Fn(&Record) -> bool,
    ) -> Vec<&'t Record> {
        let mut rows = self.query.search(table.rows(), |record, key| self.state.field(record, key));
        rows.retain(|row| keep(row));
        self.sort(&mut rows, default_order);
        rows
    }

    fn sort(&self, rows: &mut [&Record], default_order: &str) {
        self.query.sort(rows, default_order, |record, key| self.state.sort_value(record, key));
    }

    fn default_order(&self, shape: Shape) -> &'static str {
        match shape {
            Shape::Customer => "login",
            Shape::ImageType => "code",
            Shape::PriceGroup => "highest_priority",
            _ if self.state[shape].is_reordered() => "disp_order",
            _ => "id",
        }
    }

    /// `extend` adds the keys that this list has beside the record's own.
    pub(super) fn page(&self, rows: &[&Record], extend: impl Fn(&Record, &mut Json)) -> Outcome {
        Ok(success_with(self.query.page(rows, |record| {
            let mut row = self.state.render(record, &self.query.columns);
            extend(record, &mut row);
            row
        })))
    }

    /// Adds the keys that a record has in lists, and not where it stands alone.
    fn add_list_columns(&self, record: &Record, row: &mut Json) {
        let key = match record.shape {
            Shape::Category => "parent_category",
            Shape::Customer => "business_title",
            Shape::CreditEntry => "user_name",
            _ => return,
        };
        row.push(key, self.state.field(record, key).text().into_owned());
    }
}
