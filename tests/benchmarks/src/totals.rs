//! The sums that show that a client read everything.

use std::io::BufRead;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::Result;

/// What the server rendered, or a client read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Totals {
    /// Products, orders or successful calls.
    pub rows: u64,
    /// The sum of the rows' ids.
    pub ids: i64,
    /// The characters in the names of products and order items.
    pub characters: u64,
    /// In ten-thousandths: product prices, or order totals, item prices, charges and payments.
    pub money: i64,
}

/// Adds up [`Totals`] from exact decimals.
#[derive(Default)]
pub struct Tally {
    totals: Totals,
    money: Decimal,
}

impl Tally {
    /// Counts a row.
    pub fn row(&mut self, id: i64) {
        self.totals.rows += 1;
        self.totals.ids += id;
    }

    /// Counts a name.
    pub fn name(&mut self, name: &str) {
        self.totals.characters += name.chars().count() as u64;
    }

    /// Counts an amount.
    pub fn money(&mut self, amount: Decimal) {
        self.money += amount;
    }

    fn finish(self) -> Result<Totals> {
        let money = self.money * Decimal::from(10_000);
        if !money.is_integer() {
            return Err(format!("the amounts add up to {}, so one was not read exactly", self.money).into());
        }
        Ok(Totals { money: money.try_into()?, ..self.totals })
    }

    /// Hands the totals to the runner.
    pub fn print(self) -> Result {
        println!("{}", serde_json::to_string(&self.finish()?)?);
        Ok(())
    }
}

impl Totals {
    /// Adds up products that were written as JSON Lines.
    pub fn of_export(lines: impl BufRead) -> Result<Self> {
        #[derive(Deserialize)]
        struct Line {
            id: i64,
            name: String,
            price: Box<RawValue>,
        }

        let mut tally = Tally::default();
        for line in lines.lines() {
            let Line { id, name, price } = serde_json::from_str(&line?)?;
            tally.row(id);
            tally.name(&name);
            // The Node SDK writes its decimals as text.
            tally.money(Decimal::from_str_exact(price.get().trim_matches('"'))?);
        }
        tally.finish()
    }
}
