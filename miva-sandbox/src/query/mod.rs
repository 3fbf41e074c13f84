//! List queries: `Filter`, `Sort`, `Offset` and `Count`.

mod condition;
mod entry;
mod keyword;
mod read;
mod sort_key;

use self::condition::Group;
pub(crate) use self::condition::like;
use self::sort_key::SortKey;
use crate::json::{Json, object};
use crate::spec::Function;

/// How the name of a custom field starts, as a column and as a search field.
pub(crate) const CUSTOM_FIELD: &str = "CustomField_Values:";
/// The code with which `SQL_Count` reports SQL that the database refused.
const SQL_ERROR: &str = "MER-DBE-SQL-00001";

/// What the meaning of a query depends on, beside the spec.
pub(crate) trait StoreFacts {
    /// How to search the first custom field that `key` names, among those of the function's rows.
    fn custom_field(&self, function: &Function, key: &str) -> Option<CustomSearch>;

    fn tracks_stock(&self) -> bool;

    /// Whether `key` names what variants choose for an inventory attribute, as `option_code_7_0` does.
    fn is_variant_choice(&self, key: &str) -> bool;
}

/// The kinds of custom field that the server searches differently.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CustomSearch {
    Text,
    Checkbox,
    Multitext,
    /// The checkbox that says whether an order is in a queue.
    Queue,
}

/// A row whose id and update time are at hand, as if they had an index.
pub(crate) trait Indexed {
    fn id(&self) -> i64;

    fn updated(&self) -> i64;
}

/// The on-demand columns that a call asked for.
pub(crate) enum Columns {
    Named(Vec<String>),
    All,
}

impl Columns {
    pub(crate) fn of(names: &[&str]) -> Self {
        Self::Named(names.iter().map(|&name| name.to_owned()).collect())
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Self::Named(names) if names.is_empty())
    }

    pub(crate) fn has(&self, column: &str) -> bool {
        match self {
            Self::Named(names) => names.iter().any(|name| name.eq_ignore_ascii_case(column)),
            Self::All => true,
        }
    }

    /// Those named with this start.
    pub(crate) fn starting<'a>(&'a self, start: &'a str) -> impl Iterator<Item = &'a str> {
        let names = match self {
            Self::Named(names) => names.as_slice(),
            Self::All => &[],
        };
        let names = names.iter().map(String::as_str);
        names.filter(move |name| name.starts_with(start))
    }
}

impl Default for Columns {
    fn default() -> Self {
        Self::Named(Vec::new())
    }
}

#[derive(Default)]
pub(crate) struct Query {
    conditions: Group,
    sort: Option<String>,
    descending: bool,
    /// A negative one skips no rows, and is still what the reply shows.
    pub(crate) start_offset: i64,
    /// `None` means all rows.
    pub(crate) count: Option<usize>,
    pub(crate) columns: Columns,
    /// The function's own filters that were given, each with its value.
    named: Vec<(String, Json)>,
    /// Whether `Filter` has a search group, even an empty one.
    pub(crate) has_search: bool,
}

impl Query {
    /// The rows that match, out of `rows` in order of id. Conditions on the id and on `dt_updated` narrow the search
    /// as an index would, which keeps paging through a big table quick.
    pub(crate) fn search<'a, T: Indexed>(&self, rows: &'a [T], value: impl Fn(&T, &str) -> Json) -> Vec<&'a T> {
        let bounds = self.conditions.bounds();
        let rows = &rows[rows.partition_point(|row| row.id() < *bounds.ids.start())..];
        let rows = &rows[..rows.partition_point(|row| row.id() <= *bounds.ids.end())];
        if bounds.is_whole_condition && bounds.updated == (i64::MIN..=i64::MAX) {
            return rows.iter().collect();
        }
        let updated = rows.iter().filter(|row| bounds.updated.contains(&row.updated()));
        if bounds.is_whole_condition { updated.collect() } else { self.filter(updated, value) }
    }

    pub(crate) fn filter<'a, T>(
        &self,
        rows: impl Iterator<Item = &'a T>,
        value: impl Fn(&T, &str) -> Json,
    ) -> Vec<&'a T> {
        rows.filter(|row| self.conditions.holds(&|field| value(row, field))).collect()
    }

    /// Sorts rows that are in order of id. `default` breaks ties, and is reversed with the rest.
    pub(crate) fn sort<T>(&self, rows: &mut [&T], default: &str, value: impl Fn(&T, &str) -> Json) {
        let fields = self.sort.as_deref().into_iter().chain([default]);
        let fields: Vec<&str> = fields.take_while(|&field| field != "id").collect();
        if !fields.is_empty() {
            rows.sort_by_cached_key(|row| {
                let keys = fields.iter().map(|field| SortKey::of(&value(row, field)));
                keys.collect::<Vec<_>>()
            });
        }
        if self.descending {
            rows.reverse();
        }
    }

    /// The value of each of the function's own filters that has this name.
    pub(crate) fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Json> {
        self.named.iter().filter(move |(given, _)| given == name).map(|(_, value)| value)
    }

    /// How many rows to skip.
    pub(crate) fn offset(&self) -> usize {
        self.start_offset.try_into().unwrap_or(0)
    }

    /// The rows that `Offset` and `Count` select.
    pub(crate) fn window<'a, T>(&self, rows: &'a [T]) -> &'a [T] {
        let rest = rows.get(self.offset()..).unwrap_or_default();
        self.count.and_then(|count| rest.get(..count)).unwrap_or(rest)
    }

    /// Whether it searches or sorts by a field whose name has this start.
    pub(crate) fn uses_field_starting(&self, start: &str) -> bool {
        self.conditions.tests_field_starting(start) || self.sort.as_ref().is_some_and(|sort| sort.starts_with(start))
    }

    /// A page of SQL that joins a table of `times` rows with no condition, where the count does not join it.
    pub(crate) fn page_of_repeats<T>(&self, rows: &[&T], times: usize, render: impl Fn(&T) -> Json) -> Json {
        /// A store would run out of time before it sent more.
        const MOST_ROWS: usize = 100_000;
        let count = self.count.unwrap_or(MOST_ROWS).min(MOST_ROWS);
        let repeated = (self.offset()..).map_while(|at| rows.get(at.checked_div(times)?));
        let data: Json = repeated.take(count).map(|row| render(row)).collect();
        object! { "total_count": rows.len(), "start_offset": self.start_offset, "data": data }
    }

    pub(crate) fn page<T>(&self, rows: &[&T], render: impl Fn(&T) -> Json) -> Json {
        let data: Json = self.window(rows).iter().map(|row| render(row)).collect();
        object! { "total_count": rows.len(), "start_offset": self.start_offset, "data": data }
    }
}
