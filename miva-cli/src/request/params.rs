//! Finds the parameter that each written key stands for, and gives its value the type that a setter would.

use miva_codegen::__internal::closest;
use miva_codegen::__internal::model::{Scalar, Type};
use miva_core::Json;
use miva_model::request::{Params, Value, check_value};

use super::tables::{Row, Table};
use super::value::{self, Members};
use super::{Callable, Fault};
use crate::lookup;

/// A member that was given, under the spec's spelling of its key.
struct Given<'a> {
    key: &'a str,
    json: &'a Json,
}

impl Table {
    /// Every key that the store reads. Some are both a way to name the record and a new value for it.
    fn keys(&self) -> impl Iterator<Item = &'static str> {
        self.rows.iter().flat_map(|row| {
            let own = (row.ways.is_empty() && !row.spec.flatten).then_some(row.spec.key.as_str());
            own.into_iter().chain(row.ways.iter().copied().flatten().copied())
        })
    }

    /// The spec's spelling of a key. As for the store, case does not count, and an attribute of a tag needs no `@`.
    pub fn known_key(&self, written: &str) -> Option<&'static str> {
        let is_attribute = |key: &&str| key.strip_prefix('@').is_some_and(|name| name.eq_ignore_ascii_case(written));
        (self.keys().find(|key| *key == written))
            .or_else(|| self.keys().find(|key| key.eq_ignore_ascii_case(written)))
            .or_else(|| self.keys().find(is_attribute))
    }

    /// A module's own fields have any name, so beside them only a key that looks like a slip is refused.
    pub fn key<'a>(&self, written: &'a str) -> Result<&'a str, String> {
        match self.known_key(written) {
            Some(key) => Ok(key),
            None if self.module_fields().is_some() && closest(written, self.keys()).is_none() => Ok(written),
            None => Err(lookup::has_no("parameter", written, self.keys())),
        }
    }

    /// The type of what stands under one of its keys.
    pub fn type_of(&self, key: &str) -> Type {
        let mut ways = self.rows.iter().flat_map(|row| &row.spec.ways);
        let of_way = ways.find(|way| way.wire_keys().any(|own| own == key)).map(|way| Type::Scalar(way.ty));
        let of_module = self.module_fields().map(|(_, ty)| ty.clone());
        self.plain(key).map(|row| row.spec.ty.clone()).or(of_way).or(of_module).unwrap_or(Type::Scalar(Scalar::Json))
    }

    fn plain(&self, key: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.spec.key == key && row.ways.is_empty() && !row.spec.flatten)
    }

    fn module_fields(&self) -> Option<(&Row, &Type)> {
        self.rows.iter().find_map(|row| match &row.spec.ty {
            Type::Map(field) if row.spec.flatten => Some((row, &**field)),
            _ => None,
        })
    }

    /// Takes the members that `row` reads out of `given`.
    fn take<'a>(&self, row: &Row, given: &mut Vec<Given<'a>>) -> Result<Vec<Given<'a>>, Fault> {
        if row.ways.is_empty() {
            let is_its = |key: &str| if row.spec.flatten { self.known_key(key).is_none() } else { key == row.spec.key };
            return Ok(given.extract_if(.., |member| is_its(member.key)).collect());
        }
        // A key that is also a new value names the record only if nothing else does, and something must.
        let only_names = |key: &str| self.plain(key).is_none();
        let is_named = given.iter().any(|member| way_of(row, member.key).is_some() && only_names(member.key));
        let names = |key: &str| way_of(row, key).is_some() && (only_names(key) || (!is_named && row.spec.required));
        let taken: Vec<_> = given.extract_if(.., |member| names(member.key)).collect();
        let [first, second, ..] = &taken[..] else { return Ok(taken) };
        let mut problem = format!("names the record in two ways, `{}` and `{}`; give one", first.key, second.key);
        if !is_named {
            let keys: Vec<_> = row.ways.iter().copied().flatten().copied().filter(|key| only_names(key)).collect();
            problem += &format!(". To change either, name the record by `{}`", keys.join("` or `"));
        }
        Err(Fault { key: Some(second.key.to_owned()), ..Fault::new(problem) })
    }
}

fn way_of(row: &Row, key: &str) -> Option<usize> {
    row.ways.iter().position(|keys| keys.contains(&key))
}

impl Callable {
    /// Sets them in the order of a typed request that calls its setters from first to last.
    pub(super) fn read_params(&self, table: &Table, members: &Members) -> Result<Params, Vec<Fault>> {
        let mut faults = Vec::new();
        let mut given: Vec<Given<'_>> = Vec::new();
        for (written, json) in members {
            match table.key(written) {
                Ok(key) if given.iter().all(|earlier| earlier.key != key) => given.push(Given { key, json }),
                Ok(key) => faults.push(format!("has the key `{key}` twice").into()),
                Err(problem) => faults.push(problem.into()),
            }
        }
        // Identifiers choose first, as they may need a key that is also a parameter.
        let mut claims: Vec<_> = table.rows.iter().enumerate().collect();
        claims.sort_by_key(|(_, row)| row.ways.is_empty());
        let mut claims: Vec<_> = claims.into_iter().map(|(at, row)| (at, row, table.take(row, &mut given))).collect();
        claims.sort_by_key(|(at, row, _)| (!row.spec.required, *at));

        let mut params = Params::new();
        for (_, row, taken) in claims {
            match taken {
                Err(fault) => faults.push(fault),
                Ok(taken) if taken.is_empty() && row.spec.required => faults.push(missing(row)),
                Ok(taken) => {
                    for member in taken {
                        match self.read_member(row, &member) {
                            Ok(value) => params = params.with(row.param.clone(), value),
                            Err(fault) => faults.push(fault.under(member.key)),
                        }
                    }
                }
            }
        }
        if faults.is_empty() { Ok(params) } else { Err(faults) }
    }

    fn read_member(&self, row: &Row, Given { key, json }: &Given<'_>) -> Result<Value, Fault> {
        let value = match (way_of(row, key), &row.spec.ty) {
            (Some(way), _) => Value::lookup(row.ways, way, self.typed(&Type::Scalar(row.spec.ways[way].ty), json)?),
            (None, Type::Map(field)) if row.spec.flatten => {
                Value::Map(vec![((*key).to_owned(), self.typed(field, json)?)])
            }
            (None, ty) => self.typed(ty, json)?,
        };
        if row.spec.is_valueless() && value != Value::Bool(true) {
            return Err(Fault::new("must be true, as giving it chooses it"));
        }
        // The check of the whole request would do this too, but it stops at the first fault.
        check_value(row.param, &value)
            .map_err(|invalid| Fault { place: invalid.field, ..Fault::new(invalid.problem) })?;
        Ok(value)
    }

    pub(super) fn typed(&self, ty: &Type, json: &Json) -> Result<Value, Fault> {
        if json.as_json() == "null" {
            return Err(Fault::new(value::NULL));
        }
        let unknown = || Fault::new(format!("is of the type {ty}, which the spec lacks"));
        match ty {
            Type::Scalar(scalar) => value::scalar(*scalar, json, &self.zone),
            Type::List(item) => {
                let items: Vec<Json> = json.decode().map_err(|_| Fault::new("must be a list"))?;
                let item = |(at, json)| self.typed(item, json).map_err(|fault| fault.in_item(at));
                items.iter().enumerate().map(item).collect::<Result<_, _>>().map(Value::List)
            }
            Type::Map(item) => {
                let entry = |(key, json): (String, Json)| match self.typed(item, &json) {
                    Ok(value) => Ok((key, value)),
                    Err(fault) => Err(fault.under(&key)),
                };
                value::members(json)?.into_iter().map(entry).collect::<Result<_, _>>().map(Value::Map)
            }
            Type::Input(path) => {
                let table = self.inputs.get(path).ok_or_else(unknown)?;
                let params = self.read_params(table, &value::members(json)?);
                Ok(Value::object(params.map_err(|mut faults| faults.swap_remove(0))?, table.shape))
            }
            Type::Enum(path) => {
                let listed = self.spec.home(path).enums.get(&path.key).ok_or_else(unknown)?;
                let text = value::plain_text(json).ok_or_else(|| format!("must be a value of {}", path.key))?;
                Ok(Value::of_enum(&value::wire_value(listed, &text)?, listed.numeric))
            }
            Type::Model(_) | Type::Identifier(_) => Ok(Value::json(json.clone())),
        }
    }
}

fn missing(row: &Row) -> Fault {
    let keys = Some(row.spec.wire_keys()).filter(|keys| !keys.is_empty()).unwrap_or_else(|| vec![&row.spec.key]);
    Fault::new(format!("needs `{}`", keys.join("` or `")))
}
