//! A workflow's conditions, evaluated as `OWFWorkflow_Check_Condition` does.

use std::cmp::Ordering;

use rust_decimal::Decimal;

use crate::json::Json;
use crate::query::like;

/// A `field` is a path, such as `order:items[1]:code`.
pub(crate) enum Condition {
    Expression {
        field: String,
        operator: Operator,
        value: String,
    },
    Group(Join, Vec<Condition>),
    /// Conditions on some elements of a list, whose paths start at the element.
    Elements {
        field: String,
        pick: Pick,
        conditions: Vec<Condition>,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Join {
    And,
    Or,
}

#[derive(Clone, Copy)]
pub(crate) enum Pick {
    All,
    Any,
    Last,
    /// Counting from 1.
    Nth(usize),
}

#[derive(Clone, Copy)]
pub(crate) enum Operator {
    Eq,
    Gt,
    Ge,
    Lt,
    Le,
    Contains,
    NotContains,
    Like,
    NotLike,
    Ne,
    In,
    NotIn,
    Null,
    NotNull,
    True,
    False,
}

impl Join {
    pub(super) fn holds(self, conditions: &[Condition], data: &Json) -> bool {
        for condition in conditions {
            let holds = match condition {
                Condition::Group(join, inner) => join.holds(inner, data),
                Condition::Expression { field, operator, value } => match scalar(data, field) {
                    Some(actual) => operator.holds(&actual.to_uppercase(), &value.to_uppercase()),
                    // To the server, a list or an object satisfies any test in an OR group, and none elsewhere.
                    None => self == Self::Or,
                },
                Condition::Elements { field, pick, conditions } => match follow(data, field).items() {
                    // An empty list fails its whole group, even one that is joined by OR.
                    [] => return false,
                    elements => pick.holds(elements, conditions),
                },
            };
            match (self, holds) {
                (Self::And, false) | (Self::Or, true) => return holds,
                _ => {}
            }
        }
        self == Self::And
    }
}

impl Pick {
    fn holds(self, elements: &[Json], conditions: &[Condition]) -> bool {
        let holds = |element: &Json| Join::And.holds(conditions, element);
        match self {
            Self::All => elements.iter().all(holds),
            Self::Any => elements.iter().any(holds),
            Self::Last => elements.last().is_some_and(holds),
            Self::Nth(position) => holds(nth(elements, position)),
        }
    }
}

impl Operator {
    pub(crate) const NAMED: [(&str, Self); 16] = [
        ("EQ", Self::Eq),
        ("GT", Self::Gt),
        ("GE", Self::Ge),
        ("LT", Self::Lt),
        ("LE", Self::Le),
        ("CO", Self::Contains),
        ("NC", Self::NotContains),
        ("LIKE", Self::Like),
        ("NOTLIKE", Self::NotLike),
        ("NE", Self::Ne),
        ("IN", Self::In),
        ("NOT_IN", Self::NotIn),
        ("NULL", Self::Null),
        ("NOTNULL", Self::NotNull),
        ("TRUE", Self::True),
        ("FALSE", Self::False),
    ];

    fn holds(self, actual: &str, wanted: &str) -> bool {
        let order = compare(actual, wanted);
        let is_listed = || wanted.split(',').any(|listed| compare(actual, listed.trim()).is_eq());
        let contains = || !wanted.is_empty() && actual.contains(wanted);
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Contains => contains(),
            Self::NotContains => !contains(),
            Self::Like => like(actual, wanted),
            Self::NotLike => !like(actual, wanted),
            Self::In => is_listed(),
            Self::NotIn => !is_listed(),
            Self::Null => actual.is_empty(),
            Self::NotNull => !actual.is_empty(),
            Self::True => compare(actual, "1").is_eq(),
            Self::False => actual == "0",
        }
    }
}

/// As numbers if both are numbers, and otherwise as text.
fn compare(left: &str, right: &str) -> Ordering {
    match (left.parse::<Decimal>(), right.parse::<Decimal>()) {
        (Ok(left), Ok(right)) => left.cmp(&right),
        _ => left.cmp(right),
    }
}

/// The text of a field, which may be `length(path)`. `None` for a list or an object.
fn scalar(data: &Json, field: &str) -> Option<String> {
    let field = field.to_ascii_lowercase();
    if let Some(path) = field.strip_prefix("length(").and_then(|rest| rest.strip_suffix(')')) {
        let length = match follow(data, path) {
            Json::Text(text) => text.len(),
            other => other.items().len(),
        };
        return Some(length.to_string());
    }
    match follow(data, &field) {
        Json::List(_) | Json::Object(_) => None,
        value => Some(value.text().into_owned()),
    }
}

fn follow<'a>(data: &'a Json, path: &str) -> &'a Json {
    let mut value = data;
    for step in path.split(':') {
        let mut pieces = step.split('[');
        let name = pieces.next().unwrap_or_default().trim();
        if !name.is_empty() {
            value = value.get(name).unwrap_or(&Json::Null);
        }
        for index in pieces {
            let position = index.trim().strip_suffix(']').and_then(|digits| digits.trim().parse().ok());
            value = nth(value.items(), position.unwrap_or(0));
        }
    }
    value
}

fn nth(elements: &[Json], position: usize) -> &Json {
    position.checked_sub(1).and_then(|at| elements.get(at)).unwrap_or(&Json::Null)
}
