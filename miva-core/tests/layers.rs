//! Keeps the shape that docs/architecture.md describes, by reading the `crate::` and `super::` paths in the source.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// From the bottom up. `blocking` only waits for the other three.
const LAYERS: [&str; 4] = ["protocol", "client", "bulk", "blocking"];
const IO_PATHS: [&str; 6] = ["reqwest::", "tokio::", "std::fs", "std::net", "std::env", "std::process"];

struct Module {
    /// Such as `["protocol", "error", "api"]`.
    path: Vec<String>,
    /// Without comments and unit tests.
    code: String,
}

impl Module {
    /// Each path that the code names in this crate, from the crate's root.
    fn imports(&self) -> Vec<Vec<String>> {
        let mut imports = Vec::new();
        for word in self.code.split(|c: char| !c.is_alphanumeric() && !"_:$".contains(c)) {
            let segments: Vec<String> = word.split("::").map(str::to_owned).collect();
            let parents = segments.iter().take_while(|segment| *segment == "super").count();
            if segments.len() > 1 && segments[0] == "crate" {
                imports.push(segments[1..].to_vec());
            } else if segments.len() > 1 && parents > 0 {
                imports.push([&self.path[..self.path.len() - parents], &segments[parents..]].concat());
            }
        }
        imports
    }
}

fn modules() -> Vec<Module> {
    let mut modules = Vec::new();
    collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut modules);
    modules.retain(|module| module.path != ["lib"]);
    assert!(modules.len() > LAYERS.len());
    modules
}

fn collect(folder: &Path, parent: &[String], modules: &mut Vec<Module>) {
    for entry in fs::read_dir(folder).unwrap() {
        let file = entry.unwrap().path();
        let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
        let path = if name == "mod" { parent.to_vec() } else { [parent, &[name]].concat() };
        if file.is_dir() {
            collect(&file, &path, modules);
            continue;
        }
        let text = fs::read_to_string(&file).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        modules.push(Module { path, code: code.join("\n") });
    }
}

fn layer(path: &[String]) -> Option<usize> {
    LAYERS.iter().position(|layer| *layer == path[0])
}

#[test]
fn a_module_imports_from_its_own_layer_or_below_and_never_through_the_root() {
    for module in modules() {
        let own = layer(&module.path).unwrap_or_else(|| panic!("{:?} is in no layer", module.path));
        for import in module.imports() {
            let used = layer(&import).unwrap_or_else(|| panic!("{:?} imports {import:?} through lib.rs", module.path));
            assert!(used <= own, "{:?} imports {import:?} from a layer above it", module.path);
        }
    }
}

#[test]
fn the_protocol_does_no_io() {
    for module in modules().iter().filter(|module| module.path[0] == "protocol") {
        for io in IO_PATHS {
            assert!(!module.code.contains(io), "{:?} uses {io}", module.path);
        }
    }
}

#[test]
fn the_modules_of_a_layer_form_no_circle() {
    let mut uses: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for module in modules().iter().filter(|module| module.path.len() >= 2) {
        let own = module.path[..2].join("::");
        let used = module.imports().into_iter().filter_map(|import| Some(import.get(..2)?.join("::")));
        uses.entry(own.clone()).or_default().extend(used.filter(|used| *used != own));
    }
    // Taking away each module that uses none of the remaining ones leaves only circles, and what leads to them.
    while let Some((free, _)) = uses.iter().find(|(_, used)| used.iter().all(|used| !uses.contains_key(used))) {
        uses.remove(&free.clone());
    }
    assert!(uses.is_empty(), "there is an import circle among {uses:#?}");
}
