//! Values for parameters, each as Rust code and as the JSON that it must become.

use miva_codegen::__internal::model::{Field, Limits, Param, Path, Scalar, Spec, Type};
use serde_json::{Value, json};

/// Every secret holds these digits, and nothing else does.
pub const SECRET: i64 = 987_654;

pub struct Sample {
    pub code: String,
    pub json: Value,
}

pub fn rust_path(path: &Path) -> String {
    format!("miva_functions::{}::{}", path.area, path.name)
}

/// A small number that differs from key to key, so that values which trade places are noticed.
pub fn number_for(key: &str) -> i64 {
    key.bytes().fold(7, |hash, byte| (hash * 31 + i64::from(byte)) % 997) + 1
}

pub fn number_for_param(param: &Param) -> i64 {
    if param.secret { SECRET } else { number_for(&param.key) }
}

pub fn number_for_field(field: &Field) -> i64 {
    if field.secret { SECRET } else { number_for(&field.key) }
}

/// A value of a scalar or an enum, made from `number` and within `limits`.
pub fn plain(spec: &Spec, ty: &Type, key: &str, limits: &Limits, number: i64) -> Sample {
    let whole_digits = limits.digits.map_or(18, |(all, scale)| (all - scale).min(18));
    let number = number % 10_i64.pow(whole_digits);
    let number = number.max(limits.min.unwrap_or(0)).min(limits.max.unwrap_or(i64::MAX));
    let mut text = format!("{number}-{key}");
    text.truncate(limits.max_len.map_or(usize::MAX, |len| len as usize));
    let (code, json) = match ty {
        Type::Enum(path) => {
            let choices = &spec.enums[&path.key];
            let value = &choices.values[number_for(key) as usize % choices.values.len()];
            let number = value.wire.parse::<i64>().ok().filter(|_| choices.numeric);
            (format!("{}::{}", rust_path(path), value.name), number.map_or(json!(value.wire), Value::from))
        }
        Type::Scalar(Scalar::Int) => (format!("{number}_i64"), json!(number)),
        Type::Scalar(Scalar::Bool) => ((number % 2 == 0).to_string(), json!(number % 2 == 0)),
        Type::Scalar(Scalar::String | Scalar::Code | Scalar::Json) => (format!("{text:?}"), json!(text)),
        Type::Scalar(Scalar::Timestamp) => (format!("time({number})"), json!(number)),
        Type::Scalar(Scalar::Binary) => ("vec![0xFF_u8, 0, 0xFE]".to_owned(), json!("/wD+")),
        Type::Scalar(Scalar::CustomFields) => {
            (format!("CustomFields::new().with(\"module\", \"field\", {text:?})"), json!({"module": {"field": text}}))
        }
        Type::Scalar(scalar) if scalar.is_decimal() => {
            let scale = limits.digits.map_or(8, |(_, scale)| scale).min(8) as usize;
            let digits = match limits.max {
                None if scale > 0 => format!("{number}.{}", &"99999998"[8 - scale..]),
                _ => number.to_string(),
            };
            (format!("decimal({digits:?})"), json!(digits))
        }
        other => panic!("`{key}`: no sample for a parameter of type {other}"),
    };
    Sample { code, json }
}
