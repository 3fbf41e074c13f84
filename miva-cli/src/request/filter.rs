//! One condition, as a `--filter` flag or an entry of `Filter` writes it.

use std::str::FromStr;

use miva_codegen::__internal::model::{Operators, Scalar, SearchField, Type};
use miva_core::{Filter, Unchecked};
use miva_model::request::query::parse_condition;

use super::{Callable, Fault, value};

/// Longer symbols first, as `>` also starts `>=`.
const SYMBOLS: [(&str, &str); 10] = [
    ("==", "EQ"),
    ("!=", "NE"),
    ("<>", "NE"),
    (">=", "GE"),
    ("<=", "LE"),
    ("!~", "NC"),
    ("=", "EQ"),
    (">", "GT"),
    ("<", "LT"),
    ("~", "CO"),
];

#[derive(Clone)]
pub struct Condition {
    pub field: String,
    /// Its name on the wire, such as `GE`.
    pub operator: String,
    pub value: String,
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let end_of_field = text.find(|c: char| c.is_whitespace() || "=!<>~".contains(c));
        let (field, rest) = text.split_at(end_of_field.unwrap_or(text.len()));
        let rest = rest.trim_start();
        let by_symbol = SYMBOLS.iter().find_map(|(symbol, operator)| Some((*operator, rest.strip_prefix(symbol)?)));
        let (operator, value) = by_symbol.or(rest.split_once(char::is_whitespace)).unwrap_or((rest, ""));
        if field.is_empty() || operator.is_empty() {
            return Err("write a field, an operator and a value, as in 'price>10' or 'code in A,B'".to_owned());
        }
        Ok(Self { field: field.to_owned(), operator: operator.to_ascii_uppercase(), value: value.trim().to_owned() })
    }
}

impl Condition {
    /// Spells what people write as the core reads it.
    pub(super) fn on_field(&self, callable: &Callable, field: &SearchField) -> Result<Filter<()>, Fault> {
        let respell = |text: &str| match &field.ty {
            Type::Enum(path) => match callable.spec.home(path).enums.get(&path.key) {
                Some(listed) => value::wire_value(listed, text),
                None => Ok(text.to_owned()),
            },
            _ => callable.zone.read(text).map(|time| time.to_string()),
        };
        let mut operator = self.operator.as_str();
        let mut value = self.value.clone();
        if matches!(field.ty, Type::Enum(_) | Type::Scalar(Scalar::Timestamp)) && !value.is_empty() {
            let values = value.split(',').map(|text| respell(text.trim())).collect::<Result<Vec<_>, _>>();
            value = values.map_err(|problem| Fault::new(problem).under(&field.key))?.join(",");
        }
        // `=` and `!=` are what people write, whichever operator the store wants for that field.
        match (operator, field.operators, value::flag(&value).filter(|_| field.ty.scalar() == Some(Scalar::Bool))) {
            ("EQ" | "NE", Operators::All, Some(flag)) => {
                operator = if flag == (operator == "EQ") { "TRUE" } else { "FALSE" };
                value.clear();
            }
            ("EQ", Operators::In, _) => operator = "IN",
            ("NE", Operators::In, _) => operator = "NOT_IN",
            _ => {}
        }
        let field = callable.names.parse_search_field(&field.key);
        field.and_then(|field| parse_condition(field, operator, &value)).map_err(|error| error.0.into())
    }

    pub(super) fn on_custom_field(&self) -> Result<Filter<()>, Fault> {
        let name = Unchecked(&self.field);
        let is_checkbox = matches!(self.operator.as_str(), "TRUE" | "FALSE");
        let field = if is_checkbox { name.flag::<()>().untyped } else { name.text::<()>().untyped };
        parse_condition(&field, &self.operator, &self.value).map_err(|error| error.0.into())
    }
}
