//! Finds text that is longer than the column that will hold it. The store cuts such text and reports success.

use super::{Invalid, Param, Params, Value};

pub struct CutText {
    /// Such as `Items[0].sku`.
    field: String,
    stored_len: u32,
}

impl CutText {
    pub fn warn(&self, function: &str) {
        tracing::warn!(
            target: "miva_core::request",
            function,
            parameter = self.field,
            stored_len = self.stored_len,
            "text is longer than its column, so the store may cut it"
        );
    }

    pub fn into_invalid(self) -> Invalid {
        Invalid::new(self.field, format!("is longer than the {} bytes that the store keeps", self.stored_len))
    }

    fn within(mut self, outer: &str) -> Self {
        self.field.insert_str(0, outer);
        self
    }
}

impl Params {
    pub fn cut_texts(&self) -> Vec<CutText> {
        let mut found = Vec::new();
        for (param, value) in &self.entries {
            found.extend(in_value(param, value).into_iter().map(|cut| cut.within(param.wire_key(value))));
        }
        found
    }
}

fn in_value(param: &Param, value: &Value) -> Vec<CutText> {
    let mut found = Vec::new();
    match value {
        Value::Text(text) => found.extend(cut(param, param.as_read(text).len())),
        Value::Bytes(bytes) => found.extend(cut(param, bytes.len())),
        Value::List(items) => {
            for (at, item) in items.iter().enumerate() {
                found.extend(in_value(param, item).into_iter().map(|cut| cut.within(&format!("[{at}]"))));
            }
        }
        Value::Map(entries) => {
            for (key, item) in entries {
                found.extend(in_value(param, item).into_iter().map(|cut| cut.within(&format!(".{key}"))));
            }
        }
        Value::Object(params, _) => found.extend(params.cut_texts().into_iter().map(|cut| cut.within("."))),
        _ => {}
    }
    found
}

fn cut(param: &Param, len: usize) -> Option<CutText> {
    let stored_len = param.stored_len.filter(|stored_len| len as u64 > u64::from(*stored_len))?;
    Some(CutText { field: String::new(), stored_len })
}
