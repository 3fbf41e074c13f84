//! Checks the names of a list query against the spec, since the store would ignore a wrong one, and adds it.

use miva_codegen::__internal::model::{Choice, CustomFieldSupport, Function, Paging, Query, Returns, Spec};
use miva_core::__private::Params;
use miva_core::{Column, Filter, Json, Sort};

use super::filter::Condition;
use super::params::{described, typed};
use super::query_args::ListQuery;
use crate::lookup;

const CUSTOM_FIELD_PREFIX: &str = "CustomField_Values:";

type Result<T> = std::result::Result<T, String>;

pub fn add(spec: &Spec, function: &Function, asked: &ListQuery, mut params: Params) -> Result<Params> {
    let name = &function.path.key;
    let can_page = matches!(function.returns, Returns::Page(_, Paging::Id | Paging::Offset));
    if !can_page && (asked.count.is_some() || asked.offset.is_some()) {
        return Err(format!("the store cannot page {name}, so it takes no count or offset"));
    }
    if let Some(count) = asked.count {
        params = params.count(count);
    }
    if let Some(offset) = asked.offset {
        params = params.offset(offset);
    }
    match &function.query {
        Some(query) => Names { spec, name, query, needed_columns: Vec::new() }.add(asked, params),
        None if asked.is_empty() => Ok(params),
        None => Err(format!("{name} takes no filter, column or sort")),
    }
}

struct Names<'a> {
    spec: &'a Spec,
    name: &'a str,
    query: &'a Query,
    needed_columns: Vec<&'a String>,
}

impl<'a> Names<'a> {
    fn add(mut self, asked: &ListQuery, mut params: Params) -> Result<Params> {
        let mut named_filters = asked.named_filters.clone();
        for group in &asked.groups {
            match &group[..] {
                [named] if named.operator == "EQ" && self.is_named_filter(&named.field) => {
                    named_filters.push((named.field.clone(), Json::from(named.value.as_str())));
                }
                _ => {
                    let filters =
                        group.iter().map(|condition| self.filter(condition, asked)).collect::<Result<Vec<_>>>()?;
                    if let Some(any_of_them) = filters.into_iter().reduce(Filter::or) {
                        params = params.filter(any_of_them);
                    }
                }
            }
        }
        for (at, (key, json)) in named_filters.iter().enumerate() {
            // A request holds one value for each, so the earlier one would be dropped.
            if named_filters[..at].iter().any(|(earlier, _)| earlier == key) {
                return Err(format!("{} takes the named filter `{key}` only once", self.name));
            }
            let all = || self.query.filters.list.iter();
            let unknown = || lookup::unknown(self.name, "named filter", key, all().map(|filter| &*filter.key));
            let filter = all().find(|filter| filter.key == *key).ok_or_else(unknown)?;
            let value = typed(self.spec, &filter.ty, json, &format!("{}: `{key}`", self.name))?;
            params = params.named_filter(described(key, filter), value);
        }
        if let Some(sort) = &asked.sort {
            let reversed = sort.strip_prefix('-');
            let field = reversed.unwrap_or(sort);
            check_custom_field(field)?;
            self.check("sort", field, &self.query.sort, &[CustomFieldSupport::All])?;
            params = params.sort(Sort::<()>::new(field), reversed.is_some());
        }
        for column in &asked.columns {
            use CustomFieldSupport::{All, Columns, SimpleSearch};
            if !column.ends_with(":*") {
                check_custom_field(column)?;
            }
            self.check("column", column, &self.query.columns, &[All, Columns, SimpleSearch])?;
        }
        let columns = asked.columns.iter().chain(self.needed_columns);
        Ok(columns.fold(params, |params, column| params.include(Column::<()>::new(column))))
    }

    fn is_named_filter(&self, key: &str) -> bool {
        let query = self.query;
        query.filters.list.iter().any(|filter| filter.key == key) && query.search.iter().all(|field| field.key != key)
    }

    fn filter(&mut self, condition: &Condition, asked: &ListQuery) -> Result<Filter<()>> {
        let query = self.query;
        if is_custom_field(&condition.field) && query.custom_fields.can_search() {
            check_custom_field(&condition.field)?;
            let is_simple = matches!(condition.operator.as_str(), "EQ" | "IN" | "CO" | "LIKE" | "TRUE")
                && asked.groups.iter().all(|group| group.len() <= 1);
            if query.custom_fields == CustomFieldSupport::SimpleSearch && !is_simple {
                return Err(format!(
                    "{} searches a custom field only by EQ, IN, CO, LIKE or TRUE, with no `or`",
                    self.name
                ));
            }
            self.needed_columns.extend(&query.custom_fields_need);
            return condition.on_custom_field();
        }
        let Some(field) = query.search.iter().find(|field| field.key == condition.field) else {
            let known =
                query.search.iter().map(|field| &*field.key).chain(query.filters.list.iter().map(|named| &*named.key));
            return Err(lookup::unknown(self.name, "search field", &condition.field, known));
        };
        self.needed_columns.extend(&field.needs);
        condition.on_field(self.spec, field).map_err(|problem| format!("{}: {problem}", self.name))
    }

    /// `custom` says which lists take a custom field as this kind of name.
    fn check(&mut self, kind: &str, name: &str, choices: &'a [Choice], custom: &[CustomFieldSupport]) -> Result<()> {
        let is_asked =
            |choice: &&Choice| choice.key.strip_suffix('*').map_or(choice.key == name, |start| name.starts_with(start));
        let needs = match choices.iter().find(is_asked) {
            Some(choice) => &choice.needs,
            None if is_custom_field(name) && custom.contains(&self.query.custom_fields) => {
                &self.query.custom_fields_need
            }
            None => return Err(lookup::unknown(self.name, kind, name, choices.iter().map(|choice| &*choice.key))),
        };
        self.needed_columns.extend(needs);
        Ok(())
    }
}

fn is_custom_field(name: &str) -> bool {
    name.starts_with(CUSTOM_FIELD_PREFIX)
}

/// Refuses the name of a custom field that lacks one of its two codes, as the store would ignore it. Other names pass.
fn check_custom_field(name: &str) -> Result<()> {
    let Some(codes) = name.strip_prefix(CUSTOM_FIELD_PREFIX) else { return Ok(()) };
    let is_code = |code: &str| !code.is_empty() && code != "*";
    match codes.split_once(':') {
        Some((module, field)) if is_code(module) && is_code(field) => Ok(()),
        _ => Err(format!("`{name}` needs a module and a field, as in `{CUSTOM_FIELD_PREFIX}customfields:brand`")),
    }
}
