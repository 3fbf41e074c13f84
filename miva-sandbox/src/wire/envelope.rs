//! The envelopes of success and refusal.

use crate::json::{Json, object};

/// A whole reply, or why there is none.
pub(crate) type Outcome = Result<Json, Refusal>;

#[derive(Debug)]
pub(crate) enum Refusal {
    Error {
        code: String,
        message: String,
    },
    /// A parameter that could not be read.
    Input {
        field: String,
        message: String,
    },
    /// A parameter that was read, and then broke a rule of the function.
    Field {
        field: String,
        message: String,
    },
    /// A setting that a discount module refused.
    Setting {
        field: String,
        message: String,
    },
}

impl Refusal {
    pub(crate) fn error(code: impl Into<String>, message: impl Into<String>) -> Self {
        Self::Error { code: code.into(), message: message.into() }
    }

    /// The database has refused a row that one of its unique indexes has already.
    pub(crate) fn duplicate(code: &str, index: &str) -> Self {
        Self::error(code, format!("Duplicate entry for key 's01_{index}'"))
    }

    pub(crate) fn denied(message: &str) -> Self {
        Self::error("access_denied", message)
    }

    pub(crate) fn input(field: impl Into<String>, message: impl Into<String>) -> Self {
        Self::Input { field: field.into(), message: message.into() }
    }

    pub(crate) fn field(field: impl Into<String>, message: impl Into<String>) -> Self {
        Self::Field { field: field.into(), message: message.into() }
    }

    pub(crate) fn message(&self) -> &str {
        match self {
            Self::Error { message, .. }
            | Self::Input { message, .. }
            | Self::Field { message, .. }
            | Self::Setting { message, .. } => message,
        }
    }

    pub(crate) fn into_json(self) -> Json {
        match self {
            Self::Error { code, message } => {
                object! { "success": 0, "error_code": code, "error_message": message }
            }
            Self::Input { field, message } => {
                let summary = "One or more parameters are invalid";
                validation_error("MER-JSN-00023", summary, &field, &message)
            }
            Self::Field { field, message } => {
                let summary = format!("Invalid value for field '{field}': {message}");
                validation_error("MER-JSN-00018", &summary, &field, &message)
            }
            Self::Setting { field, message } => object! {
                "success": 0,
                "error_code": "MER-JSN-00019",
                "error_message": format!("Invalid value for field '{field}': {message}"),
                "validation_error": true,
                "error_field": field,
                "error_field_message": message,
                "error_fields": Json::List(Vec::new()),
            },
        }
    }
}

fn validation_error(code: &str, summary: &str, field: &str, message: &str) -> Json {
    object! {
        "success": 0,
        "error_code": code,
        "error_message": summary,
        "validation_error": true,
        "error_field": field,
        "error_field_message": message,
        "input_errors": true,
        "error_fields": Json::List(vec![object! { "error_field": field, "error_message": message }]),
    }
}

pub(crate) fn success() -> Json {
    object! { "success": 1 }
}

pub(crate) fn success_with(data: Json) -> Json {
    object! { "success": 1, "data": data }
}
