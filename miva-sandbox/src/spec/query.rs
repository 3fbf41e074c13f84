//! Gives a function the entries of its query. The tables hold each entry once, in the query that adds it.

use std::collections::HashMap;

use serde::Deserialize;

use super::{Filter, Function, Search};

/// What a query changes in the one that it extends.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct QueryTable {
    extends: Option<String>,
    /// Inherited entries to drop, such as `sort.code`.
    without: Vec<String>,
    search: Vec<Search>,
    sort: Vec<Choice>,
    columns: Vec<Choice>,
    filters: Vec<Filter>,
    /// Never inherited, and nor is the next.
    sort_keywords: bool,
    custom_fields: Option<String>,
}

/// A sort field or a column.
#[derive(Deserialize)]
struct Choice {
    key: String,
    #[serde(default)]
    needs: Vec<String>,
}

impl Function {
    pub(super) fn take_query(&mut self, named: &HashMap<String, QueryTable>) {
        let own = self.own_query.take();
        if let Some(query) = own.as_ref().or(self.query.as_ref().map(|name| &named[name])) {
            self.apply(query, named);
        }
    }

    fn apply(&mut self, query: &QueryTable, named: &HashMap<String, QueryTable>) {
        if let Some(base) = &query.extends {
            self.apply(&named[base], named);
        }
        for entry in &query.without {
            self.drop_entry(entry);
        }
        self.search.extend_from_slice(&query.search);
        self.filters.extend_from_slice(&query.filters);
        for (choices, keys, needs) in [
            (&query.sort, &mut self.sort, &mut self.sort_needs),
            (&query.columns, &mut self.columns, &mut self.column_needs),
        ] {
            for choice in choices {
                keys.push(choice.key.clone());
                if !choice.needs.is_empty() {
                    needs.insert(choice.key.clone(), choice.needs.clone());
                }
            }
        }
        self.sort_keywords = query.sort_keywords;
        self.custom_fields.clone_from(&query.custom_fields);
    }

    fn drop_entry(&mut self, entry: &str) {
        match entry.split_once('.') {
            Some(("search", key)) => self.search.retain(|field| field.key != key),
            Some(("filters", key)) => self.filters.retain(|filter| filter.key != key),
            Some(("sort", key)) => {
                self.sort.retain(|sort| sort != key);
                self.sort_needs.remove(key);
            }
            Some(("columns", key)) => {
                self.columns.retain(|column| column != key);
                self.column_needs.remove(key);
            }
            _ => unreachable!("the generated spec is well-formed, but drops `{entry}`"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_query_drops_replaces_and_adds_to_what_it_inherits() {
        let named = r#"{
            "Base": {
                "search": [{"key": "id"}, {"key": "tag"}], "filters": [{"key": "Show", "type": "int"}],
                "sort": [{"key": "id"}, {"key": "rank", "needs": ["notes"]}], "custom_fields": "all",
                "columns": [{"key": "notes"}, {"key": "a.b", "needs": ["notes"]}]
            },
            "Middle": {"extends": "Base", "without": ["search.tag", "filters.Show"], "search": [{"key": "due"}]}
        }"#;
        let function = r#"{"own_query": {
            "extends": "Middle", "without": ["columns.notes", "columns.a.b", "sort.rank"],
            "columns": [{"key": "a.b"}], "sort": [{"key": "due", "needs": ["a.b"]}]
        }}"#;
        let mut function: Function = serde_json::from_str(function).unwrap();
        function.take_query(&serde_json::from_str(named).unwrap());
        assert_eq!(Vec::from_iter(function.search.iter().map(|field| &field.key)), ["id", "due"]);
        assert_eq!(function.sort, ["id", "due"]);
        assert_eq!(Vec::from_iter(function.sort_needs.keys()), ["due"]);
        assert_eq!(function.columns, ["a.b"]);
        assert!(function.column_needs.is_empty() && function.filters.is_empty() && function.custom_fields.is_none());
    }
}
