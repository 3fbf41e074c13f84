//! Walks a reply beside the spec.
//!
//! Every value goes through the client's own decoder, so this accepts exactly what the client does.

use miva_codegen::__internal::model::{Field, Function, Path, Returns, Scalar, Spec, Type};
use miva_core::{Binary, CustomFields, Decimal, Json, ListWarning, RawResponse, Timestamp};

use super::findings::{Findings, Problem, Table};
use super::guess::{Guess, spec_key};
use super::ids::Ids;
use super::json::{Mismatch, Object, Presence, is_blank, read};

pub fn check(spec: &Spec, function: &Function, reply: &RawResponse, findings: &mut Findings, ids: &mut Ids) {
    findings.answered.insert(function.path.key.clone());
    Walk { spec, function, findings, ids }.reply(reply);
}

struct Walk<'a> {
    spec: &'a Spec,
    function: &'a Function,
    findings: &'a mut Findings,
    ids: &'a mut Ids,
}

impl Walk<'_> {
    fn reply(&mut self, reply: &RawResponse) {
        let function = self.function;
        let table = Table::Reply(function.path.clone());
        let mut keys: Object = reply.extra.iter().map(|(key, value)| (key.to_owned(), value.clone())).collect();
        let own = |key: &str, ty| Field { required: !function.data_optional, ..Field::new(key, ty) };
        let mut fields = function.reply.clone();
        match (&function.returns, &reply.data) {
            (Returns::Nothing, None) => {}
            (Returns::Nothing, Some(data)) => keys.extend(self.data_of_nothing(data)),
            (Returns::Data(ty), data) => {
                fields.push(own("data", ty.clone()));
                keys.extend(data.clone().map(|data| ("data".to_owned(), data)));
            }
            (Returns::Page(..), None) if function.data_optional => {}
            (Returns::Page(..), None) => self.problem(&table, Problem::Missing { key: "data".to_owned() }),
            // The client reads the keys of a page and those beside it into one struct.
            (Returns::Page(row, _), Some(data)) => match data.decode::<Object>() {
                Ok(page) => {
                    keys.extend(page);
                    fields.extend(["total_count", "start_offset"].map(|key| own(key, Type::Scalar(Scalar::Int))));
                    fields.push(own("data", Type::List(Box::new(Type::Model(row.clone())))));
                }
                Err(_) => self.other_type(&table, "data", format!("page<{}>", row.key), data),
            },
        }
        if function.returns != Returns::Nothing && keys.get("data").is_none_or(is_blank) {
            self.findings.empty.insert(function.path.key.clone());
        }
        self.object(&table, &Vec::from_iter(&fields), &keys);
    }

    /// Gives the keys inside `data` that the function's `reply` table takes.
    fn data_of_nothing(&mut self, data: &Json) -> Object {
        let fields = Vec::from_iter(&self.function.reply);
        let (known, unknown): (Object, Object) =
            data.decode::<Object>().unwrap_or_default().into_iter().partition(|(key, _)| find(&fields, key).is_some());
        if !is_blank(data) && (known.is_empty() || !unknown.is_empty()) {
            self.findings.unknown_data.insert(self.function.path.clone(), Guess::of(data));
        }
        known
    }

    fn object(&mut self, table: &Table, fields: &[&Field], keys: &Object) {
        for (key, value) in keys {
            match find(fields, key) {
                None => self.unknown(table, key, value, keys),
                Some(field) if field.key_prefix().is_some() && matches!(value.as_json(), "null" | "\"\"") => {}
                Some(field) => {
                    let is_optional = !field.required && field.key_prefix().is_none();
                    let presence = if is_optional { Presence::Optional } else { Presence::Required };
                    self.value(&self.owner(table, field), &field.key, &field.ty, value, presence);
                }
            }
        }
        for field in fields.iter().filter(|field| field.required && field.key_prefix().is_none()) {
            if !std::iter::once(&field.key).chain(&field.meta.renamed_from).any(|key| keys.contains_key(key)) {
                self.problem(&self.owner(table, field), Problem::Missing { key: field.key.clone() });
            }
        }
    }

    /// The table that declares a field, which for an inherited one is the base's.
    fn owner(&self, table: &Table, field: &Field) -> Table {
        let Table::Model(path) = table else { return table.clone() };
        let mut lineage = self.spec.lineage(path).into_iter();
        let owner = lineage.find(|model| model.fields.iter().any(|own| own.key == field.key));
        Table::Model(owner.map_or(path, |model| &model.path).clone())
    }

    fn unknown(&mut self, table: &Table, key: &str, value: &Json, siblings: &Object) {
        let Some(shown) = spec_key(key) else { return self.problem(table, Problem::DataKeys) };
        let mut guess = Guess::of(value);
        // A price that happens to be whole is still a price.
        if guess == Guess::Int && siblings.contains_key(&format!("formatted_{key}")) {
            guess = Guess::Decimal;
        }
        let so_far = self.findings.unknown.entry(table.clone()).or_default().entry(shown).or_default();
        *so_far = std::mem::take(so_far).or(guess);
    }

    /// `key` is always the spec's, as the keys of a map and computed keys are data.
    fn value(&mut self, table: &Table, key: &str, ty: &Type, value: &Json, presence: Presence) {
        if self.descend(table, key, ty, value, presence).is_err() {
            self.other_type(table, key, ty.to_string(), value);
        }
    }

    fn descend(
        &mut self,
        table: &Table,
        key: &str,
        ty: &Type,
        value: &Json,
        presence: Presence,
    ) -> Result<(), Mismatch> {
        match ty {
            Type::Scalar(scalar) => read_scalar(*scalar, value, presence)?,
            Type::List(item) => {
                for value in read::<Vec<Json>>(value, presence)?.unwrap_or_default() {
                    self.value(table, key, item, &value, Presence::Required);
                }
            }
            Type::Map(item) => {
                for value in read::<Object>(value, presence)?.unwrap_or_default().values() {
                    self.value(table, key, item, value, Presence::Required);
                }
            }
            Type::Model(_) if presence == Presence::Optional && is_blank(value) => {}
            Type::Model(path) => self.model(path, &value.decode().map_err(|_| Mismatch)?)?,
            Type::Enum(path) => {
                let wire =
                    read::<String>(value, presence)?.filter(|wire| presence == Presence::Required || !wire.is_empty());
                let mut listed = self.spec.home(path).enums.get(&path.key).into_iter().flat_map(|item| &item.values);
                if wire.is_some_and(|wire| !listed.any(|value| value.wire == wire)) {
                    self.problem(table, Problem::Unlisted { key: key.to_owned(), enumeration: path.key.clone() });
                }
            }
            Type::Input(_) | Type::Identifier(_) => return Err(Mismatch),
        }
        Ok(())
    }

    fn model(&mut self, path: &Path, keys: &Object) -> Result<(), Mismatch> {
        let lineage = self.spec.lineage(path);
        let hidden: Vec<_> = lineage.iter().flat_map(|model| self.spec.hidden_fields(model)).collect();
        let mut fields: Vec<_> = lineage.iter().flat_map(|model| &model.fields).collect();
        fields.retain(|field| !hidden.iter().any(|hidden| std::ptr::eq(*hidden, *field)));
        // Records by name, where the spec expects one record: those names are data.
        let is_record =
            |(key, value): (&String, &Json)| find(&fields, key).is_none() && value.as_json().starts_with('{');
        if !fields.is_empty() && !keys.is_empty() && keys.iter().all(is_record) {
            return Err(Mismatch);
        }
        self.ids.learn(&self.function.path.area, &lineage, keys);
        self.object(&Table::Model(path.clone()), &fields, keys);
        Ok(())
    }

    fn other_type(&mut self, table: &Table, key: &str, expected: String, value: &Json) {
        self.problem(table, Problem::OtherType { key: key.to_owned(), expected, found: kind_of(value) });
    }

    fn problem(&mut self, table: &Table, problem: Problem) {
        self.findings.problem(self.function, table, problem);
    }
}

fn find<'a>(fields: &[&'a Field], key: &str) -> Option<&'a Field> {
    let fields = || fields.iter().copied();
    let computed = fields().filter(|field| field.key_prefix().is_some_and(|prefix| key.starts_with(prefix)));
    (fields().find(|field| field.key == key))
        .or_else(|| fields().find(|field| field.meta.renamed_from.iter().any(|former| former == key)))
        .or_else(|| computed.max_by_key(|field| field.key.len()))
}

fn read_scalar(scalar: Scalar, value: &Json, presence: Presence) -> Result<(), Mismatch> {
    match scalar {
        Scalar::Int => read::<i64>(value, presence).map(drop),
        Scalar::Decimal | Scalar::Price | Scalar::Amount | Scalar::Weight => read::<Decimal>(value, presence).map(drop),
        Scalar::String | Scalar::Code => read::<String>(value, presence).map(drop),
        Scalar::Bool => read::<bool>(value, presence).map(drop),
        Scalar::Timestamp => read::<Timestamp>(value, presence).map(drop),
        Scalar::Binary => read::<Binary>(value, presence).map(drop),
        Scalar::CustomFields => read::<CustomFields>(value, presence).map(drop),
        Scalar::Warning => read::<ListWarning>(value, presence).map(drop),
        Scalar::Json => Ok(()),
    }
}

fn kind_of(value: &Json) -> &'static str {
    match value.as_json().as_bytes() {
        b"null" => "null",
        b"true" | b"false" => "true or false",
        b"\"\"" => "empty text",
        [b'"', ..] => "text",
        [b'[', ..] => "a list",
        [b'{', ..] => "an object of another form",
        digits if digits.contains(&b'.') => "a number with a fraction",
        _ => "a number",
    }
}
