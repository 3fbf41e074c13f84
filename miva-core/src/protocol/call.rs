//! One call, checked and written out, and the judgement of its reply.

use bytes::Bytes;

use crate::model::function::{Function, Info};
use crate::model::record::Record;
use crate::model::request::{Invalid, Params, Value, Writer, check};
use crate::model::types::BinaryEncoding;
use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::reply;

const STORE_CODE: &str = "MIVA_STORE_CODE (`store_code`)";
const ENVELOPE_KEYS: &[&str] = &["Function", "Store_Code", "Miva_Request_Timestamp", "Operations", "Iterations"];
const MODULE_KEYS: &[&str] = &["Module_Code", "Module_Function"];

/// A request that passed its checks. Both parts are JSON members without braces around them.
pub(crate) struct Call {
    pub name: String,
    pub info: &'static Info,
    /// Says which function to run, and in which store.
    pub envelope: Vec<u8>,
    pub params: Vec<u8>,
    pub used_base64: bool,
    /// The ids that a `processed` count refers to.
    pub ids: Vec<i64>,
}

impl Call {
    pub fn of<F: Function>(store_code: Option<&str>, request: &F) -> Result<Self, Error> {
        Self::new(store_code, request.name(), request.info(), request.params())
    }

    pub fn new(store_code: Option<&str>, name: &str, info: &'static Info, params: &Params) -> Result<Self, Error> {
        let ids: Vec<i64> = match info.processed.and_then(|key| params.get(key)) {
            Some(Value::List(ids)) => {
                ids.iter().filter_map(|id| if let Value::Int(id) = id { Some(*id) } else { None }).collect()
            }
            _ => Vec::new(),
        };
        let unsent = |error: Error| error.in_function(name).with_unhandled_ids(ids.clone());
        let invalid = |Invalid { field, problem }| {
            unsent(Error::new(ErrorKind::InvalidRequest { field, problem }, Outcome::NotSent))
        };
        let mut envelope = Writer::default();
        let module_keys = write_function(&mut envelope, name).map_err(invalid)?;
        if !info.domain_scope {
            let store_code = store_code.ok_or_else(|| unsent(Error::config(STORE_CODE, "is not set")))?;
            envelope.key("Store_Code");
            envelope.text(store_code);
        }
        check(params, info.rules, &[ENVELOPE_KEYS, module_keys]).map_err(invalid)?;
        let mut body = Writer::default();
        body.members(params);
        if let Some(query) = &params.query {
            query.write(&mut body).map_err(invalid)?;
        }
        Ok(Self {
            name: name.to_owned(),
            info,
            envelope: envelope.bytes,
            params: body.bytes,
            used_base64: body.used_base64,
            ids,
        })
    }

    /// Appends the members of this call as a request or an operation of its own.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.envelope);
        if !self.params.is_empty() {
            out.push(b',');
            out.extend_from_slice(&self.params);
        }
    }

    /// Makes `error` this call's failure. Ids count as unhandled unless the store says that it reached them.
    pub fn failed(&self, error: Error) -> Error {
        let left = self.ids_after(error.api().and_then(|api| api.processed));
        error.in_function(&self.name).with_unhandled_ids(left)
    }

    /// Decodes this call's reply into `response`. A success that is not finished is an error, unless accepted.
    pub fn conclude(
        &self,
        body: Bytes,
        encoding: BinaryEncoding,
        accept_unfinished: bool,
        response: &mut dyn Record,
    ) -> Result<(), Error> {
        let error = match reply::decode_into(&body, encoding, response) {
            Ok(_) if self.overcounts(response) => {
                self.failed(Error::protocol(format!("`processed` is more than the {} ids sent", self.ids.len())))
            }
            Ok(_) if accept_unfinished => return Ok(()),
            Ok(flag) => match self.unfinished(flag, response) {
                None => return Ok(()),
                Some(error) => error.in_function(&self.name),
            },
            Err(error) => self.failed(error),
        };
        Err(error.with_body(body, encoding))
    }

    fn overcounts(&self, response: &mut dyn Record) -> bool {
        self.info.processed.is_some()
            && response.field_mut::<i64>("processed").is_some_and(|count| *count > self.ids.len() as i64)
    }

    fn unfinished(&self, flag: Option<(&str, &str)>, response: &mut dyn Record) -> Option<Error> {
        let error = |reason: String| Error::new(ErrorKind::Unfinished { reason }, Outcome::Incomplete);
        if let Some(id) = self.paused_session(response) {
            let reason = "the store paused the work; `Client::finish` drives it to the end";
            return Some(error(reason.to_owned()).with_session_id(id));
        }
        if let Some((key, value)) = flag {
            return Some(error(format!("the reply has `{key}: {value}`")));
        }
        if self.info.data_is_errors && response.has_items("data") {
            return Some(error("the reply's `data` lists what failed".to_owned()));
        }
        self.info.processed?;
        let left = self.ids_after(response.field_mut::<i64>("processed").copied());
        let reason =
            format!("{} of {} ids were not handled; `Client::finish` sends the rest", left.len(), self.ids.len());
        (!left.is_empty()).then(|| error(reason).with_unhandled_ids(left))
    }

    fn paused_session(&self, response: &mut dyn Record) -> Option<String> {
        let (_, key) = self.info.resume?;
        let completed = response.field_mut::<Option<bool>>("completed").is_some_and(|flag| *flag == Some(true));
        // The store takes a blank id as none, and would start the work a second time.
        response.field_mut::<Option<String>>(key)?.clone().filter(|id| !completed && !id.trim().is_empty())
    }

    fn ids_after(&self, processed: Option<i64>) -> Vec<i64> {
        let handled = processed.and_then(|count| usize::try_from(count).ok()).unwrap_or(0);
        self.ids.get(handled..).unwrap_or_default().to_vec()
    }
}

/// Writes the members that name the function, and gives the further keys that they take up.
fn write_function(out: &mut Writer, name: &str) -> Result<&'static [&'static str], Invalid> {
    let mut parts = name.split(':');
    out.key("Function");
    match [parts.next(), parts.next(), parts.next(), parts.next()] {
        [Some(function), None, ..] if !function.is_empty() && function != "Module" => {
            out.text(function);
            Ok(&[])
        }
        [Some("Module"), Some(code), Some(function), None] if !code.is_empty() && !function.is_empty() => {
            out.text("Module");
            out.key("Module_Code");
            out.text(code);
            out.key("Module_Function");
            out.text(function);
            Ok(MODULE_KEYS)
        }
        _ => Err(Invalid::new("Function", "must be a function's name or `Module:CODE:FUNC`")),
    }
}
