//! Adds a list query by its names, which the core's table must have, since the store would ignore a wrong one.

use miva_codegen::__internal::model::{Paging, Query, Returns};
use miva_core::{Column, Filter, Json, Sort};
use miva_model::request::Params;
use miva_model::request::query::untyped;

use super::filter::Condition;
use super::query_args::ListQuery;
use super::{CUSTOM_FIELD_PREFIX, Callable, Fault};
use crate::lookup;

impl Callable {
    pub(super) fn add_query(&self, asked: &ListQuery, mut params: Params) -> Result<Params, Fault> {
        let can_page = matches!(self.function.returns, Returns::Page(_, Paging::Id | Paging::Offset));
        if !can_page && (asked.count.is_some() || asked.offset.is_some()) {
            return Err(Fault::new("takes no count or offset, as the store cannot page it"));
        }
        params = asked.count.into_iter().fold(params, Params::count);
        params = asked.offset.into_iter().fold(params, Params::offset);
        let Some(query) = &self.function.query else {
            return if asked.is_empty() { Ok(params) } else { Err(Fault::new("takes no filter, column or sort")) };
        };
        params = self.add_filters(query, asked, params)?;
        if let Some(sort) = &asked.sort {
            let reversed = sort.strip_prefix('-');
            let field = reversed.unwrap_or(sort);
            check_custom_field(field)?;
            untyped::check_sort(self.names, field)?;
            params = params.sort(Sort::<()>::new(field), reversed.is_some());
        }
        for column in &asked.columns {
            if !column.ends_with(":*") {
                check_custom_field(column)?;
            }
            untyped::check_column(self.names, column)?;
            params = params.include(Column::<()>::new(column));
        }
        Ok(params)
    }

    fn add_filters(&self, query: &Query, asked: &ListQuery, mut params: Params) -> Result<Params, Fault> {
        let filter_keys = || query.filters.list.iter().map(|filter| filter.key.as_str());
        let is_named_filter =
            |key: &str| filter_keys().any(|own| own == key) && query.search.iter().all(|field| field.key != key);
        let mut named_filters = asked.named_filters.clone();
        for group in &asked.groups {
            match &group[..] {
                [named] if named.operator == "EQ" && is_named_filter(&named.field) => {
                    named_filters.push((named.field.clone(), Json::from(named.value.as_str())));
                }
                _ => {
                    let filters = group.iter().map(|condition| self.filter(query, condition));
                    let any_of_them = filters.collect::<Result<Vec<_>, _>>()?.into_iter().reduce(Filter::or);
                    params = any_of_them.into_iter().fold(params, Params::filter);
                }
            }
        }
        for (at, (key, json)) in named_filters.iter().enumerate() {
            // A request holds one value for each, so the earlier one would be dropped.
            if named_filters[..at].iter().any(|(earlier, _)| earlier == key) {
                return Err(format!("takes the named filter `{key}` only once").into());
            }
            let row = self.named_filters.rows.iter().find(|row| row.spec.key == *key);
            let row = row.ok_or_else(|| lookup::has_no("named filter", key, filter_keys()))?;
            let value = self.typed(&row.spec.ty, json).map_err(|fault| fault.under(key))?;
            params = params.named_filter(row.param.clone(), value);
        }
        Ok(params)
    }

    fn filter(&self, query: &Query, condition: &Condition) -> Result<Filter<()>, Fault> {
        if condition.field.starts_with(CUSTOM_FIELD_PREFIX) && query.custom_fields.can_search() {
            check_custom_field(&condition.field)?;
            return condition.on_custom_field();
        }
        let Some(field) = query.search.iter().find(|field| field.key == condition.field) else {
            let known =
                query.search.iter().map(|field| &*field.key).chain(query.filters.list.iter().map(|named| &*named.key));
            return Err(lookup::has_no("search field", &condition.field, known).into());
        };
        condition.on_field(self, field)
    }
}

/// `CustomField::new` takes two codes, and the store would ignore a name that lacks one. Other names pass.
fn check_custom_field(name: &str) -> Result<(), Fault> {
    let Some(codes) = name.strip_prefix(CUSTOM_FIELD_PREFIX) else { return Ok(()) };
    let is_code = |code: &str| !code.is_empty() && code != "*";
    match codes.split_once(':') {
        Some((module, field)) if is_code(module) && is_code(field) => Ok(()),
        _ => Err(Fault::new(format!("needs a module and a field, as in `{CUSTOM_FIELD_PREFIX}customfields:brand`"))
            .under(name)),
    }
}
