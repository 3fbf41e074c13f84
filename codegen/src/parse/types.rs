//! Reads type expressions such as `list<Order>`.

use super::table::Node;
use super::{Parser, Section, foreign_types};
use crate::diagnostics::Span;
use crate::model::{Path, Scalar, Type};

const MAX_DEPTH: usize = 8;

type Wrap = fn(Path) -> Type;

const NAMED: [(Section, Wrap); 4] = [
    (Section::Models, Type::Model),
    (Section::Inputs, Type::Input),
    (Section::Enums, Type::Enum),
    (Section::Identifiers, Type::Identifier),
];

/// The `T` of `outer<T>`.
pub(super) fn argument<'t>(text: &'t str, outer: &str) -> Option<&'t str> {
    Some(text.trim().strip_prefix(outer)?.trim_start().strip_prefix('<')?.strip_suffix('>')?.trim())
}

impl Parser<'_> {
    pub(super) fn param_type(&self, node: &Node) -> Option<Type> {
        let ty = self.any_type(node.text(self.faults)?, node.span)?;
        match ty.element() {
            Type::Model(path) => {
                let message = format!("the model `{}` cannot be sent", path.key);
                self.faults.add_with_help(node.span, message, "describe a nested parameter under `[inputs]`");
            }
            Type::Identifier(_) if !matches!(ty, Type::Identifier(_)) => {
                let message = "an identifier cannot stand in a list or a map";
                self.faults.add_with_help(node.span, message, "put it in an input, and list that");
            }
            _ => return Some(ty),
        }
        None
    }

    pub(super) fn reply_type(&self, node: &Node) -> Option<Type> {
        let ty = self.any_type(node.text(self.faults)?, node.span)?;
        if let Type::Input(path) | Type::Identifier(path) = ty.element() {
            let message = format!("`{}` is only for parameters", path.key);
            self.faults.add_with_help(node.span, message, "describe a reply under `[models]`");
            return None;
        }
        Some(ty)
    }

    pub(super) fn search_type(&self, node: &Node) -> Option<Type> {
        let ty = self.any_type(node.text(self.faults)?, node.span)?;
        let plain = |scalar| !matches!(scalar, Scalar::Binary | Scalar::CustomFields | Scalar::Json);
        if matches!(ty, Type::Enum(_)) || ty.scalar().is_some_and(plain) {
            return Some(ty);
        }
        self.faults.add(node.span, format!("`{ty}` cannot be searched; use a number, text, flag, time or enum"));
        None
    }

    pub(super) fn model_path(&self, name: &str, span: Span) -> Option<Path> {
        match self.any_type(name, span)? {
            Type::Model(path) => Some(path),
            other => {
                self.faults.add(span, format!("expected a model, found `{other}`"));
                None
            }
        }
    }

    pub(super) fn any_type(&self, text: &str, span: Span) -> Option<Type> {
        let text = text.trim();
        if text.matches('<').count() > MAX_DEPTH {
            self.faults.add(span, format!("this type nests more than {MAX_DEPTH} deep"));
            None
        } else if let Some(inner) = argument(text, "list") {
            Some(Type::List(Box::new(self.any_type(inner, span)?)))
        } else if let Some(inner) = argument(text, "map").filter(|inner| !inner.contains(',')) {
            Some(Type::Map(Box::new(self.any_type(inner, span)?)))
        } else if text.contains(['<', '>']) {
            let general = "write `list<T>` or `map<T>`, or `page<Model>` as a whole `returns`";
            let help = foreign_types::advice(text).unwrap_or_else(|| general.to_owned());
            self.faults.add_with_help(span, format!("malformed type `{text}`"), help);
            None
        } else {
            self.named_type(text, span)
        }
    }

    fn named_type(&self, name: &str, span: Span) -> Option<Type> {
        let scalar = Scalar::NAMES.iter().find(|(known, _)| *known == name).map(|(_, scalar)| Type::Scalar(*scalar));
        let own = || {
            let declared = |(section, wrap): &(Section, Wrap)| {
                Some(wrap(self.declared.get(&(*section, name.to_owned()))?.path.clone()))
            };
            NAMED.iter().find_map(declared)
        };
        let builtin = || {
            let spec = self.spec.builtin.as_deref()?;
            let types = || {
                (spec.models.values().map(|item| (Type::Model as Wrap, &item.path, &item.meta)))
                    .chain(spec.inputs.values().map(|item| (Type::Input as Wrap, &item.path, &item.meta)))
                    .chain(spec.enums.values().map(|item| (Type::Enum as Wrap, &item.path, &item.meta)))
                    .chain(spec.identifiers.values().map(|item| (Type::Identifier as Wrap, &item.path, &item.meta)))
            };
            let renamed = || types().find(|(_, _, meta)| meta.renamed_from.iter().any(|former| former == name));
            types().find(|(_, path, _)| path.key == name).or_else(renamed).map(|(wrap, path, _)| wrap(path.clone()))
        };
        let found = scalar.or_else(own).or_else(builtin);
        if found.is_none() && !self.incomplete {
            self.unknown_type(name, span);
        }
        found
    }

    fn unknown_type(&self, name: &str, span: Span) {
        let known: Vec<_> = (Scalar::NAMES.iter().map(|(name, _)| *name))
            .chain(NAMED.iter().flat_map(|(section, _)| self.declared_in(*section)))
            .chain(self.builtin_type_names())
            .collect();
        let differs_only_in_case = known.iter().any(|known| known.eq_ignore_ascii_case(name));
        match foreign_types::advice(name).filter(|_| !differs_only_in_case) {
            Some(advice) => self.faults.add_with_help(span, format!("unknown type `{name}`"), advice),
            None => self.faults.unknown(span, "type", name, known),
        }
    }

    fn builtin_type_names(&self) -> impl Iterator<Item = &str> {
        let names = self.spec.builtin.iter().flat_map(|spec| {
            spec.models.keys().chain(spec.inputs.keys()).chain(spec.enums.keys()).chain(spec.identifiers.keys())
        });
        names.map(String::as_str)
    }
}
