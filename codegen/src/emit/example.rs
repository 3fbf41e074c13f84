//! A function's `example`: shown in its docs, and compiled.

use super::docs::Doc;
use crate::model::{Function, Spec};
use crate::output::HEADER;

const SIGNATURE: &str = "async fn example(client: &Client) -> Result<(), Error>";

/// Ends `doc` with the example, if there is one.
pub(super) fn show(doc: Doc, function: &Function, spec: &Spec) -> Doc {
    let Some(example) = &function.example else { return doc };
    if spec.builtin.is_some() {
        // A doctest would need the path to the user's bindings, which only the user knows; see `test_module`.
        return doc.example("ignore", example);
    }
    let area = &function.path.area;
    let imports = format!("use miva_functions::{{Client, Error, dec, {area}::*}};");
    let example = example.trim();
    let gap = if example.starts_with("use ") { "" } else { "\n" };
    // rustdoc hides the lines that start with `#`.
    doc.example("no_run", &format!("{imports}\n# {SIGNATURE} {{\n{gap}{example}\n# Ok(())\n# }}"))
}

/// For a user's spec, the text of a module in the function's area that `cargo test` compiles in place of a doctest.
pub(super) fn test_module(function: &Function, spec: &Spec) -> Option<String> {
    let example = function.example.as_ref().filter(|_| spec.builtin.is_some())?.trim();
    let imports = "use ::miva_functions::{Client, Error, dec};\n\nuse super::*;";
    Some(format!("{HEADER}\n{imports}\n\n#[allow(unused)]\n{SIGNATURE} {{\n{example}\nOk(())\n}}\n"))
}
