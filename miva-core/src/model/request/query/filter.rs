//! Boolean expressions over search fields.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use crate::model::request::{Invalid, Value};

/// Far beyond what a database takes, and shallow enough to walk on any thread's stack.
const MAX_DEPTH: usize = 1000;

/// A condition on rows, made from the constants of a function's `…Field` type.
///
/// [`and`](Self::and) and [`or`](Self::or) group as method calls do: `a.or(b).and(c)` is `(a OR b) AND c`.
#[must_use]
pub struct Filter<Q> {
    pub(crate) expr: Expr,
    query: PhantomData<fn() -> Q>,
}

impl<Q> Filter<Q> {
    pub(crate) fn new(expr: Expr) -> Self {
        Self { expr, query: PhantomData }
    }

    /// Rows that match both.
    pub fn and(self, other: Self) -> Self {
        Self::new(self.expr.and(other.expr))
    }

    /// Rows that match either.
    pub fn or(self, other: Self) -> Self {
        Self::new(self.expr.or(other.expr))
    }
}

impl<Q> Clone for Filter<Q> {
    fn clone(&self) -> Self {
        Self::new(self.expr.clone())
    }
}

impl<Q> fmt::Debug for Filter<Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expr.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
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

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub field: Cow<'static, str>,
    pub operator: Operator,
    pub value: Option<Value>,
    /// The server goes wrong if the field appears twice in one query.
    pub once: bool,
}

/// Kept simplified: the server drops an empty group, so none may reach it.
#[derive(Clone, Default)]
pub(crate) enum Expr {
    #[default]
    Always,
    /// No row. The wire has no such constant, so this holds conditions that no row meets all of.
    Never(Vec<Condition>),
    Invalid(Box<Invalid>),
    Condition(Box<Condition>),
    Group(Group),
}

#[derive(Clone)]
pub(crate) struct Group {
    pub any: bool,
    pub members: Vec<Expr>,
    depth: usize,
}

impl Expr {
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (invalid @ Self::Invalid(_), _) | (_, invalid @ Self::Invalid(_)) => invalid,
            (never @ Self::Never(_), _) | (_, never @ Self::Never(_)) => never,
            (Self::Always, other) | (other, Self::Always) => other,
            (left, right) => left.join(right, false),
        }
    }

    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (invalid @ Self::Invalid(_), _) | (_, invalid @ Self::Invalid(_)) => invalid,
            (Self::Always, _) | (_, Self::Always) => Self::Always,
            (Self::Never(_), other) | (other, Self::Never(_)) => other,
            (left, right) => left.join(right, true),
        }
    }

    fn join(self, other: Self, any: bool) -> Self {
        let (mut group, right) = (self.into_group(any), other.into_group(any));
        group.members.extend(right.members);
        group.depth = group.depth.max(right.depth);
        if group.depth > MAX_DEPTH {
            let problem = format!("alternates `and` and `or` more than {MAX_DEPTH} levels deep");
            return Self::Invalid(Box::new(Invalid::new("Filter", problem)));
        }
        Self::Group(group)
    }

    fn into_group(self, any: bool) -> Group {
        match self {
            Self::Group(group) if group.any == any => group,
            Self::Group(Group { depth, .. }) => Group { any, members: vec![self], depth: depth + 1 },
            _ => Group { any, members: vec![self], depth: 1 },
        }
    }
}

impl From<Condition> for Expr {
    fn from(condition: Condition) -> Self {
        Self::Condition(Box::new(condition))
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Always => f.write_str("every row"),
            Self::Never(_) => f.write_str("no row"),
            Self::Invalid(invalid) => invalid.fmt(f),
            Self::Condition(condition) => {
                write!(f, "{} {}", condition.field, condition.operator.as_str())?;
                condition.value.iter().try_for_each(|value| write!(f, " {value:?}"))
            }
            Self::Group(group) => {
                for (at, member) in group.members.iter().enumerate() {
                    let joint = if group.any { " OR " } else { " AND " };
                    f.write_str(if at == 0 { "(" } else { joint })?;
                    member.fmt(f)?;
                }
                f.write_str(")")
            }
        }
    }
}
