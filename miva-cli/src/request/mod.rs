//! Makes a request to a function that is chosen at run time, in the form that generated code has.
//!
//! No rule of the spec is checked here. This does what the compiler does for a typed request: it finds each name, and
//! gives each value its type. The core then checks the request, by the `tables` that it would have had.

mod filter;
mod params;
mod query;
mod query_args;
pub mod tables;
mod time;
pub mod value;

use std::collections::BTreeMap;

use miva_codegen::__internal::model::{self, Path, Spec};
use miva_core::{Function, RawResponse};
use miva_model::function::Info;
use miva_model::request::query::QueryNames;
use miva_model::request::{Invalid, Params, Value};

pub use self::query_args::QueryArgs;
use self::tables::Table;
pub use self::time::Zone;
use self::value::Members;
use crate::lookup;

/// How the name of a custom field starts, in a query or in a CSV's header.
pub const CUSTOM_FIELD_PREFIX: &str = "CustomField_Values:";

/// A function or a tag with its tables, from which any number of requests can be made. The tables are never freed.
pub struct Callable {
    pub spec: &'static Spec,
    pub function: &'static model::Function,
    pub params: Table,
    named_filters: Table,
    inputs: BTreeMap<&'static Path, Table>,
    names: &'static QueryNames,
    info: &'static Info,
    zone: Zone,
}

/// What is wrong with the parameters. It never quotes a value that may be a secret.
#[derive(Debug)]
pub struct Fault {
    /// The outermost key at fault, if it is one that was given.
    pub key: Option<String>,
    /// Such as ": `Items`[0]".
    place: String,
    problem: String,
}

impl Fault {
    fn new(problem: impl Into<String>) -> Self {
        Self { key: None, place: String::new(), problem: problem.into() }
    }

    fn under(self, key: &str) -> Self {
        Self { key: Some(key.to_owned()), place: format!(": `{}`{}", key.escape_debug(), self.place), ..self }
    }

    fn in_item(self, at: usize) -> Self {
        Self { place: format!("[{at}]{}", self.place), ..self }
    }

    pub fn describe(&self, function: &model::Function) -> String {
        format!("{}{} {}", function.path.key, self.place, self.problem)
    }
}

impl From<String> for Fault {
    fn from(problem: String) -> Self {
        Self::new(problem)
    }
}

impl From<Invalid> for Fault {
    fn from(Invalid { field, problem }: Invalid) -> Self {
        Self::new(problem).under(&field)
    }
}

impl Callable {
    pub fn new(spec: &'static Spec, function: &'static model::Function, zone: Zone) -> Self {
        let specs = std::iter::once(spec).chain(spec.builtin.as_deref());
        let inputs = specs.flat_map(|spec| spec.inputs.values()).map(|input| (&input.path, tables::input(input)));
        let tables::Lowered { mut info, params, named_filters, names } = tables::function(spec, function);
        // The core reads these from the fields of a typed response. `call::unfinished` reads them from a raw one.
        (info.processed, info.resume, info.data_is_errors) = (None, None, false);
        let info = Box::leak(Box::new(info));
        Self { spec, function, params, named_filters, inputs: inputs.collect(), names, info, zone }
    }

    /// A request that has passed the core's checks, or the faults of each member.
    pub fn request(&self, mut given: Members, query: &QueryArgs) -> Result<Request, Vec<Fault>> {
        let query = query.take_from(&mut given, &self.params).map_err(|problem| vec![problem.into()])?;
        let params = self.read_params(&self.params, &given)?;
        let params = self.add_query(&query, params).map_err(|fault| vec![fault])?;
        let mut request = Request { info: self.info, params, preview: String::new(), ids: 0 };
        request.preview = request.body_preview().map_err(|error| vec![self.in_written_keys(error.0).into()])?;
        if let Some(Value::List(ids)) = self.function.processed.as_ref().and_then(|key| request.params.get(key)) {
            request.ids = ids.len();
        }
        Ok(request)
    }

    /// The core's rules name parameters as the spec does, and several as `a or b`.
    fn in_written_keys(&self, invalid: Invalid) -> Invalid {
        let keys = invalid.field.split(" or ").flat_map(|key| lookup::written_keys(&self.function.params, key));
        Invalid::new(Vec::from_iter(keys).join(" or "), &invalid.problem)
    }
}

pub struct Request {
    info: &'static Info,
    params: Params,
    /// Its body, without secrets.
    pub preview: String,
    /// How many ids it gives a function that says how many it `processed`.
    pub ids: usize,
}

impl Request {
    /// One for each text that the store would cut.
    pub fn warnings(&self) -> impl Iterator<Item = Fault> {
        self.params.cut_texts().into_iter().map(|cut| cut.into_invalid().into())
    }
}

impl Function for Request {
    type Response = RawResponse;

    const INFO: &'static Info = &Info::write("call");

    fn params(&self) -> &Params {
        &self.params
    }

    fn name(&self) -> &str {
        self.info.name
    }

    fn info(&self) -> &'static Info {
        self.info
    }
}
