//! A `WHERE` clause, evaluated as a store's MySQL database would.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use rust_decimal::Decimal;

use super::sort_key::SortKey;
use crate::json::Json;

/// The longest custom value, in bytes, that is kept in the column `value` and not in `value_long`.
const LONGEST_SHORT_VALUE: usize = 254;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Join {
    And,
    Or,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Eq,
    Ne,
    Gt,
    Ge,
    Lt,
    Le,
    Like,
    NotLike,
    Blank,
    /// Equals a number that is written into the SQL, so that text too is taken for the number it starts with.
    EqAsNumber,
}

pub(super) struct Test {
    field: String,
    operator: Operator,
    number: Decimal,
    /// In lower case.
    text: String,
    source: Source,
}

/// Where in the server's SQL a field's value stands.
#[derive(Clone, Copy)]
enum Source {
    Column,
    /// In several columns, which the row gives as a list. Each has a clause of its own, and they join in this way.
    Columns(Join),
    /// In one of two columns by its length, of which the server looks in that for the length of the test's value.
    ColumnForLength,
}

pub(super) enum Condition {
    Test(Test),
    Group(Group),
}

/// One pair of parentheses. Each entry says how it joins the one before; AND binds tighter than OR.
#[derive(Default)]
pub(super) struct Group(Vec<(Join, Condition)>);

/// The ids and update times to which conditions confine a search.
pub(super) struct Bounds {
    pub(super) ids: RangeInclusive<i64>,
    pub(super) updated: RangeInclusive<i64>,
    /// Whether every row within the bounds matches.
    pub(super) is_whole_condition: bool,
}

impl Condition {
    pub(super) fn test(field: &str, operator: Operator, value: &Json) -> Self {
        Self::Test(Test {
            field: field.to_owned(),
            operator,
            number: value.coerce(),
            text: match value {
                Json::Text(text) => text.to_lowercase(),
                other => other.text().into_owned(),
            },
            source: Source::Column,
        })
    }

    /// Makes each test one of every column of its field, joined as the entries of its group are.
    pub(super) fn spread_over_columns(&mut self, join: Join) {
        self.set_source(Source::Columns(join));
    }

    /// Makes a long custom value blank to a test for a short one, and the other way round.
    pub(super) fn in_column_for_length(mut self) -> Self {
        self.set_source(Source::ColumnForLength);
        self
    }

    fn set_source(&mut self, source: Source) {
        match self {
            Self::Test(test) => test.source = source,
            Self::Group(group) => group.0.iter_mut().for_each(|(_, condition)| condition.set_source(source)),
        }
    }
}

impl Group {
    /// Adds an entry. An empty group leaves no trace, which is why `IN` of nothing matches all.
    pub(super) fn add(&mut self, join: Join, condition: Condition) {
        if !matches!(&condition, Condition::Group(Self(entries)) if entries.is_empty()) {
            self.0.push((join, condition));
        }
    }

    fn alternatives(&self) -> impl Iterator<Item = &[(Join, Condition)]> {
        self.0.chunk_by(|_, (join, _)| *join == Join::And)
    }

    pub(super) fn holds(&self, row: &dyn Fn(&str) -> Json) -> bool {
        let holds = |(_, condition): &(Join, Condition)| match condition {
            Condition::Test(test) => test.holds(&row(&test.field)),
            Condition::Group(group) => group.holds(row),
        };
        self.0.is_empty() || self.alternatives().any(|all| all.iter().all(holds))
    }

    pub(super) fn tests_field_starting(&self, start: &str) -> bool {
        self.0.iter().any(|(_, condition)| match condition {
            Condition::Test(test) => test.field.starts_with(start),
            Condition::Group(group) => group.tests_field_starting(start),
        })
    }

    pub(super) fn bounds(&self) -> Bounds {
        let mut bounds = Bounds { ids: i64::MIN..=i64::MAX, updated: i64::MIN..=i64::MAX, is_whole_condition: true };
        self.narrow(&mut bounds);
        bounds
    }

    fn narrow(&self, bounds: &mut Bounds) {
        if self.alternatives().count() > 1 {
            bounds.is_whole_condition = false;
            return;
        }
        for (_, condition) in &self.0 {
            match condition {
                Condition::Group(group) => group.narrow(bounds),
                Condition::Test(test) => match (test.field.as_str(), test.range()) {
                    ("id", Some(range)) => bounds.ids = overlap(&bounds.ids, &range),
                    ("dt_updated", Some(range)) => bounds.updated = overlap(&bounds.updated, &range),
                    _ => bounds.is_whole_condition = false,
                },
            }
        }
    }
}

fn overlap(one: &RangeInclusive<i64>, other: &RangeInclusive<i64>) -> RangeInclusive<i64> {
    *one.start().max(other.start())..=*one.end().min(other.end())
}

impl Test {
    /// The whole numbers that pass, if they are one range.
    fn range(&self) -> Option<RangeInclusive<i64>> {
        if !self.number.is_integer() {
            return None;
        }
        let number = i64::try_from(self.number).ok()?;
        match self.operator {
            Operator::Eq => Some(number..=number),
            Operator::Gt => Some(number.checked_add(1)?..=i64::MAX),
            Operator::Ge => Some(number..=i64::MAX),
            Operator::Lt => Some(i64::MIN..=number.checked_sub(1)?),
            Operator::Le => Some(i64::MIN..=number),
            _ => None,
        }
    }

    fn holds(&self, value: &Json) -> bool {
        let is_long = |text: &str| text.len() > LONGEST_SHORT_VALUE;
        let holds = |value: &Json| self.holds_for_one(value);
        match (value, self.source) {
            (Json::List(columns), Source::Columns(Join::Or)) => columns.iter().any(holds),
            (Json::List(columns), Source::Columns(Join::And)) => columns.iter().all(holds),
            // A field with many values, such as a product's categories.
            (Json::List(values), _) => match self.operator {
                Operator::Ne | Operator::NotLike | Operator::Blank => {
                    values.iter().filter(|value| **value != Json::Null).all(holds)
                }
                _ => values.iter().any(holds),
            },
            (Json::Text(text), Source::ColumnForLength) if is_long(text) != is_long(&self.text) => holds(&"".into()),
            _ => holds(value),
        }
    }

    fn holds_for_one(&self, value: &Json) -> bool {
        let order = || SortKey::of(value).compare(self.number, &self.text);
        let like = || like(&value.text().to_lowercase(), &self.text);
        let null = matches!(value, Json::Null);
        match self.operator {
            Operator::Eq => order().is_some_and(Ordering::is_eq),
            Operator::Ne => order().is_some_and(Ordering::is_ne),
            Operator::Gt => order().is_some_and(Ordering::is_gt),
            Operator::Ge => order().is_some_and(Ordering::is_ge),
            Operator::Lt => order().is_some_and(Ordering::is_lt),
            Operator::Le => order().is_some_and(Ordering::is_le),
            Operator::EqAsNumber => !null && value.coerce() == self.number,
            Operator::Like => !null && like(),
            Operator::NotLike => !null && !like(),
            // The server asks `IS NULL OR = ''`, and to MySQL the number 0 equals ''.
            Operator::Blank => SortKey::of(value).compare(Decimal::ZERO, "").is_none_or(Ordering::is_eq),
        }
    }
}

/// SQL's `LIKE`: `%` is any text, `_` any character, and `\` takes the next character literally.
pub(crate) fn like(text: &str, pattern: &str) -> bool {
    let (mut text, mut pattern) = (text.chars(), pattern.chars());
    let mut after_percent = None;
    loop {
        let matched = match pattern.next() {
            Some('%') => {
                after_percent = Some((text.clone(), pattern.clone()));
                true
            }
            Some('_') => text.next().is_some(),
            Some('\\') => text.next() == pattern.next().or(Some('\\')),
            Some(literal) => text.next() == Some(literal),
            None if text.next().is_none() => return true,
            None => false,
        };
        if !matched {
            // Let the latest `%` swallow one more character.
            let Some((resume_text, resume_pattern)) = &mut after_percent else {
                return false;
            };
            if resume_text.next().is_none() {
                return false;
            }
            (text, pattern) = (resume_text.clone(), resume_pattern.clone());
        }
    }
}
