//! One test of one search field, as the caller means it.

use std::borrow::Cow;

use jiff::Timestamp;

use crate::request::{Invalid, Type, Value};
use crate::types::decimal::exact_decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Eq,
    Ne,
    Gt,
    Ge,
    Lt,
    Le,
    Contains,
    NotContains,
    Like,
    NotLike,
    In,
    NotIn,
    True,
    False,
    Null,
}

/// What stands after an operator.
pub enum Takes {
    Nothing,
    Value,
    List,
}

impl Operator {
    const ALL: [Self; 15] = [
        Self::Eq,
        Self::Ne,
        Self::Gt,
        Self::Ge,
        Self::Lt,
        Self::Le,
        Self::Contains,
        Self::NotContains,
        Self::Like,
        Self::NotLike,
        Self::In,
        Self::NotIn,
        Self::True,
        Self::False,
        Self::Null,
    ];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Eq => "EQ",
            Self::Ne => "NE",
            Self::Gt => "GT",
            Self::Ge => "GE",
            Self::Lt => "LT",
            Self::Le => "LE",
            Self::Contains => "CO",
            Self::NotContains => "NC",
            Self::Like => "LIKE",
            Self::NotLike => "NOTLIKE",
            Self::In => "IN",
            Self::NotIn => "NOT_IN",
            Self::True => "TRUE",
            Self::False => "FALSE",
            Self::Null => "NULL",
        }
    }

    pub fn parse(name: &str) -> Result<Self, Invalid> {
        let found = Self::ALL.into_iter().find(|operator| operator.as_str().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Invalid::new(name, format!("is not an operator; expected one of {}", listed(Self::ALL))))
    }

    pub fn takes(self) -> Takes {
        match self {
            Self::True | Self::False | Self::Null => Takes::Nothing,
            Self::In | Self::NotIn => Takes::List,
            _ => Takes::Value,
        }
    }
}

fn listed(operators: impl IntoIterator<Item = Operator>) -> String {
    let names: Vec<_> = operators.into_iter().map(Operator::as_str).collect();
    format!("`{}`", names.join("`, `"))
}

/// The operators that the server honours on a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operators {
    All,
    OnlyEq,
    OnlyIn,
}

/// What the spec says of a search field. docs/spec.md explains each flag.
#[derive(Clone, Debug)]
pub struct SearchField {
    pub(super) name: Cow<'static, str>,
    pub(crate) ty: Type,
    pub(super) operators: Operators,
    /// A custom field, or one from `Unchecked`.
    pub(crate) is_unchecked: bool,
    pub(super) once: bool,
    pub(super) rfc3339: bool,
    pub(super) several_columns: bool,
    pub(super) null_as_blank: bool,
    pub(super) secret: bool,
    pub(super) needs: &'static [&'static str],
}

impl SearchField {
    pub(super) const fn new(name: Cow<'static, str>, ty: Type, operators: Operators) -> Self {
        Self {
            name,
            ty,
            operators,
            is_unchecked: false,
            once: false,
            rfc3339: false,
            several_columns: false,
            null_as_blank: false,
            secret: false,
            needs: &[],
        }
    }

    pub(crate) fn unchecked(name: String, ty: Type) -> Self {
        Self { is_unchecked: true, ..Self::new(name.into(), ty, Operators::All) }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// At run time, what the methods of [`Field`](super::Field) ensure at compile time.
    pub(crate) fn check_operator(&self, operator: Operator) -> Result<(), Invalid> {
        if self.allows(operator) {
            return Ok(());
        }
        let allowed = listed(Operator::ALL.into_iter().filter(|operator| self.allows(*operator)));
        Err(Invalid::new(self.name(), format!("cannot be searched with `{}`, only with {allowed}", operator.as_str())))
    }

    fn allows(&self, operator: Operator) -> bool {
        use Operator::{Eq, False, Ge, Gt, In, Le, Lt, Ne, NotIn, True};
        match (self.operators, self.ty) {
            (Operators::OnlyEq, _) => operator == Eq,
            (Operators::OnlyIn, _) => matches!(operator, In | NotIn),
            (_, Type::Bool) => matches!(operator, True | False),
            (_, Type::TextEnum | Type::NumberedEnum) => matches!(operator, Eq | Ne | In | NotIn),
            (_, Type::Text) => !matches!(operator, True | False),
            _ => matches!(operator, Eq | Ne | In | NotIn | Gt | Ge | Lt | Le),
        }
    }

    fn parse_value(&self, text: &str) -> Result<Value, Invalid> {
        let trimmed = text.trim();
        let (value, expected) = match self.ty {
            Type::Int | Type::NumberedEnum => (trimmed.parse().ok().map(Value::Int), "a whole number"),
            Type::Decimal => (exact_decimal(trimmed).map(Value::Decimal), "a decimal number"),
            Type::Bool => (trimmed.parse().ok().map(Value::Bool), "`true` or `false`"),
            Type::Time => (parse_time(trimmed).map(Value::Time), "an RFC 3339 time or Unix seconds"),
            _ => return Ok(Value::text(text)),
        };
        value.ok_or_else(|| Invalid::new(self.name(), format!("can only be compared with {expected}")))
    }
}

fn parse_time(text: &str) -> Option<Timestamp> {
    match text.parse() {
        Ok(seconds) => Timestamp::from_second(seconds).ok(),
        Err(_) => text.parse().ok(),
    }
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub field: SearchField,
    pub operator: Operator,
    pub value: Option<Value>,
}

impl Condition {
    /// A comparison on a field of whole numbers that has no quirk, such as `id`.
    pub fn plain(field: &'static str, operator: Operator, value: Value) -> Self {
        Self { field: SearchField::new(field.into(), Type::Int, Operators::All), operator, value: Some(value) }
    }

    /// From an operator's wire name and a value as a person would type it. A list is separated by commas.
    pub fn parse(field: &SearchField, operator: &str, value: &str) -> Result<Self, Invalid> {
        let operator = Operator::parse(operator)?;
        field.check_operator(operator)?;
        let value = match operator.takes() {
            Takes::Nothing if value.is_empty() => None,
            Takes::Nothing => return Err(Invalid::new(operator.as_str(), "takes no value")),
            Takes::Value => Some(field.parse_value(value)?),
            Takes::List => {
                let items = value.split(',').map(str::trim).filter(|item| !item.is_empty());
                Some(Value::List(items.map(|item| field.parse_value(item)).collect::<Result<_, _>>()?))
            }
        };
        Ok(Self { field: field.clone(), operator, value })
    }
}

impl PartialEq for Condition {
    fn eq(&self, other: &Self) -> bool {
        self.field.name == other.field.name && self.operator == other.operator && self.value == other.value
    }
}

impl Eq for Condition {}
