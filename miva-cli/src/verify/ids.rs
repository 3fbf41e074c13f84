//! Remembers the ids of the records read, to name them in later calls.

use std::collections::{BTreeMap, BTreeSet};

use miva_codegen::__internal::model::{Model, Param, Path, Scalar};

use super::json::{Object, whole_number};
use super::shown::Shown;

/// Ids by the stem of the key that takes them, such as `product` for `Product_ID`.
pub type Parents = BTreeMap<String, i64>;

/// A record that was read.
#[derive(Clone)]
pub struct Known {
    pub id: i64,
    /// What the call that brought it named. An attribute is found again only under its own product.
    pub parents: Parents,
    /// The steps of `extends` between the record and the model that it is known as.
    distance: usize,
}

#[derive(Default)]
pub struct Ids {
    /// Nearest first, since a model that extends another may give `id` another meaning.
    of_models: BTreeMap<Path, Vec<Known>>,
    /// The models that each area's functions answered with.
    seen_in: BTreeMap<String, BTreeSet<Path>>,
    /// The values of fields such as `parent_id`, by their stem.
    references: BTreeMap<String, Vec<Known>>,
    pub shown: Shown,
    /// What the call named whose reply is being read.
    pub parents: Parents,
}

impl Ids {
    /// Takes a record of the first model of `lineage`, which is one of each base as well.
    pub fn learn(&mut self, area: &str, lineage: &[&Model], record: &Object) {
        self.seen_in.entry(area.to_owned()).or_default().extend(lineage.iter().map(|model| model.path.clone()));
        for (distance, model) in lineage.iter().enumerate() {
            for field in model.fields.iter().filter(|field| field.ty.scalar() == Some(Scalar::Int)) {
                let Some(id) = record.get(&field.key).and_then(whole_number).filter(|id| *id > 0) else { continue };
                let known = Known { id, parents: self.parents.clone(), distance };
                if field.key == "id" {
                    remember(self.of_models.entry(model.path.clone()).or_default(), known);
                } else if let Some(stem) = stem(&field.key) {
                    remember(self.references.entry(stem).or_default(), known);
                }
            }
        }
    }

    /// The records that `param` could name, the likeliest first.
    pub fn candidates(&self, param: &Param) -> &[Known] {
        let Some(IdKey { stem, .. }) = id_key(param) else { return &[] };
        let models = || self.of_models.iter();
        // `Option_ID` names a `ProductOption`, the kind of option that its identifier's area deals in.
        let nearby = param.ty.path().and_then(|identifier| self.seen_in.get(&identifier.area));
        let is_akin =
            |model: &Path| nearby.is_some_and(|seen| seen.contains(model)) && plain(&model.key).ends_with(&stem);
        let model =
            models().find(|(model, _)| names(param, model)).or_else(|| models().find(|(model, _)| is_akin(model)));
        model.map(|(_, known)| known).or_else(|| self.references.get(&stem)).map_or(&[], Vec::as_slice)
    }
}

fn remember(records: &mut Vec<Known>, new: Known) {
    if !records.iter().any(|known| known.id == new.id && known.distance <= new.distance) {
        let place = records.partition_point(|known| known.distance <= new.distance);
        records.insert(place, new);
    }
}

/// Whether `param` takes the id of a `model`, as `Product_ID` and `ProductRef` do that of a `Product`.
pub fn names(param: &Param, model: &Path) -> bool {
    let identifier = param.ty.path().and_then(|path| path.key.strip_suffix("Ref"));
    id_key(param).is_some_and(|id| id.stem == plain(&model.key) || identifier == Some(&model.key))
}

/// The key under which a parameter takes an id.
pub struct IdKey<'a> {
    pub key: &'a str,
    pub stem: String,
}

pub fn id_key(param: &Param) -> Option<IdKey<'_>> {
    let own = (param.ty.scalar() == Some(Scalar::Int)).then_some(&param.key);
    let key = own.or_else(|| param.ways.iter().find(|way| way.ty == Scalar::Int).map(|way| &way.key))?;
    Some(IdKey { key, stem: stem(key)? })
}

fn stem(key: &str) -> Option<String> {
    key.to_ascii_lowercase().strip_suffix("_id").map(plain)
}

pub fn plain(name: &str) -> String {
    name.replace('_', "").to_ascii_lowercase()
}
