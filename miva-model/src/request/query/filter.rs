//! Boolean expressions over search fields.

use std::fmt;
use std::marker::PhantomData;

use super::Condition;
use crate::record::Hidden;
use crate::request::Invalid;

/// Far beyond what a database takes, and shallow enough to walk on any thread's stack.
const MAX_DEPTH: usize = 1000;

/// A condition on rows, made from the constants of a function's `…Field` type.
///
/// [`and`](Self::and) and [`or`](Self::or) group as method calls do: `a.or(b).and(c)` is `(a OR b) AND c`.
/// Two filters are equal if they were written alike.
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

impl<Q> PartialEq for Filter<Q> {
    fn eq(&self, other: &Self) -> bool {
        self.expr == other.expr
    }
}

impl<Q> Eq for Filter<Q> {}

impl<Q> fmt::Debug for Filter<Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expr.fmt(f)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joint {
    And,
    Or,
}

/// A filter as the caller wrote it or, after `spelled`, as it is sent.
///
/// It is kept simplified: the server drops an empty group, so no constant may stay inside one.
#[derive(Clone, Default, PartialEq, Eq)]
pub enum Expr {
    #[default]
    Always,
    /// No row. The wire has no such constant, so this holds conditions that no row meets all of.
    Never(Vec<Condition>),
    Invalid(Box<Invalid>),
    Condition(Box<Condition>),
    Group(Group),
}

#[derive(Clone, PartialEq, Eq)]
pub struct Group {
    pub joint: Joint,
    /// None of them is a group with the same joint.
    pub members: Vec<Expr>,
    depth: usize,
}

impl Expr {
    pub fn and(self, other: Self) -> Self {
        self.join(Joint::And, other)
    }

    pub fn or(self, other: Self) -> Self {
        self.join(Joint::Or, other)
    }

    pub(super) fn join(self, joint: Joint, other: Self) -> Self {
        match (self, joint, other) {
            (invalid @ Self::Invalid(_), _, _) | (_, _, invalid @ Self::Invalid(_)) => invalid,
            (never @ Self::Never(_), Joint::And, _) | (_, Joint::And, never @ Self::Never(_)) => never,
            (Self::Always, Joint::And, other) | (other, Joint::And, Self::Always) => other,
            (Self::Always, Joint::Or, _) | (_, Joint::Or, Self::Always) => Self::Always,
            (Self::Never(_), Joint::Or, other) | (other, Joint::Or, Self::Never(_)) => other,
            (left, _, right) => left.into_group(joint).merge(right.into_group(joint)),
        }
    }

    fn into_group(self, joint: Joint) -> Group {
        match self {
            Self::Group(group) if group.joint == joint => group,
            Self::Group(Group { depth, .. }) => Group { joint, members: vec![self], depth: depth + 1 },
            _ => Group { joint, members: vec![self], depth: 1 },
        }
    }

    /// The members of an outermost `and`, or else the whole.
    pub fn parts_that_must_hold(&self) -> &[Self] {
        match self {
            Self::Always => &[],
            Self::Group(group) if group.joint == Joint::And => &group.members,
            whole => std::slice::from_ref(whole),
        }
    }

    pub(super) fn conditions(&self) -> Vec<&Condition> {
        let mut conditions = Vec::new();
        let mut waiting = vec![self];
        while let Some(expr) = waiting.pop() {
            match expr {
                Self::Condition(condition) => conditions.push(&**condition),
                Self::Never(opposites) => conditions.extend(opposites),
                Self::Group(group) => waiting.extend(group.members.iter().rev()),
                Self::Always | Self::Invalid(_) => {}
            }
        }
        conditions
    }

    pub(crate) fn has_secrets(&self) -> bool {
        match self {
            Self::Condition(condition) => condition.field.secret && condition.value.is_some(),
            Self::Group(group) => group.members.iter().any(Self::has_secrets),
            _ => false,
        }
    }

    fn describe(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Always => f.write_str("every row"),
            Self::Never(_) => f.write_str("no row"),
            Self::Invalid(invalid) => write!(f, "{invalid:?}"),
            Self::Condition(condition) => {
                write!(f, "{} {}", condition.field.name(), condition.operator.as_str())?;
                match &condition.value {
                    Some(_) if condition.field.secret => write!(f, " {Hidden:?}"),
                    Some(value) => write!(f, " {value:?}"),
                    None => Ok(()),
                }
            }
            Self::Group(group) => {
                let joint = if group.joint == Joint::Or { " OR " } else { " AND " };
                for (at, member) in group.members.iter().enumerate() {
                    f.write_str(if at == 0 { "(" } else { joint })?;
                    member.describe(f)?;
                }
                f.write_str(")")
            }
        }
    }
}

impl Group {
    fn merge(mut self, other: Self) -> Expr {
        self.members.extend(other.members);
        self.depth = self.depth.max(other.depth);
        if self.depth > MAX_DEPTH {
            return Invalid::new("Filter", format!("alternates `and` and `or` more than {MAX_DEPTH} levels deep"))
                .into();
        }
        Expr::Group(self)
    }
}

impl From<Condition> for Expr {
    fn from(condition: Condition) -> Self {
        Self::Condition(Box::new(condition))
    }
}

impl From<Invalid> for Expr {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(Box::new(invalid))
    }
}

/// Shows the filter as it is sent.
impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spelled().describe(f)
    }
}
