//! Spells what a condition means in terms that the server does not get wrong.
//!
//! | The caller means | The server would | So it is sent as |
//! |---|---|---|
//! | `is_in([])` | match every row | conditions that contradict each other |
//! | `is_in(["a", "b,c"])` | split at each comma | `IN a OR EQ "b,c"` |
//! | `ne("bob")`, on a left-joined field | drop the rows that show a blank | `NE "bob" OR NULL` |
//! | `gt(46.147 s)` | have stamped a later change with 46 | `GE 46` |

use std::cmp::Ordering;

use jiff::Timestamp;
use rust_decimal::Decimal;

use super::{Condition, Expr, Operator, Operators, SearchField};
use crate::request::{Invalid, Type, Value};

/// Text that no row holds, or even contains.
const NO_SUCH_TEXT: &str = "no-such-value-7c1e9a4f";
/// A number that no row holds, and that fits every numeric column.
const NO_SUCH_NUMBER: i64 = -2_147_483_647;

impl Expr {
    /// The same filter with every condition spelled for the server.
    pub(super) fn spelled(&self) -> Self {
        match self {
            Self::Condition(condition) => spell(condition),
            Self::Group(group) => {
                let mut spelled: Option<Self> = None;
                for member in &group.members {
                    let member = member.spelled();
                    spelled = Some(match spelled {
                        Some(before) => before.join(group.joint, member),
                        None => member,
                    });
                }
                spelled.unwrap_or_default()
            }
            other => other.clone(),
        }
    }
}

fn spell(condition: &Condition) -> Expr {
    let field = &condition.field;
    if let Err(invalid) = check_enum_values(condition) {
        return invalid.into();
    }
    let Some((operator, value)) = in_whole_seconds(condition) else { return Expr::Always };
    let misses_blank_rows = field.null_as_blank && operator != Operator::Null && blank_passes(operator, value.as_ref());
    let spelled = match value {
        Some(Value::List(values)) => spell_list(field, operator, values),
        value => clause(field, operator, value).into(),
    };
    if misses_blank_rows { spelled.or(clause(field, Operator::Null, None).into()) } else { spelled }
}

/// Text converts to an enum, and the database would read `"shipped"` as 0, which is another status.
fn check_enum_values(condition: &Condition) -> Result<(), Invalid> {
    let values = match &condition.value {
        Some(Value::List(values)) => values.as_slice(),
        value => value.as_slice(),
    };
    if matches!(condition.field.ty, Type::NumberedEnum) && values.iter().any(|value| matches!(value, Value::Text(_))) {
        let problem = "holds numbers, so search it with a variant of its enum and not with a name";
        return Err(Invalid::new(condition.field.name(), problem));
    }
    Ok(())
}

/// A store drops the fraction when it stamps a row, so a row stamped 46 lies anywhere in that second. It may be before,
/// at or after a time such as 46.147, and so passes every test against one. `None` if every row may pass.
fn in_whole_seconds(condition: &Condition) -> Option<(Operator, Option<Value>)> {
    let operator = condition.operator;
    match &condition.value {
        Some(Value::Time(time)) => {
            let operator = match operator {
                _ if !has_fraction(*time) => operator,
                Operator::Gt => Operator::Ge,
                Operator::Lt => Operator::Le,
                Operator::Ne => return None,
                _ => operator,
            };
            Some((operator, Some(second_of(*time))))
        }
        Some(Value::List(values)) => {
            let whole = values.iter().filter_map(|value| match value {
                Value::Time(time) if operator == Operator::NotIn && has_fraction(*time) => None,
                Value::Time(time) => Some(second_of(*time)),
                other => Some(other.clone()),
            });
            Some((operator, Some(Value::List(whole.collect()))))
        }
        other => Some((operator, other.clone())),
    }
}

fn has_fraction(time: Timestamp) -> bool {
    time.subsec_nanosecond() != 0
}

/// `as_second` rounds towards 0, which before 1970 is upwards.
fn second_of(time: Timestamp) -> Value {
    Value::Int(time.as_second() - i64::from(time.subsec_nanosecond() < 0))
}

/// Whether blank text, 0 or false passes the test.
fn blank_passes(operator: Operator, value: Option<&Value>) -> bool {
    let Some(value) = value else { return operator != Operator::True };
    let blank_to_value = compare_blank(value);
    let is_only_wildcards = matches!(value, Value::Text(pattern) if pattern.bytes().all(|byte| byte == b'%'));
    let is_listed = matches!(value, Value::List(items) if items.iter().any(|item| compare_blank(item).is_eq()));
    match operator {
        Operator::Eq => blank_to_value.is_eq(),
        Operator::Ne => blank_to_value.is_ne(),
        Operator::Gt => blank_to_value.is_gt(),
        Operator::Ge => blank_to_value.is_ge(),
        Operator::Lt => blank_to_value.is_lt(),
        Operator::Le => blank_to_value.is_le(),
        Operator::Contains | Operator::Like => is_only_wildcards,
        Operator::NotContains | Operator::NotLike => !is_only_wildcards,
        Operator::In => is_listed,
        Operator::NotIn => !is_listed,
        Operator::True => false,
        Operator::False | Operator::Null => true,
    }
}

fn compare_blank(value: &Value) -> Ordering {
    match value {
        Value::Int(int) => 0.cmp(int),
        Value::Decimal(number) => Decimal::ZERO.cmp(number),
        Value::Text(text) => "".cmp(text.as_str()),
        _ => Ordering::Less,
    }
}

/// The server takes a list as text, splits it at commas, trims each item and skips the empty ones
/// (`SQL_Query_Search_CommaSeparatedList_With_Type`). A value that this would harm gets a condition of its own.
fn spell_list(field: &SearchField, operator: Operator, values: Vec<Value>) -> Expr {
    let survives = |text: &String| !text.is_empty() && !text.contains(',') && text.trim() == text && !field.rfc3339;
    let mut listed = Vec::new();
    let mut apart = Vec::new();
    for value in values {
        match value.wire_text().filter(survives) {
            Some(text) => listed.push(text),
            None => apart.push(value),
        }
    }
    if field.operators == Operators::OnlyIn && !apart.is_empty() {
        let problem = "cannot be searched for a value that is blank, holds a comma, or starts or ends with a space";
        return Invalid::new(field.name(), problem).into();
    }
    let mut spelled = match operator {
        _ if !listed.is_empty() => clause(field, operator, Some(Value::Text(listed.join(",")))).into(),
        Operator::In => no_row(field),
        _ => Expr::Always,
    };
    for value in apart {
        spelled = match operator {
            Operator::In => spelled.or(clause(field, Operator::Eq, Some(value)).into()),
            _ => spelled.and(clause(field, Operator::Ne, Some(value)).into()),
        };
    }
    spelled
}

/// Two opposite tests, which no single value passes. A field that holds several values, such as tags, can pass both
/// with different ones, so where that may be, the value tested is one that no row holds.
fn no_row(field: &SearchField) -> Expr {
    let is_text = matches!(field.ty, Type::Text);
    let value = match is_text {
        true => Value::text(NO_SUCH_TEXT),
        false if field.several_columns => Value::Int(NO_SUCH_NUMBER),
        false if field.rfc3339 => Value::Int(0),
        false => Value::text("0"),
    };
    let opposites = match field.operators {
        Operators::OnlyIn => [Operator::In, Operator::NotIn],
        _ if is_text || field.several_columns => [Operator::Eq, Operator::Ne],
        _ => [Operator::Gt, Operator::Lt],
    };
    let operators = if is_text && field.once { &opposites[..1] } else { &opposites[..] };
    Expr::Never(operators.iter().map(|operator| clause(field, *operator, Some(value.clone()))).collect())
}

fn clause(field: &SearchField, operator: Operator, value: Option<Value>) -> Condition {
    if !field.rfc3339 {
        return Condition { field: field.clone(), operator, value };
    }
    // The server drops a condition on such a field unless it has an RFC 3339 value, even if its operator takes none.
    let seconds = if let Some(Value::Int(seconds)) = value { seconds } else { 0 };
    // It cannot read a time before 1970. No row has one, as 1970 itself stands for "never".
    let (operator, time) = match operator {
        _ if seconds >= 0 => (operator, Timestamp::from_second(seconds).unwrap_or(Timestamp::MAX)),
        Operator::Gt | Operator::Ge | Operator::Ne => (Operator::Ge, Timestamp::UNIX_EPOCH),
        _ => (Operator::Lt, Timestamp::UNIX_EPOCH),
    };
    Condition { field: field.clone(), operator, value: Some(Value::Text(format!("{time:.0}"))) }
}
