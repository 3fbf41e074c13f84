//! Reads what a list function can search, sort and include.

use std::collections::VecDeque;

use super::table::{Entry, Node, Table, Value};
use super::{Declared, Parser, Section, precedence};
use crate::diagnostics::Span;
use crate::model::{Choice, CustomFieldSupport, Meta, Operators, Params, Path, Query, Scalar, SearchField};
use crate::names;

const QUERY_KEYS: [&str; 8] =
    ["search", "sort", "sort_keywords", "columns", "filters", "custom_fields", "custom_fields_need", "without"];

/// The query that a table starts from.
#[derive(Clone, Copy)]
enum Base<'a> {
    None,
    /// It names one that was not found, which has been reported.
    Unknown,
    Found(&'a Query),
}

impl<'a> Base<'a> {
    fn query(self) -> Option<&'a Query> {
        match self {
            Self::Found(query) => Some(query),
            Self::None | Self::Unknown => None,
        }
    }
}

impl<'a> Parser<'a> {
    /// Reads a `[queries.X]`, after the one that it extends. `waiting` holds those that extend it.
    pub(super) fn named_query(&mut self, item: &'a Declared<'a>, waiting: &mut Vec<&'a str>) {
        const MAX_CHAIN: usize = 64;
        if self.spec.queries.contains_key(&item.path.key) {
            return;
        }
        let table = self.table(item.entry);
        table.text("doc");
        let mut base = table.text("extends");
        if let Some(declared) = base.clone().and_then(|name| self.declared.get(&(Section::Queries, name))) {
            waiting.push(&item.path.key);
            if waiting.contains(&declared.path.key.as_str()) || waiting.len() > MAX_CHAIN {
                let message = format!("this query extends itself, or a chain of more than {MAX_CHAIN}");
                self.faults.add(table.span_of("extends"), message);
                base = None;
            } else {
                self.named_query(declared, waiting);
            }
        }
        let base = self.base(base, table.span_of("extends"));
        let mut query = self.query(&table, item.path.clone(), base);
        query.changes = self.changes(&table, Some(&query));
        self.spec.queries.insert(item.path.key.clone(), query);
    }

    /// The query that a function names, or one of its own. Every page has one, if only an empty one.
    pub(super) fn function_query(&self, table: &Table<'_>, function: &Path, page_row: Option<&str>) -> Option<Query> {
        let base = self.base(table.text("query"), table.span_of("query"));
        // Each key has to be asked for, or the table reports it as unknown.
        let has_own_keys = QUERY_KEYS.iter().filter(|key| table.get(key).is_some()).count() > 0;
        let is_bare_page = matches!(base, Base::None) && page_row.is_some();
        if !has_own_keys && !is_bare_page {
            return base.query().cloned();
        }
        let path = Path { name: names::query_stem(&function.name).to_owned(), ..function.clone() };
        Some(Query { inline: true, ..self.query(table, path, base) })
    }

    fn base(&self, name: Option<String>, span: Span) -> Base<'_> {
        let Some(name) = name else { return Base::None };
        self.look_up("query", &name, span, |spec| &spec.queries).map_or(Base::Unknown, Base::Found)
    }

    fn query(&self, table: &Table<'_>, path: Path, base: Base<'_>) -> Query {
        let base_is_unknown = matches!(base, Base::Unknown);
        let base = base.query();
        let mut query = Query {
            path,
            span: table.span,
            inline: false,
            extends: base.map(|base| base.path.clone()),
            search: base.map(|base| base.search.clone()).unwrap_or_default(),
            sort: base.map(|base| base.sort.clone()).unwrap_or_default(),
            sort_keywords: match table.get("sort_keywords") {
                Some(_) => table.flag("sort_keywords"),
                None => base.is_some_and(|base| base.sort_keywords),
            },
            columns: base.map(|base| base.columns.clone()).unwrap_or_default(),
            filters: base.map_or_else(Params::default, |base| base.filters.clone()),
            custom_fields: base.map_or(CustomFieldSupport::None, |base| base.custom_fields),
            custom_fields_need: base.map(|base| base.custom_fields_need.clone()).unwrap_or_default(),
            changes: base.and_then(|base| base.changes.clone()),
        };
        // A fault in what was inherited is shown here, as the base may stand in another spec.
        (query.search.iter_mut().map(|field| &mut field.meta))
            .chain(query.sort.iter_mut().chain(&mut query.columns).map(|choice| &mut choice.meta))
            .chain(query.filters.list.iter_mut().map(|filter| &mut filter.meta))
            .for_each(|meta| meta.span = table.span);

        let search: Vec<_> = table.entries("search").iter().filter_map(|entry| self.search_field(entry)).collect();
        for choice in table.items("sort").iter().filter_map(|node| self.sort_field(node)) {
            if choice.key == "*" {
                query.sort.extend(search.iter().map(sort_like));
            } else {
                query.sort.push(choice);
            }
        }
        query.search.extend(search);
        query.columns.extend(table.items("columns").iter().filter_map(|node| self.column(node)));
        query.filters.list.extend(self.param_list(table.entries("filters")));
        match table.get("custom_fields").map(|node| (&node.value, node.span)) {
            None => {}
            Some((Value::Bool(true), _)) => query.custom_fields = CustomFieldSupport::All,
            Some((Value::Bool(false), _)) => query.custom_fields = CustomFieldSupport::None,
            Some((Value::Text(text), _)) if text == "columns" => query.custom_fields = CustomFieldSupport::Columns,
            Some((Value::Text(text), _)) if text == "simple_search" => {
                query.custom_fields = CustomFieldSupport::SimpleSearch;
            }
            Some((_, span)) => self.faults.add(span, "expected true, false, \"columns\" or \"simple_search\""),
        }
        if let Some(node) = table.get("custom_fields_need") {
            query.custom_fields_need = node.texts(self.faults);
            if query.custom_fields == CustomFieldSupport::None && !base_is_unknown {
                self.faults.add(node.span, "`custom_fields_need` needs `custom_fields`");
            }
        }
        if !base_is_unknown {
            self.check_needs(&query, table.span_of("custom_fields_need"));
        }
        for node in table.items("without").iter().filter(|_| !base_is_unknown) {
            self.drop_entry(&mut query, node);
        }
        precedence::in_query(&mut query);
        complete_needs(&mut query);
        query
    }

    fn check_needs(&self, query: &Query, custom_fields_need_span: Span) {
        let columns = || query.columns.iter().map(|column| column.key.as_str());
        let of_search = query.search.iter().map(|field| (&field.needs, field.meta.span));
        let of_choices = query.sort.iter().chain(&query.columns).map(|choice| (&choice.needs, choice.meta.span));
        for (needs, span) in of_search.chain(of_choices).chain([(&query.custom_fields_need, custom_fields_need_span)]) {
            for unknown in needs.iter().filter(|needed| !columns().any(|key| key == *needed)) {
                self.faults.unknown(span, "column", unknown, columns());
            }
        }
    }

    fn search_field(&self, entry: &Entry) -> Option<SearchField> {
        let table = Table::with_shorthand("type", &entry.node, entry.span, self.faults);
        let operators = table.choice("operators", &[("eq", Operators::Eq), ("in", Operators::In)]);
        let field = SearchField {
            key: entry.key.clone(),
            name: names::constant(&table.text("name").unwrap_or_else(|| entry.key.clone())),
            operators: operators.unwrap_or(Operators::All),
            once: table.flag("once"),
            rfc3339: table.flag("rfc3339"),
            several_columns: table.flag("several_columns"),
            null_as_blank: table.flag("null_as_blank"),
            secret: table.flag("secret"),
            needs: table.texts("needs"),
            meta: self.description(&table),
            ty: self.search_type(table.require("type")?)?,
        };
        if field.null_as_blank && (field.once || field.operators != Operators::All) {
            let message = "`null_as_blank` adds a second test of the field, which `once` and `operators` rule out";
            self.faults.add(table.span_of("null_as_blank"), message);
        }
        if field.rfc3339 && field.ty.scalar() != Some(Scalar::Timestamp) {
            self.faults.add(table.span_of("rfc3339"), "only a `timestamp` takes `rfc3339`");
        }
        Some(field)
    }

    fn sort_field(&self, node: &Node) -> Option<Choice> {
        let table = Table::with_shorthand("key", node, node.span, self.faults);
        Some(Choice { computed: table.flag("computed"), ..self.choice(&table)? })
    }

    fn column(&self, node: &Node) -> Option<Choice> {
        let table = Table::with_shorthand("key", node, node.span, self.faults);
        Some(Choice { sparse: table.flag("sparse"), ..self.choice(&table)? })
    }

    fn choice(&self, table: &Table<'_>) -> Option<Choice> {
        let name = table.text("name");
        let meta = self.description(table);
        let needs = table.texts("needs");
        let key = table.required_text("key")?;
        let name = names::camel(name.as_ref().unwrap_or(&key));
        Some(Choice { key, name, needs, sparse: false, computed: false, meta })
    }

    /// Drops the first entry that `node` names, so that one of the query's own can replace an inherited one.
    fn drop_entry(&self, query: &mut Query, node: &Node) {
        fn remove<T>(list: &mut Vec<T>, key: &str, key_of: fn(&T) -> &String) -> Result<(), Vec<String>> {
            let at = list.iter().position(|entry| key_of(entry) == key);
            list.remove(at.ok_or_else(|| list.iter().map(key_of).cloned().collect::<Vec<_>>())?);
            Ok(())
        }
        let Some(text) = node.text(self.faults) else { return };
        let (list, key) = text.split_once('.').unwrap_or((text, ""));
        let removed = match list {
            "search" => remove(&mut query.search, key, |field| &field.key),
            "sort" => remove(&mut query.sort, key, |choice| &choice.key),
            "columns" => remove(&mut query.columns, key, |choice| &choice.key),
            "filters" => remove(&mut query.filters.list, key, |filter| &filter.key),
            _ => return self.faults.add(node.span, "expected `search.`, `sort.`, `columns.` or `filters.` and a name"),
        };
        if let Err(known) = removed {
            self.faults.unknown(node.span, &format!("{list} entry"), key, known.iter().map(String::as_str));
        }
    }
}

fn sort_like(field: &SearchField) -> Choice {
    Choice {
        key: field.key.clone(),
        name: names::camel(&field.name),
        needs: field.needs.clone(),
        sparse: false,
        computed: false,
        meta: Meta { doc: None, ..field.meta.clone() },
    }
}

/// Adds to each `needs` what its columns need in turn, and takes out columns that the query has dropped.
fn complete_needs(query: &mut Query) {
    let columns = query.columns.clone();
    let of_search = query.search.iter_mut().map(|field| &mut field.needs);
    let of_choices = query.sort.iter_mut().chain(&mut query.columns).map(|choice| &mut choice.needs);
    for needs in of_search.chain(of_choices).chain([&mut query.custom_fields_need]) {
        let mut waiting = VecDeque::from(std::mem::take(needs));
        while let Some(key) = waiting.pop_front() {
            if let Some(column) = columns.iter().find(|column| column.key == key && !needs.contains(&key)) {
                waiting.extend(column.needs.iter().cloned());
                needs.push(key);
            }
        }
    }
}
