//! The generated description of every function, and what follows from it alone.

mod check;
#[cfg(test)]
pub(crate) mod drift;
mod leniency;
mod query;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use serde::Deserialize;
use serde_json::value::RawValue;

pub(crate) use check::{Checker, check_shared_keys};
pub(crate) use leniency::NOT_OFFERED;

use self::query::QueryTable;
use crate::json::Json;
use crate::wire::{Digits, Refusal, Value};

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Spec {
    pub(crate) functions: HashMap<String, Function>,
    models: HashMap<String, Model>,
    inputs: HashMap<String, Nested>,
    enums: HashMap<String, Vec<Box<RawValue>>>,
    queries: HashMap<String, QueryTable>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Function {
    scope: Option<String>,
    effect: String,
    pub(crate) storefront: bool,
    pub(crate) returns: Option<String>,
    pub(crate) paging: Option<String>,
    pub(crate) processed: Option<String>,
    pub(crate) resume: Option<Resume>,
    pub(crate) data_is_errors: bool,
    one_required: Vec<Vec<String>>,
    pub(crate) params: Vec<Param>,
    pub(crate) reply: Vec<Field>,
    /// On loading, one of these two fills the fields from `search` to `custom_fields`.
    query: Option<String>,
    own_query: Option<QueryTable>,
    #[serde(skip)]
    pub(crate) search: Vec<Search>,
    #[serde(skip)]
    pub(crate) sort: Vec<String>,
    #[serde(skip)]
    pub(crate) sort_keywords: bool,
    #[serde(skip)]
    pub(crate) sort_needs: BTreeMap<String, Vec<String>>,
    #[serde(skip)]
    pub(crate) columns: Vec<String>,
    #[serde(skip)]
    pub(crate) column_needs: BTreeMap<String, Vec<String>>,
    #[serde(skip)]
    pub(crate) filters: Vec<Filter>,
    #[serde(skip)]
    pub(crate) custom_fields: Option<String>,
    /// Whether an assignment list answers with an empty page when asked for neither kind of row.
    #[serde(skip)]
    pub(crate) always_pages: bool,
}

#[derive(Deserialize)]
pub(crate) struct Resume {
    param: String,
    pub(crate) key: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Param {
    pub(crate) key: String,
    r#type: String,
    required: bool,
    not_blank: bool,
    max_len: Option<usize>,
    digits: Option<Digits>,
    min: Option<i64>,
    max: Option<i64>,
    needs: Vec<String>,
    required_if: Option<Condition>,
    flatten: bool,
    by: Vec<Way>,
    #[serde(skip)]
    omission_tolerated: bool,
}

#[derive(Deserialize)]
struct Condition {
    param: String,
    values: Vec<String>,
}

/// One way for an identifier to name a record.
#[derive(Deserialize)]
struct Way {
    key: String,
    #[serde(default)]
    also: Vec<String>,
}

/// An object among the parameters.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Nested {
    params: Vec<Param>,
    one_required: Vec<Vec<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Model {
    extends: Option<String>,
    fields: Vec<Field>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Field {
    pub(crate) key: String,
    pub(crate) r#type: String,
    pub(crate) required: bool,
    pub(crate) column: Option<String>,
    pub(crate) unfinished: Vec<String>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Search {
    pub(crate) key: String,
    r#type: String,
    pub(crate) operators: Option<String>,
    pub(crate) needs: Vec<String>,
    pub(crate) rfc3339: bool,
    pub(crate) several_columns: bool,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Filter {
    pub(crate) key: String,
    r#type: String,
}

/// The spec, parsed once for the whole process.
pub(crate) fn get() -> &'static Spec {
    static SPEC: LazyLock<Spec> = LazyLock::new(|| {
        let mut spec = Spec::default();
        for area in crate::generated::AREAS {
            let area: Spec = serde_json::from_str(area).expect("the generated spec is well-formed");
            spec.functions.extend(area.functions);
            spec.models.extend(area.models);
            spec.inputs.extend(area.inputs);
            spec.enums.extend(area.enums);
            spec.queries.extend(area.queries);
        }
        spec.mark_tolerated_omissions();
        for (name, function) in &mut spec.functions {
            function.take_query(&spec.queries);
            function.always_pages = leniency::ALWAYS_PAGED.contains(&name.as_str());
        }
        spec
    });
    &SPEC
}

/// The `T` of `container<T>`.
pub(crate) fn element_type<'a>(r#type: &'a str, container: &str) -> Option<&'a str> {
    let rest = r#type.strip_prefix(container)?;
    rest.strip_prefix('<')?.strip_suffix('>')
}

impl Spec {
    pub(crate) fn enum_values(&self, name: &str) -> Option<Vec<Json>> {
        let values = self.enums.get(name)?.iter();
        Some(values.filter_map(|raw| Json::parse(raw.get().as_bytes()).ok()).collect())
    }

    /// A model's fields, those of the models it extends first.
    pub(crate) fn fields(&self, model: &str) -> Vec<&Field> {
        let Some(model) = self.models.get(model) else {
            return Vec::new();
        };
        let mut fields = model.extends.as_ref().map_or_else(Vec::new, |base| self.fields(base));
        fields.extend(&model.fields);
        fields
    }
}

impl Function {
    pub(crate) fn needs_store(&self) -> bool {
        self.scope.as_deref() != Some("domain")
    }

    pub(crate) fn writes(&self) -> bool {
        self.effect == "write"
    }

    pub(crate) fn searches_custom_fields(&self) -> bool {
        self.custom_fields.as_deref() == Some("all") || self.searches_custom_fields_simply()
    }

    /// Whether a sort, a negation or an OR with a custom field makes the server's SQL fail.
    pub(crate) fn searches_custom_fields_simply(&self) -> bool {
        self.custom_fields.as_deref() == Some("simple_search")
    }

    pub(crate) fn page_model(&self) -> Option<&str> {
        element_type(self.returns.as_deref()?, "page")
    }

    /// The model of a list's rows, then those that it extends.
    pub(crate) fn row_models(&self) -> impl Iterator<Item = &str> {
        std::iter::successors(self.page_model(), |name| get().models.get(*name)?.extends.as_deref())
    }

    /// Whether it reads `Filter`, `Sort`, `Offset` and `Count`.
    pub(crate) fn takes_query(&self) -> bool {
        self.page_model().is_some()
            || self.custom_fields.is_some()
            || !(self.search.is_empty() && self.sort.is_empty())
            || !(self.columns.is_empty() && self.filters.is_empty())
    }
}

impl Search {
    /// Whether `value` is one of the field's values, if those are an enum.
    pub(crate) fn lists(&self, value: &Json) -> bool {
        get().enum_values(&self.r#type).is_none_or(|values| values.iter().any(|listed| listed.text() == value.text()))
    }
}

impl Filter {
    /// The server compares a filter's value exactly, where it ignores the case of a parameter's.
    pub(crate) fn check(&self, value: &Value<'_>) -> Result<(), Refusal> {
        let text = value.json.text();
        match get().enum_values(&self.r#type) {
            Some(listed) if !listed.iter().any(|listed| listed.text() == text) => {
                let listed: Vec<_> = listed.iter().map(Json::text).collect();
                Err(value.refuse(format!("Must be one of: {}", listed.join(","))))
            }
            None if self.r#type == "int" => value.int().map(drop),
            _ => Ok(()),
        }
    }
}

impl Param {
    /// The keys under which it may be sent.
    fn wire_keys(&self) -> Vec<&str> {
        let ways = self.by.iter().flat_map(|way| std::iter::once(&way.key).chain(&way.also));
        let mut keys: Vec<&str> = ways.chain(self.by.is_empty().then_some(&self.key)).map(String::as_str).collect();
        for (key, alias) in leniency::ALIASES {
            if keys.contains(key) && !keys.contains(alias) {
                keys.push(alias);
            }
        }
        keys
    }
}
