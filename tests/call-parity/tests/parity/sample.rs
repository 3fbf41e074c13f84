//! Random requests, each as a user writes it for `miva call` and in the stored form of the typed request.

use fastrand::Rng;
use miva_codegen::__internal::model::{
    Choice, Form, Function, Limits, Operators, Param, Params, Query, Scalar, SearchField, Spec, Type,
};
use serde_json::{Map, Value, json};

const OPERATORS: [&str; 15] =
    ["EQ", "NE", "GT", "GE", "LT", "LE", "CO", "NC", "LIKE", "NOTLIKE", "IN", "NOT_IN", "TRUE", "FALSE", "NULL"];
const CUSTOM_FIELD: &str = "CustomField_Values:customfields:brand";
const DEEPEST: usize = 4;

/// A value as it is written, which is JSON text since an object may have a key twice, and as it is stored.
type Pair = (String, Value);
type Members = Vec<(String, String)>;

pub struct Sampler {
    spec: &'static Spec,
    rng: Rng,
    /// How often an optional parameter is set.
    fullness: f64,
    /// How often a value is at or beyond a limit, or a required one is left out.
    wildness: f64,
    depth: usize,
}

fn object(members: &Members) -> String {
    let members: Vec<_> = members.iter().map(|(key, value)| format!("{}:{value}", json!(key))).collect();
    format!("{{{}}}", members.join(","))
}

fn same(value: impl Into<Value>) -> Pair {
    let value = value.into();
    (value.to_string(), value)
}

impl Sampler {
    pub fn new(spec: &'static Spec, seed: u64) -> Self {
        let fullness = [0.1, 0.5, 1.0][seed as usize % 3];
        let wildness = [0.0, 0.05, 0.0, 0.3][seed as usize % 4];
        Self { spec, rng: Rng::with_seed(seed), fullness, wildness, depth: 0 }
    }

    fn is_wild(&mut self) -> bool {
        self.rng.f64() < self.wildness
    }

    fn is_set(&mut self) -> bool {
        self.rng.f64() < self.fullness && self.depth < DEEPEST
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.rng.usize(..items.len())]
    }

    pub fn request(mut self, function: &Function) -> Pair {
        let (mut written, params) = self.params(&function.params, None);
        let kind = if function.tag.is_some() { "tag" } else { "function" };
        let mut stored = json!({ "version": 1, kind: function.path.key, "params": params });
        if let Some(query) = &function.query {
            stored["query"] = self.query(query, &mut written).into();
        }
        (object(&written), json!({ "miva": stored }))
    }

    /// `choice` is the one alternative to set.
    fn params(&mut self, params: &Params, choice: Option<usize>) -> (Members, Value) {
        let mut chosen: Vec<&Param> = Vec::new();
        for (at, param) in params.list.iter().enumerate() {
            // In place of a missing identifier, `call` takes a new value that has one of its keys, as the store does.
            let is_given = match choice {
                Some(choice) => (at == choice) != self.is_wild(),
                None if param.required => !param.ways.is_empty() || !self.is_wild(),
                None => self.is_set(),
            };
            chosen.extend(is_given.then_some(param));
        }
        chosen.sort_by_key(|param| !param.required);
        let (mut written, mut stored) = (Members::new(), Vec::new());
        for param in chosen {
            let (key, (text, value)) = match &param.ty {
                Type::Identifier(_) => {
                    let way = self.pick(&param.ways);
                    let (text, value) = self.value(&Type::Scalar(way.ty), &Limits::default());
                    (way.key.as_str(), (text, json!({ &way.name: value })))
                }
                Type::Map(field) if param.flatten => {
                    let (text, value) = self.value(field, &param.limits);
                    ("acme_own_field", (text, json!([{ "acme_own_field": value }])))
                }
                _ if param.is_valueless() => (param.key.as_str(), same(true)),
                ty => (param.key.as_str(), self.value(ty, &param.limits)),
            };
            written.push((key.to_owned(), text));
            stored.push(json!({ &param.key: value }));
        }
        self.rng.shuffle(&mut written);
        (written, stored.into())
    }

    fn value(&mut self, ty: &Type, limits: &Limits) -> Pair {
        self.depth += 1;
        let pair = match ty {
            Type::Scalar(scalar) => self.scalar(*scalar, limits),
            Type::List(item) => {
                let count = if self.is_wild() || self.depth > DEEPEST { 0 } else { self.rng.usize(1..4) };
                let (texts, values): (Vec<_>, Vec<_>) = (0..count).map(|_| self.value(item, limits)).unzip();
                (format!("[{}]", texts.join(",")), values.into())
            }
            Type::Map(item) => {
                let (text, value) = self.value(item, limits);
                (format!(r#"{{"entry":{text}}}"#), json!([{ "entry": value }]))
            }
            Type::Input(path) => {
                let input = &self.spec.inputs[&path.key];
                let choice = (input.form == Form::Choice).then(|| self.rng.usize(..input.params.list.len()));
                let (written, stored) = self.params(&input.params, choice);
                (object(&written), stored)
            }
            Type::Enum(path) => {
                let listed = &self.spec.enums[&path.key];
                let value = self.pick(&listed.values);
                // A value's name must trip the same rules as the value.
                let is_only_a_name = listed.values.iter().all(|other| other.wire != value.name);
                let spelling = if is_only_a_name && self.rng.bool() { &value.name } else { &value.wire };
                let number = value.wire.parse::<i64>().ok().filter(|_| listed.numeric);
                (json!(spelling).to_string(), number.map_or(json!(value.wire), Value::from))
            }
            Type::Model(_) | Type::Identifier(_) => panic!("no sample for a parameter of type {ty}"),
        };
        self.depth -= 1;
        pair
    }

    fn scalar(&mut self, scalar: Scalar, limits: &Limits) -> Pair {
        let is_wild = self.is_wild();
        let (min, max) = (limits.min.unwrap_or(0), limits.max.unwrap_or(1_000_000_000_000));
        let tame = self.rng.i64(1..4).clamp(min, max);
        let number = if is_wild { *self.pick(&[min - 1, min, 0, max, max + 1]) } else { tame };
        match scalar {
            Scalar::Int => same(number),
            Scalar::Bool => same(self.rng.bool()),
            Scalar::Weight if self.rng.bool() => same(json!({ "value": number.to_string(), "unit": "kg" })),
            Scalar::Decimal | Scalar::Price | Scalar::Amount | Scalar::Weight => {
                let scale = limits.digits.map_or(8, |(_, scale)| scale as usize) + usize::from(self.is_wild());
                let fraction = "9".repeat(scale * usize::from(number != max));
                let digits = format!("{number}.{fraction}").trim_end_matches('.').to_owned();
                (digits.clone(), digits.into())
            }
            Scalar::Timestamp if is_wild => ("-1".to_owned(), "1969-12-31T23:59:59Z".into()),
            Scalar::Timestamp => ("1767225600".to_owned(), "2026-01-01T00:00:00Z".into()),
            Scalar::String | Scalar::Code if is_wild => {
                let longest = limits.max_len.or(limits.stored_len).unwrap_or(300) as usize;
                let texts = ["", " ", " a", "a%b", "a\nb", "<é&\">", &"x".repeat(longest), &"x".repeat(longest + 1)];
                same(*self.pick(&texts))
            }
            Scalar::String | Scalar::Code => same(self.rng.lowercase().to_string()),
            Scalar::Binary => same(if is_wild { "" } else { "/wD+" }),
            Scalar::CustomFields => (
                r#"{"m":{"flag":true,"lines":["a"],"price":1.5}}"#.to_owned(),
                json!([{ "m": [{ "flag": "1" }, { "lines": ["a"] }, { "price": "1.5" }] }]),
            ),
            Scalar::Json | Scalar::Warning => (r#"{"a":[1.10]}"#.to_owned(), json!({ "json": r#"{"a":[1.10]}"# })),
        }
    }

    fn query(&mut self, query: &Query, written: &mut Members) -> Map<String, Value> {
        let mut stored = Map::new();
        let mut entries = Vec::new();
        let mut steps = Vec::new();
        for _ in 0..self.rng.usize(..3) * usize::from(!query.search.is_empty()) {
            let count = self.rng.usize(1..3);
            let (group, conditions): (Vec<_>, Vec<_>) = (0..count).map(|_| self.condition(query)).unzip();
            entries.push(json!({ "name": "search", "value": group }).to_string());
            steps.extend(conditions.into_iter().chain([json!({ "or": count })]));
        }
        stored.extend((!steps.is_empty()).then(|| ("filter".to_owned(), steps.into())));
        for filter in &query.filters.list {
            if self.is_set() {
                let (text, value) = self.value(&filter.ty, &filter.limits);
                entries.push(format!(r#"{{"name":{},"value":{text}}}"#, json!(filter.key)));
                let named = stored.entry("named_filters").or_insert(json!([]));
                named.as_array_mut().unwrap().push(json!({ &filter.key: value }));
            }
        }
        let mut name = |choices: &[Choice]| match self.is_wild() {
            true => Some((*self.pick(&[CUSTOM_FIELD, "no_such_name"])).to_owned()),
            false => (!choices.is_empty()).then(|| self.pick(choices).key.replace('*', "rest")),
        };
        let columns: Vec<_> = (0..2).filter_map(|_| name(&query.columns)).collect();
        let sort = name(&query.sort);
        entries.push(json!({ "name": "ondemandcolumns", "value": columns }).to_string());
        stored.insert("columns".to_owned(), columns.into());
        written.push(("Filter".to_owned(), format!("[{}]", entries.join(","))));
        if let Some(sort) = sort {
            let is_descending = self.rng.bool();
            written.push((
                "Sort".to_owned(),
                json!(if is_descending { format!("-{sort}") } else { sort.clone() }).to_string(),
            ));
            stored.extend([("sort".to_owned(), sort.into()), ("descending".to_owned(), is_descending.into())]);
        }
        for key in ["Count", "Offset"] {
            if self.is_set() {
                written.push((key.to_owned(), "20".to_owned()));
                stored.insert(key.to_lowercase(), 20.into());
            }
        }
        stored
    }

    /// As an entry of `Filter`, and as a stored step.
    fn condition(&mut self, query: &Query) -> (Value, Value) {
        if query.custom_fields.can_search() && self.rng.usize(..4) == 0 {
            let written = json!({ "field": CUSTOM_FIELD, "operator": self.pick(&["EQ", "NE", "CO"]), "value": "a" });
            let mut stored = written.clone();
            stored["unchecked"] = "text".into();
            return (written, stored);
        }
        let field = self.pick(&query.search);
        let operator = self.operator(field);
        let mut written = json!({ "field": field.key, "operator": operator });
        let mut stored = written.clone();
        if !matches!(operator, "TRUE" | "FALSE" | "NULL") {
            // A list is text with commas, which can hold neither a blank nor the space around an item.
            let wildness = std::mem::take(&mut self.wildness);
            let ty = if field.ty.scalar() == Some(Scalar::Weight) { &Type::Scalar(Scalar::Decimal) } else { &field.ty };
            let (text, value) = self.value(ty, &Limits::default());
            self.wildness = wildness;
            written["value"] = text.trim_matches('"').into();
            stored["value"] = match operator {
                "IN" | "NOT_IN" if written["value"] == "" => json!([]),
                "IN" | "NOT_IN" => json!([value]),
                _ => value,
            };
        }
        (written, stored)
    }

    fn operator(&mut self, field: &SearchField) -> &'static str {
        let is_flag = field.ty.scalar() == Some(Scalar::Bool);
        match field.operators {
            // On a flag or a field for lists, `call` takes `EQ` and `NE` for the operator that the store wants.
            _ if self.is_wild() => self.pick::<&str>(&OPERATORS[2..]),
            Operators::Eq => "EQ",
            Operators::In => self.pick::<&str>(&["IN", "NOT_IN"]),
            Operators::All if is_flag => self.pick::<&str>(&["TRUE", "FALSE"]),
            Operators::All => self.pick::<&str>(&["EQ", "NE", "IN", "NOT_IN"]),
        }
    }
}
