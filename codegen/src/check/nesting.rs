//! Finds models that would have no end, or that nest too deep to compile.

use std::collections::BTreeMap;

use crate::diagnostics::Faults;
use crate::model::{MAX_NESTING, Model, Path, Spec, Type};

pub(super) fn check(spec: &Spec, faults: &Faults) {
    for inline_only in [false, true] {
        let mut walk = Walk { spec, faults, inline_only, depths: BTreeMap::new() };
        if let Some(model) = spec.models.values().find(|model| walk.depth(model, 0).is_none()) {
            let message = format!("`{}` nests more than {MAX_NESTING} models, lists and maps deep", model.path.key);
            return faults.add_with_help(model.meta.span, message, "give a field on the way the type `json`");
        }
    }
}

struct Walk<'a> {
    spec: &'a Spec,
    faults: &'a Faults,
    /// Follows only required models and bases. Optional ones are boxed and lists are on the heap, so those may recur.
    inline_only: bool,
    /// `None` while the walk is inside that model.
    depths: BTreeMap<&'a Path, Option<usize>>,
}

impl<'a> Walk<'a> {
    /// The levels in `model`, itself included, or `None` if with those `above` it they are too many.
    fn depth(&mut self, model: &'a Model, above: usize) -> Option<usize> {
        let depth = match self.depths.get(&model.path) {
            Some(Some(depth)) => *depth,
            Some(None) => {
                if self.inline_only && !model.path.builtin {
                    let message = format!("every `{}` would have to contain another", model.path.key);
                    self.faults.add_with_help(model.meta.span, message, "make a field on the way optional or a list");
                }
                return Some(0);
            }
            None if above >= MAX_NESTING => return None,
            None => self.visit(model, above)?,
        };
        (above + depth <= MAX_NESTING).then_some(depth)
    }

    fn visit(&mut self, model: &'a Model, above: usize) -> Option<usize> {
        self.depths.insert(&model.path, None);
        let spec = self.spec;
        let inline_only = self.inline_only;
        let fields = (model.fields.iter())
            .filter(|field| !inline_only || (field.required && matches!(field.ty, Type::Model(_))))
            .map(|field| (wrappers(&field.ty) + usize::from(field.key_prefix().is_some()), field.ty.element()))
            .map(|(levels, ty)| (levels, if let Type::Model(path) = ty { Some(path) } else { None }));
        let mut deepest = 0;
        for (levels, path) in fields.chain([(0, model.extends.as_ref())]) {
            let inner = path.and_then(|path| spec.model(path));
            deepest = deepest.max(levels + inner.map_or(Some(0), |inner| self.depth(inner, above + 1 + levels))?);
        }
        self.depths.insert(&model.path, Some(deepest + 1));
        Some(deepest + 1)
    }
}

fn wrappers(ty: &Type) -> usize {
    match ty {
        Type::List(inner) | Type::Map(inner) => 1 + wrappers(inner),
        _ => 0,
    }
}
