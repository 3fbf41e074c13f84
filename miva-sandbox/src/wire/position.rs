//! The calls within a request, and the function that each names.

use super::envelope::Refusal;
use super::input::Input;
use crate::json::Json;

/// Where in a request's body a call stands.
#[derive(Clone, Copy, Default)]
pub(crate) struct Position {
    operation: Option<usize>,
    iteration: Option<usize>,
}

pub(crate) fn list<'a>(parent: &'a Json, key: &str) -> Option<&'a [Json]> {
    parent.get(key)?.as_list()
}

impl Position {
    fn operation(self, body: &Json) -> Option<&Json> {
        list(body, "Operations")?.get(self.operation?)
    }

    pub(crate) fn iterations(self, body: &Json) -> Option<&[Json]> {
        list(self.operation(body).unwrap_or(body), "Iterations")
    }

    pub(crate) fn input(self, body: &Json) -> Input<'_> {
        let iteration = self.iteration.and_then(|at| self.iterations(body)?.get(at));
        match self.operation(body) {
            Some(operation) => Input::layered(iteration, operation, Some(body)),
            None => Input::layered(iteration, body, None),
        }
    }

    /// The calls of the operation at this position.
    pub(crate) fn calls(self, body: &Json) -> Vec<Self> {
        let nth = |at| Self { iteration: Some(at), ..self };
        self.iterations(body).map_or_else(|| vec![self], |all| (0..all.len()).map(nth).collect())
    }

    pub(crate) fn of_operation(at: usize) -> Self {
        Self { operation: Some(at), iteration: None }
    }
}

/// The name under which a call's function is granted.
pub(crate) fn function_name(input: &Input<'_>) -> Result<String, Refusal> {
    let required = |key, code| {
        let missing = || Refusal::error(code, format!("Missing required parameter {key}"));
        input.text(key).ok_or_else(missing)
    };
    let function = required("Function", "MER-JSN-00024")?;
    if function != "Module" {
        return Ok(function);
    }
    let module = required("Module_Code", "MER-JSN-00025")?;
    let function = required("Module_Function", "MER-JSN-00026")?;
    Ok(format!("Module:{module}:{function}"))
}
