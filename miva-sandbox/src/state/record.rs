use rust_decimal::Decimal;

use super::shape::{Shape, Type};
use crate::json::Json;
use crate::query::Indexed;
use crate::wire::{AMOUNT, Digits, Input, Need, PRICE, Refusal, Value};

/// A parameter, the column that it sets, and what the handler asks of it. The column's type says how it is read.
pub(crate) type Param = (&'static str, &'static str, Need);

/// A row. It holds only the columns that were set, which keeps a big catalog small.
#[derive(Clone)]
pub(crate) struct Record {
    pub(crate) id: i64,
    pub(crate) shape: Shape,
    values: Vec<(&'static str, Json)>,
    /// A copy of `dt_updated`, by which a search can pass over a million rows quickly.
    updated: i64,
    /// Each with the id of its custom field.
    custom: Vec<(usize, Json)>,
    /// An order's items and charges, or an item's options.
    pub(crate) parts: Vec<Record>,
}

impl Type {
    pub(super) fn default(self) -> Json {
        match self {
            Self::Text | Self::Char(_) | Self::Code | Self::Limited(_) | Self::Choice(_) => "".into(),
            Self::Flag(default) => default.into(),
            _ => 0.into(),
        }
    }

    pub(super) fn read(self, value: &Value<'_>) -> Result<Json, Refusal> {
        Ok(match self {
            Self::Int => value.int()?.into(),
            Self::Text | Self::Char(_) => value.text()?.into(),
            Self::Code => value.code()?.into(),
            Self::Limited(most) => match value.text()? {
                text if text.len() > most => {
                    return Err(value.refuse(format!("Value must be {most} characters or less")));
                }
                text => text.into(),
            },
            Self::Choice(choices) => choices[value.choice(choices)?].into(),
            Self::Time => value.time()?.into(),
            Self::Flag(_) => value.flag()?.into(),
            Self::Price => value.decimal(Some(PRICE))?.into(),
            Self::Amount | Self::Number => value.decimal(Some(AMOUNT))?.into(),
            Self::Weight => value.weight()?.into(),
        })
    }
}

/// A number with as many decimal places as a column of these digits gives it.
pub(super) fn with_places(mut number: Decimal, (_, places): Digits) -> Json {
    number.rescale(places);
    number.into()
}

impl Record {
    pub(crate) fn new(shape: Shape, id: i64) -> Self {
        Self { id, shape, values: Vec::new(), updated: 0, custom: Vec::new(), parts: Vec::new() }
    }

    pub(super) fn stored(&self, key: &str) -> Option<&Json> {
        self.shape.check_key(key);
        self.find(key)
    }

    fn find(&self, key: &str) -> Option<&Json> {
        let found = self.values.iter().find(|(name, _)| *name == key);
        found.map(|(_, value)| value)
    }

    /// A column's value or its default, which for one without a type is null.
    pub(crate) fn get(&self, key: &str) -> Json {
        let default = || self.shape.column(key).map(|(_, r#type)| r#type.default());
        self.stored(key).cloned().or_else(default).unwrap_or_default()
    }

    /// A column's value as the database has it. A decimal has all the places of its column, which `LIKE` sees.
    pub(crate) fn searched(&self, key: &str) -> Json {
        match self.shape.column(key) {
            Some((_, Type::Price | Type::Weight)) => with_places(self.decimal(key), PRICE),
            Some((_, Type::Amount | Type::Number)) => with_places(self.decimal(key), AMOUNT),
            _ => self.get(key),
        }
    }

    pub(crate) fn int(&self, key: &str) -> i64 {
        self.stored(key).map_or(0, Json::coerce_int)
    }

    pub(crate) fn decimal(&self, key: &str) -> Decimal {
        self.stored(key).map(Json::coerce).unwrap_or_default()
    }

    pub(crate) fn text(&self, key: &str) -> &str {
        match self.stored(key) {
            Some(Json::Text(text)) => text,
            _ => "",
        }
    }

    pub(crate) fn flag(&self, key: &str) -> bool {
        self.get(key).coerce_int() != 0
    }

    /// Sets a value. Text is cut to the width of its column, as a store's database cuts it.
    pub(crate) fn set(&mut self, key: &'static str, value: impl Into<Json>) {
        let mut value = value.into();
        if let Json::Text(text) = &mut value
            && let Some((_, Type::Char(width))) = self.shape.column(key)
            && text.len() > width
        {
            *text = text.chars().take(width).collect();
        }
        self.set_uncut(key, value);
    }

    pub(crate) fn set_uncut(&mut self, key: &'static str, value: Json) {
        self.shape.check_key(key);
        if key == "dt_updated" {
            self.updated = value.coerce_int();
        }
        match self.values.iter_mut().find(|(name, _)| *name == key) {
            Some((_, slot)) => *slot = value,
            None => self.values.push((key, value)),
        }
    }

    /// Reads parameters in their order, and refuses the first that is missing or malformed.
    pub(crate) fn read_params(&mut self, input: &Input<'_>, params: &[Param]) -> Result<(), Refusal> {
        for &(param, column, need) in params {
            self.shape.check_key(column);
            let Some(value) = input.needed(param, need)? else {
                continue;
            };
            match self.shape.column(column) {
                // A seeded code need not be a valid one, and naming its record by it changes nothing.
                Some((key, Type::Code)) if self.stored(key) == Some(value.json) && !self.text(key).is_empty() => {}
                Some((key, r#type)) => self.set(key, r#type.read(&value)?),
                // A parameter for a key without a type is only checked.
                None => drop(value.text()?),
            }
        }
        Ok(())
    }

    /// Sets each column whose parameter is present. The pairs are of parameter and column.
    pub(crate) fn read(&mut self, input: &Input<'_>, pairs: &[(&str, &str)]) -> Result<(), Refusal> {
        for (param, column) in pairs {
            self.shape.check_key(column);
            if let Some(value) = input.value(param)
                && let Some((key, r#type)) = self.shape.column(column)
            {
                self.set(key, r#type.read(&value)?);
            }
        }
        Ok(())
    }

    /// Sets those of `columns` that `input` has under the same name.
    pub(crate) fn copy(&mut self, input: &Input<'_>, columns: &[&str]) -> Result<(), Refusal> {
        columns.iter().try_for_each(|key| self.read(input, &[(key, key)]))
    }

    pub(crate) fn custom(&self, field_id: usize) -> Option<&Json> {
        self.custom.iter().find(|(id, _)| *id == field_id).map(|(_, value)| value)
    }

    pub(crate) fn set_custom(&mut self, field_id: usize, value: Json) {
        self.take_custom(field_id);
        self.custom.push((field_id, value));
    }

    pub(crate) fn take_custom(&mut self, field_id: usize) -> Option<Json> {
        let at = self.custom.iter().position(|(id, _)| *id == field_id)?;
        Some(self.custom.swap_remove(at).1)
    }

    pub(crate) fn parts_of(&self, shape: Shape) -> impl Iterator<Item = &Self> {
        self.parts.iter().filter(move |part| part.shape == shape)
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = &Self> {
        self.parts_of(Shape::Item)
    }

    pub(crate) fn items_mut(&mut self) -> impl Iterator<Item = &mut Self> {
        self.parts.iter_mut().filter(|part| part.shape == Shape::Item)
    }

    /// A product's stock, if it is tracked.
    pub(crate) fn stock(&self) -> Option<i64> {
        match self.stored("product_inventory") {
            Some(Json::Int(stock)) => Some(*stock),
            _ => None,
        }
    }

    pub(crate) fn set_stock(&mut self, stock: Option<i64>) {
        self.set("product_inventory", stock.map_or(Json::Null, Json::Int));
    }

    /// Its place among the records of its table, which is that of its id unless a seed gave another.
    pub(crate) fn display_order(&self) -> i64 {
        self.find("disp_order").map_or(self.id, Json::coerce_int)
    }
}

impl Indexed for Record {
    fn id(&self) -> i64 {
        self.id
    }

    fn updated(&self) -> i64 {
        self.updated
    }
}

#[cfg(test)]
mod tests {
    use super::{Record, Shape};

    #[test]
    #[should_panic = "no prise in Product"]
    fn a_misspelled_key_fails_our_tests() {
        Record::new(Shape::Product, 1).decimal("prise");
    }
}
