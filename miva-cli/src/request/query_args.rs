//! What a user asks of a list, by flags or by the keys `Filter`, `Sort`, `Count` and `Offset`.

use miva_core::Json;
use serde::Deserialize;

use super::filter::Condition;
use super::tables::Table;
use super::value::{Members, plain_text};

#[derive(Default, clap::Args)]
#[command(next_help_heading = "Lists")]
pub struct QueryArgs {
    /// Keep the rows that match, as in 'price>10', 'name~tee' or 'code in A,B'; all that are given must hold
    ///
    /// The operators are = != < <= > >= ~ (contains) and !~, or the store's own: EQ, NE, GT, GE, LT, LE, CO, NC,
    /// LIKE, NOTLIKE, IN, NOT_IN, TRUE, FALSE and NULL. A named filter is NAME=VALUE.
    #[arg(long, short, value_name = "CONDITION")]
    filter: Vec<Condition>,
    /// Ask for these on-demand columns
    #[arg(long, short, value_name = "NAME", value_delimiter = ',', visible_alias = "columns")]
    column: Vec<String>,
    /// Sort by this field; a leading - reverses it
    #[arg(long, short, value_name = "FIELD", allow_hyphen_values = true)]
    sort: Option<String>,
    /// The most rows to get; with --all, the size of a page
    #[arg(long, value_name = "ROWS")]
    count: Option<u32>,
    /// Skip this many rows
    #[arg(long, value_name = "ROWS")]
    offset: Option<u64>,
}

pub(super) struct ListQuery {
    /// Of each group, one condition must hold.
    pub groups: Vec<Vec<Condition>>,
    pub named_filters: Members,
    pub columns: Vec<String>,
    pub sort: Option<String>,
    pub count: Option<u32>,
    pub offset: Option<u64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FilterEntry {
    name: String,
    value: Json,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SearchEntry {
    field: String,
    operator: String,
    value: Option<Json>,
}

impl QueryArgs {
    /// The flags, together with the list's keys, which it takes out of `given` unless they are among the `params`.
    pub(super) fn take_from(&self, given: &mut Members, params: &Table) -> Result<ListQuery, String> {
        let mut take = |name: &str| {
            let at = given.iter().position(|(key, _)| key == name && params.known_key(name).is_none())?;
            Some(given.remove(at).1)
        };
        let mut query = ListQuery {
            groups: self.filter.iter().map(|condition| vec![condition.clone()]).collect(),
            named_filters: Members::new(),
            columns: self.column.clone(),
            sort: one_of(self.sort.clone(), "Sort", take("Sort"))?,
            count: one_of(self.count, "Count", take("Count"))?,
            offset: one_of(self.offset, "Offset", take("Offset"))?,
        };
        if let Some(filter) = take("Filter") {
            let entries: Vec<FilterEntry> =
                filter.decode().map_err(|_| "takes as `Filter` a list of objects with `name` and `value`")?;
            entries.into_iter().try_for_each(|entry| query.add(entry))?;
        }
        Ok(query)
    }
}

/// Errors here finish a sentence that starts with the function's name.
fn one_of<T: std::str::FromStr>(flag: Option<T>, key: &str, json: Option<Json>) -> Result<Option<T>, String> {
    let Some(json) = json else { return Ok(flag) };
    if flag.is_some() {
        return Err(format!("takes `{key}` or --{}, not both", key.to_lowercase()));
    }
    let value = plain_text(&json).and_then(|text| text.parse().ok());
    value.map(Some).ok_or_else(|| format!("takes as `{key}` only what --{} would", key.to_lowercase()))
}

impl ListQuery {
    fn add(&mut self, entry: FilterEntry) -> Result<(), String> {
        const NESTED: &str = "takes in `Filter` `search` and `search_AND` groups, but no `search_OR` or `SUBWHERE`";
        match entry.name.as_str() {
            "ondemandcolumns" => {
                let columns = entry.value.decode::<Vec<String>>();
                self.columns.extend(columns.map_err(|_| "takes as `ondemandcolumns` a list of names")?);
            }
            "search" | "search_AND" => {
                let searches = entry.value.decode::<Vec<SearchEntry>>();
                let searches =
                    searches.map_err(|_| "takes as a search a list of objects with `field` and `operator`")?;
                let mut group = Vec::new();
                for SearchEntry { field, operator, value } in searches {
                    let value = value.map_or(Some(String::new()), |value| plain_text(&value));
                    let value = value.ok_or_else(|| match operator.as_str() {
                        "SUBWHERE" => NESTED.to_owned(),
                        _ => format!("takes as the value for `{field}` text or a number; a list is text with commas"),
                    })?;
                    group.push(Condition { field, operator: operator.to_ascii_uppercase(), value });
                }
                self.groups.push(group);
            }
            "search_OR" => return Err(NESTED.to_owned()),
            _ => self.named_filters.push((entry.name, entry.value)),
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty() && self.named_filters.is_empty() && self.columns.is_empty() && self.sort.is_none()
    }
}
