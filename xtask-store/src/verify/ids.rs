//! Remembers the ids of the records read, to name them in later calls.

use std::collections::{BTreeMap, BTreeSet};

use miva_codegen::__internal::model::{Model, Param, Path, Scalar};

use super::shape::{Object, whole_number};

#[derive(Default)]
pub struct Ids {
    /// An `id` for each model, after how many steps of `extends` lay between it and the record seen.
    of_models: BTreeMap<Path, (usize, i64)>,
    /// The models that each area's functions answered with.
    seen_in: BTreeMap<String, BTreeSet<Path>>,
    /// The first value of each field such as `parent_id`, by its stem.
    references: BTreeMap<String, i64>,
}

impl Ids {
    /// Takes a record of the first model of `lineage`, which is one of each base as well.
    pub fn learn(&mut self, area: &str, lineage: &[&Model], record: &Object) {
        self.seen_in.entry(area.to_owned()).or_default().extend(lineage.iter().map(|model| model.path.clone()));
        for (steps, model) in lineage.iter().enumerate() {
            for field in model.fields.iter().filter(|field| field.ty.scalar() == Some(Scalar::Int)) {
                let Some(id) = record.get(&field.key).and_then(whole_number).filter(|id| *id > 0) else { continue };
                if field.key == "id" {
                    let best = self.of_models.entry(model.path.clone()).or_insert((steps, id));
                    if steps < best.0 {
                        *best = (steps, id);
                    }
                } else if let Some(stem) = stem(&field.key) {
                    self.references.entry(stem).or_insert(id);
                }
            }
        }
    }

    /// The wire key and the id that satisfy `param`, if a record of its kind has been read.
    pub fn fill<'a>(&self, param: &'a Param) -> Option<(&'a str, i64)> {
        let (key, stem) = id_key(param)?;
        let models = || self.of_models.iter();
        // `Option_ID` names a `ProductOption`, the kind of option that its identifier's area deals in.
        let nearby = param.ty.path().and_then(|identifier| self.seen_in.get(&identifier.area));
        let is_akin =
            |model: &Path| nearby.is_some_and(|seen| seen.contains(model)) && plain(&model.key).ends_with(&stem);
        let model =
            models().find(|(model, _)| names(param, model)).or_else(|| models().find(|(model, _)| is_akin(model)));
        model.map(|(_, (_, id))| id).or_else(|| self.references.get(&stem)).map(|id| (key, *id))
    }
}

/// Whether `param` takes the id of a `model`, as `Product_ID` and `ProductRef` do that of a `Product`.
pub fn names(param: &Param, model: &Path) -> bool {
    let identifier = param.ty.path().and_then(|path| path.key.strip_suffix("Ref"));
    id_key(param).is_some_and(|(_, stem)| stem == plain(&model.key) || identifier == Some(&model.key))
}

/// The key under which `param` takes an id, and that key's stem.
fn id_key(param: &Param) -> Option<(&str, String)> {
    let own = (param.ty.scalar() == Some(Scalar::Int)).then_some(&param.key);
    let key = own.or_else(|| param.ways.iter().find(|way| way.ty == Scalar::Int).map(|way| &way.key))?;
    Some((key, stem(key)?))
}

fn stem(key: &str) -> Option<String> {
    key.to_ascii_lowercase().strip_suffix("_id").map(plain)
}

fn plain(name: &str) -> String {
    name.replace('_', "").to_ascii_lowercase()
}
