//! One parameter, read as the server reads it, with its messages for one that it cannot read.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use rust_decimal::Decimal;

use super::{Input, Need};
use crate::json::Json;
use crate::wire::envelope::Refusal;

/// The most digits in all, and after the point.
pub(crate) type Digits = (u32, u32);
pub(crate) const PRICE: Digits = (16, 8);
pub(crate) const AMOUNT: Digits = (10, 2);
pub(crate) const LONGEST_CODE: usize = 50;

/// One parameter, and the name that an error about it gives, such as `Items[2]:price`.
pub(crate) struct Value<'a> {
    pub(crate) json: &'a Json,
    pub(crate) path: String,
    pub(super) need: Need,
}

impl<'a> Value<'a> {
    pub(crate) fn refuse(&self, message: impl Into<String>) -> Refusal {
        Refusal::input(&self.path, message)
    }

    pub(crate) fn object(&self) -> Input<'a> {
        Input { path: self.path.clone(), ..Input::of(self.json) }
    }

    /// The elements of a list. The server also takes a lone value as a list of one.
    pub(crate) fn elements(&self) -> Vec<Self> {
        let items = match self.json {
            Json::List(items) => items.as_slice(),
            Json::Object(_) => &[],
            blank if blank.text().is_empty() => &[],
            lone => std::slice::from_ref(lone),
        };
        let element = |(at, json)| Self { json, path: format!("{}[{at}]", self.path), need: self.need };
        (1_usize..).zip(items).map(element).collect()
    }

    pub(crate) fn expect_list(&self) -> Result<(), Refusal> {
        self.json.as_list().map(drop).ok_or_else(|| self.refuse("Value must be a list"))
    }

    pub(crate) fn expect_object(&self) -> Result<(), Refusal> {
        match self.json {
            Json::Object(_) => Ok(()),
            _ => Err(self.refuse("Value must be an object")),
        }
    }

    pub(crate) fn refuse_blank_text(&self) -> Refusal {
        if self.need == Need::Required {
            return self.refuse("Value may not be blank");
        }
        self.refuse("If specified, the value may not be blank")
    }

    /// Text, which may be blank only if its [`Need`] allows that.
    pub(crate) fn text(&self) -> Result<String, Refusal> {
        let text = self.json.text();
        if text.is_empty() && matches!(self.need, Need::Required | Need::NotBlank) {
            return Err(self.refuse_blank_text());
        }
        Ok(text.into_owned())
    }

    pub(crate) fn code(&self) -> Result<String, Refusal> {
        let code = self.text()?;
        self.check_code()?;
        Ok(code)
    }

    fn number_text(&self) -> Result<String, Refusal> {
        match self.json.text() {
            text if !text.is_empty() => Ok(text.into_owned()),
            _ if self.need == Need::Required => Err(self.refuse("The value may not be blank")),
            _ => Err(self.refuse_blank_text()),
        }
    }

    pub(crate) fn int(&self) -> Result<i64, Refusal> {
        let text = match self.json {
            Json::Decimal(decimal) => decimal.normalize().to_string(),
            _ => self.number_text()?,
        };
        let digits = text.strip_prefix('-').unwrap_or(&text);
        if digits.is_empty() || !all_digits(digits) {
            return Err(self.refuse("Please enter a whole number"));
        }
        let too_big = |_| self.refuse(format!("Please specify a number no greater than {}", i32::MAX));
        text.parse::<i32>().map(i64::from).map_err(too_big)
    }

    pub(crate) fn decimal(&self, digits: Option<Digits>) -> Result<Decimal, Refusal> {
        // This spells out an exponent: the official Python SDK sends zero as the text `0E-8`.
        let text = Json::number(&self.number_text()?).text().into_owned();
        let unsigned = text.strip_prefix('-').unwrap_or(&text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let not_a_number = || self.refuse("Please enter a number");
        if !all_digits(whole) || !all_digits(fraction) {
            return Err(not_a_number());
        }
        if let Some((precision, scale)) = digits {
            let whole = (whole.trim_start_matches('0'), precision.saturating_sub(scale), "left");
            let fraction = (fraction.trim_end_matches('0'), scale, "right");
            for (part, most, side) in [whole, fraction] {
                if part.len() > most as usize {
                    let unit = if most == 1 { "digit" } else { "digits" };
                    return Err(self.refuse(format!(
                        "Please specify a number with {most} {unit} or less to the {side} of the decimal point"
                    )));
                }
            }
        }
        let number = text.parse::<Decimal>().map_err(|_| not_a_number())?;
        Ok(number.normalize())
    }

    pub(crate) fn flag(&self) -> Result<bool, Refusal> {
        match self.json.text().to_ascii_lowercase().as_str() {
            "1" | "yes" | "true" => Ok(true),
            "0" | "no" | "false" => Ok(false),
            _ => Err(self.refuse("Boolean values must be Yes/No, True/False, or 0/1")),
        }
    }

    /// The position among `choices`, ignoring case.
    pub(crate) fn choice(&self, choices: &[impl AsRef<str>]) -> Result<usize, Refusal> {
        let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
        let text = self.json.text();
        let found = choices.iter().position(|choice| choice.eq_ignore_ascii_case(&text));
        found.ok_or_else(|| self.refuse(format!("Must be one of: {}", choices.join(","))))
    }

    /// A weight in the store's unit, the pound.
    pub(crate) fn weight(&self) -> Result<Decimal, Refusal> {
        const UNITS: [&str; 4] = ["oz", "lb", "g", "kg"];
        // The factors of `Convert_Weight`.
        let pounds_in =
            [Decimal::new(625, 4), Decimal::ONE, Decimal::new(22_046_226, 10), Decimal::new(22_046_226_218, 10)];
        if !matches!(self.json, Json::Object(_)) {
            return self.decimal(Some(PRICE));
        }
        let unit = self.object().required("unit")?.choice(&UNITS)?;
        let value = self.object().required("value")?.decimal(Some(PRICE))?;
        let pounds = (value * pounds_in[unit]).round_dp(PRICE.1).normalize();
        if pounds.abs() >= 100_000_000.into() {
            let message = "The converted weight is outside the range of supported precision";
            return Err(self.refuse(message));
        }
        Ok(pounds)
    }

    /// A number that the server reads with the flag `nonneg`.
    pub(crate) fn non_negative(&self, digits: Digits) -> Result<Decimal, Refusal> {
        if self.json.coerce() < Decimal::ZERO {
            return Err(self.refuse("Please enter a non-negative number"));
        }
        self.decimal(Some(digits))
    }

    /// A time in Unix seconds, given as that, in RFC 3339, or as an object of its parts.
    pub(crate) fn time(&self) -> Result<i64, Refusal> {
        if matches!(self.json, Json::Object(_)) {
            return self.time_from_parts();
        }
        let text = self.json.text();
        if all_digits(&text) {
            return self.int();
        }
        let time: Timestamp = text.parse().map_err(|_| self.refuse("Please specify a valid date"))?;
        Ok(time.as_second())
    }

    /// The store's zone is UTC. A day past the end of its month carries into the next, as it does in `mktime`.
    fn time_from_parts(&self) -> Result<i64, Refusal> {
        let parts = self.object();
        let part = |key, need, range: RangeInclusive<i64>| {
            let Some(part) = parts.needed(key, need)? else {
                return Ok(0);
            };
            let number = part.int()?;
            if !range.contains(&number) {
                return Err(part.refuse(format!(
                    "Please specify a number between {} and {}",
                    range.start(),
                    range.end()
                )));
            }
            Ok(number)
        };
        let year = part("year", Need::Required, 1970..=2038)?;
        let month = part("month", Need::Required, 1..=12)?;
        let day = part("day", Need::Required, 1..=31)?;
        let hour = part("hour", Need::NotBlank, 0..=23)?;
        let minute = part("minute", Need::NotBlank, 0..=59)?;
        let second = part("second", Need::NotBlank, 0..=59)?;
        let zone_hours = parts.value("timezone").map(|zone| zone.decimal(Some((4, 2)))).transpose()?;
        let zone_seconds = Json::from(zone_hours.unwrap_or_default() * Decimal::from(3600)).coerce_int();
        let month_start: Timestamp = format!("{year}-{month:02}-01T00:00:00Z")
            .parse()
            .map_err(|_| self.refuse("Please specify a valid date"))?;
        Ok(month_start.as_second() + (((day - 1) * 24 + hour) * 60 + minute) * 60 + second - zone_seconds)
    }

    /// Follows `Validate_Code` in a store that has strict codes, as a new one does.
    pub(crate) fn check_code(&self) -> Result<(), Refusal> {
        let code = self.json.text();
        if code.len() > LONGEST_CODE {
            return Err(self.refuse(format!("Code must be {LONGEST_CODE} characters long or shorter")));
        }
        if !code.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')) {
            return Err(self.refuse("Codes may only contain letters, numbers, underscores (_) and dashes (-)."));
        }
        Ok(())
    }
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
