//! Makes a spec ten times the size by copying every area under new names.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use toml::{Table, Value};

use crate::Result;

const PREFIXES: [&str; 9] = ["Alfa", "Bravo", "Delta", "Echo", "Golf", "Hotel", "India", "Kilo", "Lima"];

/// Keys that hold prose or wire names, which may be spelled like a type.
const NOT_TYPES: [&str; 8] = ["doc", "key", "keys", "also", "needs", "one_required", "values", "prefix"];

/// Adds nine copies of each file in the folder. A copy refers to its own types, as the original does.
pub fn multiply_by_ten(folder: &Path) -> Result<()> {
    let mut areas = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "toml") {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            areas.push((name, fs::read_to_string(&path)?.parse::<Table>()?));
        }
    }
    let sections = areas.iter().flat_map(|(_, area)| area).filter(|(section, _)| *section != "functions");
    let types = sections.filter_map(|(_, items)| items.as_table()).flat_map(Table::keys).map(String::as_str).collect();
    for prefix in PREFIXES {
        let copier = Copier { prefix, types: &types };
        for (name, area) in &areas {
            fs::write(folder.join(format!("{}_{name}", prefix.to_lowercase())), toml::to_string(&copier.area(area))?)?;
        }
    }
    Ok(())
}

struct Copier<'a> {
    prefix: &'a str,
    types: &'a BTreeSet<&'a str>,
}

impl Copier<'_> {
    fn area(&self, area: &Table) -> Table {
        let mut copy = area.clone();
        for items in copy.iter_mut().filter_map(|(_, section)| section.as_table_mut()) {
            for (name, mut item) in std::mem::take(items) {
                self.redirect(&mut item);
                // Only one function of a scope may carry tags, so the copies' tags travel in the original.
                if let Some(function) = item.as_table_mut() {
                    function.remove("carries_tags");
                }
                if let Some(Value::String(own_name)) = item.get_mut("name") {
                    own_name.insert_str(0, self.prefix);
                }
                // A module's function is named by the last part of `Module:CODE:FUNC`.
                let (module, name) = name.split_at(name.rfind(':').map_or(0, |colon| colon + 1));
                items.insert(format!("{module}{}{name}", self.prefix), item);
            }
        }
        copy
    }

    /// Points each mention of a type, such as `list<Order>`, at its copy.
    fn redirect(&self, value: &mut Value) {
        match value {
            Value::String(text) => {
                let start = text.rfind('<').map_or(0, |bracket| bracket + 1);
                if self.types.contains(text[start..].trim_end_matches('>')) {
                    text.insert_str(start, self.prefix);
                }
            }
            Value::Array(values) => values.iter_mut().for_each(|value| self.redirect(value)),
            Value::Table(table) => (table.iter_mut())
                .filter(|(key, _)| !NOT_TYPES.contains(&key.as_str()))
                .for_each(|(_, value)| self.redirect(value)),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use miva_codegen::__internal::{load, read_dir};

    use super::*;

    const AREA: &str = r#"
        format = 1
        doc = "Wrapping."
        functions."Module:acme:WrapList_Load" = { doc = "Lists.", effect = "read", returns = "list<Wrap>" }
        models.Wrap = { doc = "Wrap", fields = { id = "int" } }
    "#;

    #[test]
    fn the_copies_are_valid_and_refer_to_their_own_types() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("wrap.toml"), AREA).unwrap();
        multiply_by_ten(folder.path()).unwrap();

        let larger = load(&read_dir(folder.path()).unwrap()).unwrap();
        assert_eq!((larger.areas.len(), larger.functions.len(), larger.models.len()), (10, 10, 10));
        let copy: Table = fs::read_to_string(folder.path().join("kilo_wrap.toml")).unwrap().parse().unwrap();
        assert_eq!(copy["functions"]["Module:acme:KiloWrapList_Load"]["returns"].as_str(), Some("list<KiloWrap>"));
        assert_eq!(copy["models"]["KiloWrap"]["doc"].as_str(), Some("Wrap"));
    }

    #[test]
    fn the_built_in_spec_can_be_multiplied() {
        let folder = tempfile::tempdir().unwrap();
        crate::bench::copy_files(&crate::workspace::root().join("spec"), folder.path()).unwrap();
        let functions = |folder: &Path| load(&read_dir(folder).unwrap()).unwrap().functions.len();
        let once = functions(folder.path());
        multiply_by_ten(folder.path()).unwrap();
        assert_eq!(functions(folder.path()), 10 * once);
    }
}
