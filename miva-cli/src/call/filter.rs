//! One condition, as a `--filter` flag or an entry of `Filter` writes it.

use std::str::FromStr;

use miva_codegen::__internal::model::{Operators, Scalar, SearchField, Spec, Type};
use miva_core::__private::{self, parse_condition};
use miva_core::{AnyOperator, Decimal, Field, Filter, OnlyEq, OnlyIn, Timestamp, Unchecked};

use super::value::{self, constant};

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
    pub fn on_field(&self, spec: &Spec, field: &SearchField) -> Result<Filter<()>, String> {
        let mut operator = self.operator.as_str();
        let mut value = self.value.clone();
        if let Type::Enum(path) = &field.ty
            && let Some(listed) = spec.home(path).enums.get(&path.key)
        {
            let values = self.value.split(',').map(|text| value::wire_value(listed, text.trim()));
            value = values.collect::<Result<Vec<_>, _>>()?.join(",");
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
        parse_condition(&described(spec, field), operator, &value).map_err(|error| error.to_string())
    }

    pub fn on_custom_field(&self) -> Result<Filter<()>, String> {
        let name = Unchecked(&self.field);
        let is_checkbox = matches!(self.operator.as_str(), "TRUE" | "FALSE");
        let field = if is_checkbox { name.flag::<()>().untyped } else { name.text::<()>().untyped };
        parse_condition(&field, &self.operator, &self.value).map_err(|error| error.to_string())
    }
}

/// The field with its type and quirks, as generated code would give it to the core.
fn described(spec: &Spec, field: &SearchField) -> __private::SearchField {
    macro_rules! with_operators {
        ($ty:ty, $operators:ty) => {{
            let mut typed = Field::<(), $ty, $operators>::new(constant(&field.key));
            if field.once {
                typed = typed.once();
            }
            if field.rfc3339 {
                typed = typed.rfc3339();
            }
            if field.several_columns {
                typed = typed.several_columns();
            }
            if field.null_as_blank {
                typed = typed.null_as_blank();
            }
            typed.untyped
        }};
    }
    macro_rules! with_type {
        ($ty:ty) => {
            match field.operators {
                Operators::All => with_operators!($ty, AnyOperator),
                Operators::Eq => with_operators!($ty, OnlyEq),
                Operators::In => with_operators!($ty, OnlyIn),
            }
        };
    }
    match &field.ty {
        Type::Scalar(Scalar::Int) => with_type!(i64),
        Type::Scalar(Scalar::Bool) => with_type!(bool),
        Type::Scalar(Scalar::Timestamp) => with_type!(Timestamp),
        Type::Scalar(scalar) if scalar.is_decimal() => with_type!(Decimal),
        Type::Enum(path) if spec.home(path).enums.get(&path.key).is_some_and(|listed| listed.numeric) => {
            with_type!(i64)
        }
        _ => with_type!(String),
    }
}
