//! Lists the generated type of every function, tag and input of the spec.

use std::error::Error;
use std::path::Path;

use miva_codegen::__internal::{load, model, read_dir};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../../spec");
    let spec = load(&read_dir(Path::new("../../spec"))?)?;
    let rust = |path: &model::Path| format!("miva_functions::{}::{}", path.area, path.name);
    let requests: String =
        spec.requests().map(|request| format!("Typed::of::<{}>(),\n", rust(&request.path))).collect();
    let inputs: String =
        spec.inputs.values().map(|input| format!("<{} as Input>::SHAPE,\n", rust(&input.path))).collect();
    let code = format!("pub const REQUESTS: &[Typed] = &[{requests}];\npub const INPUTS: &[&Shape] = &[{inputs}];\n");
    Ok(std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("types.rs"), code)?)
}
