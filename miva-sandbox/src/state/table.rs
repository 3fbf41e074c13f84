use std::collections::{BTreeSet, HashMap};

use super::{Record, Shape};

/// Records in order of id, which can also be found by their code and by their owner.
#[derive(Clone, Default)]
pub(crate) struct Table {
    rows: Vec<Record>,
    /// The codes are in lower case, unless the table minds case.
    ids_by_code: HashMap<String, i64>,
    minds_case: bool,
    /// The id of each record's owner, then its own.
    ids_by_owner: BTreeSet<(i64, i64)>,
    highest_id: i64,
    highest_display_order: i64,
    /// Whether display order differs from the order of ids.
    is_reordered: bool,
}

impl Table {
    pub(super) fn new(shape: Shape) -> Self {
        Self { minds_case: shape.layout().minds_case, ..Self::default() }
    }

    pub(crate) fn rows(&self) -> &[Record] {
        &self.rows
    }

    /// For changes that leave ids, codes and owners alone.
    pub(crate) fn rows_mut(&mut self) -> &mut [Record] {
        &mut self.rows
    }

    pub(crate) fn next_id(&self) -> i64 {
        self.highest_id + 1
    }

    /// The display order that puts a new record last, if its id would not.
    pub(super) fn next_display_order(&self) -> Option<i64> {
        (self.highest_display_order > self.highest_id).then_some(self.highest_display_order + 1)
    }

    pub(crate) fn is_reordered(&self) -> bool {
        self.is_reordered
    }

    fn position(&self, id: i64) -> Result<usize, usize> {
        // New rows come last, and a big seed adds them by the million.
        if id > self.highest_id {
            return Err(self.rows.len());
        }
        self.rows.binary_search_by_key(&id, |row| row.id)
    }

    pub(crate) fn get(&self, id: i64) -> Option<&Record> {
        self.rows.get(self.position(id).ok()?)
    }

    /// For changes that leave the id, code and owner alone.
    pub(crate) fn get_mut(&mut self, id: i64) -> Option<&mut Record> {
        let at = self.position(id).ok()?;
        self.rows.get_mut(at)
    }

    pub(crate) fn find(&self, code: &str) -> Option<&Record> {
        self.get(*self.ids_by_code.get(&self.indexed(code))?)
    }

    /// The records that belong to `owner_id`, in order of id.
    pub(crate) fn of(&self, owner_id: i64) -> impl Iterator<Item = &Record> {
        let entries = self.ids_by_owner.range((owner_id, i64::MIN)..=(owner_id, i64::MAX));
        entries.filter_map(|&(_, id)| self.get(id))
    }

    /// Among the records that belong to `owner_id`, the one whose `code` is this, ignoring case.
    pub(crate) fn find_of(&self, owner_id: i64, code: &str) -> Option<&Record> {
        self.of(owner_id).find(|record| record.text("code").eq_ignore_ascii_case(code))
    }

    /// The code that `record` wants, as spelled by another record that has it.
    pub(crate) fn taken_code(&self, record: &Record) -> Option<&str> {
        let key = record.shape.layout().code_key?;
        let holder = self.find(record.text(key))?;
        (holder.id != record.id).then(|| holder.text(key))
    }

    /// Adds a record, or replaces the one with its id.
    pub(super) fn save(&mut self, record: Record) {
        let id = record.id;
        let code = self.indexed_code(&record);
        let owner_id = owner_id(&record);
        self.highest_display_order = self.highest_display_order.max(record.display_order());
        let at = match self.position(id) {
            Ok(at) => {
                let old = std::mem::replace(&mut self.rows[at], record);
                self.unindex(&old);
                at
            }
            Err(at) => {
                self.rows.insert(at, record);
                at
            }
        };
        let neighbours = &self.rows[at.saturating_sub(1)..self.rows.len().min(at + 2)];
        self.is_reordered |= !neighbours.is_sorted_by_key(Record::display_order);
        self.ids_by_code.extend(code.map(|code| (code, id)));
        self.ids_by_owner.extend(owner_id.map(|owner_id| (owner_id, id)));
        self.highest_id = self.highest_id.max(id);
    }

    /// Takes out one row. `State::delete` also takes what belongs to it.
    pub(super) fn delete(&mut self, id: i64) -> Option<Record> {
        let record = self.rows.remove(self.position(id).ok()?);
        self.unindex(&record);
        Some(record)
    }

    fn unindex(&mut self, record: &Record) {
        if let Some(code) = self.indexed_code(record) {
            self.ids_by_code.remove(&code);
        }
        if let Some(owner_id) = owner_id(record) {
            self.ids_by_owner.remove(&(owner_id, record.id));
        }
    }

    fn indexed_code(&self, record: &Record) -> Option<String> {
        record.shape.layout().code_key.map(|key| self.indexed(record.text(key)))
    }

    fn indexed(&self, code: &str) -> String {
        if self.minds_case { code.to_owned() } else { code.to_lowercase() }
    }
}

fn owner_id(record: &Record) -> Option<i64> {
    record.shape.layout().owner.map(|(key, _)| record.int(key))
}
