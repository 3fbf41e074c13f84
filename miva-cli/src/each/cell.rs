//! Turns a CSV's cell into the JSON that a user would have written, undoing or refusing what spreadsheets do to values.

use miva_codegen::__internal::model::{Scalar, Type};
use miva_core::Json;

use super::number::{Convention, Mark};
use crate::call::table::is_formula;

/// Errors here finish a sentence that starts with the cell's place, and never quote it.
type Result<T> = std::result::Result<T, String>;

const WAY_OUT: &str = "to send it as text, use JSON Lines";

pub fn is_number(ty: &Type) -> bool {
    ty.scalar().is_some_and(|scalar| scalar == Scalar::Int || scalar.is_decimal())
}

pub fn read(cell: &str, ty: &Type, numbers: Convention) -> Result<Json> {
    /// Early in 1973. Less is a spreadsheet's count of days, or a date without its hyphens.
    const EARLIEST_SECOND: i64 = 100_000_000;

    let as_json = || cell.parse::<Json>().map_err(|_| format!("must be JSON, as its type is {ty}"));
    match ty {
        Type::List(_) | Type::Map(_) | Type::Input(_) | Type::Scalar(Scalar::CustomFields) => as_json(),
        Type::Scalar(Scalar::Weight | Scalar::Binary | Scalar::Json) if cell.starts_with("{\"") => as_json(),
        Type::Scalar(Scalar::Json) if cell.starts_with('[') => as_json(),
        Type::Scalar(Scalar::Json) => of_unknown_type(cell, numbers),
        Type::Scalar(scalar) if is_number(ty) => Ok(numbers.read(cell, *scalar == Scalar::Int)?.as_str().into()),
        Type::Scalar(Scalar::Bool) => Ok(match cell.to_ascii_lowercase().as_str() {
            "yes" | "y" => true.into(),
            "no" | "n" => false.into(),
            _ => cell.into(),
        }),
        Type::Scalar(Scalar::Timestamp)
            if cell.parse().is_ok_and(|seconds| (1..EARLIEST_SECOND).contains(&seconds)) =>
        {
            Err("is too small for Unix seconds; write a date as 2026-01-31".to_owned())
        }
        _ => text(cell),
    }
}

/// Only the store knows a custom field's type.
pub fn custom_field(cell: &str, numbers: Convention) -> Result<Json> {
    if cell.eq_ignore_ascii_case("false") {
        return Err(format!("would tick a checkbox, as any text does; write 0, or {WAY_OUT}"));
    }
    // The lines of a multi-text field, as `--format csv` writes them.
    let lines = cell.starts_with('[').then(|| cell.parse::<Json>().ok()).flatten();
    lines.filter(|lines| lines.decode::<Vec<String>>().is_ok()).map_or_else(|| of_unknown_type(cell, numbers), Ok)
}

/// It may be a price, which the store reads only with a point, or text, which must stay as it is.
fn of_unknown_type(cell: &str, numbers: Convention) -> Result<Json> {
    let may_have_commas = matches!(
        numbers,
        Convention::Stated(Mark::Comma) | Convention::Shown { mark: Mark::Comma, .. } | Convention::Unknown
    );
    let is_comma_number = cell.contains(',') && Convention::Stated(Mark::Comma).read(cell, false).is_ok();
    if may_have_commas && is_comma_number {
        return Err(format!(
            "is ambiguous: it may be a number with a decimal comma; write it with a point, or {WAY_OUT}"
        ));
    }
    text(cell)
}

fn text(cell: &str) -> Result<Json> {
    const FORMULA_ERRORS: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"];
    let is_rounded = cell.split_once("E+").is_some_and(|(digits, power)| {
        digits.contains(['.', ',']) && digits.replace(',', ".").parse::<f64>().is_ok() && power.parse::<u8>().is_ok()
    });
    if is_rounded {
        return Err(format!("looks like a long code that a spreadsheet rounded, as in 1.23E+11; {WAY_OUT}"));
    }
    if FORMULA_ERRORS.contains(&cell) {
        return Err(format!("is the error of a spreadsheet's formula; {WAY_OUT}"));
    }
    Ok(cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell).into())
}
