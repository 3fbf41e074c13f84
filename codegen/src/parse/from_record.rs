//! Reads a field's `names`, and the `from_record` of a function or an input.

use super::Parser;
use super::table::{Entry, Node, Table};
use crate::model::{Field, FromRecord, Naming, Param, Params, Path, Scalar, TakenParam, Type, Way};

impl Parser<'_> {
    pub(super) fn naming(&self, table: &Table<'_>, field_type: Option<&Type>) -> Option<Naming> {
        let text = table.text("names")?;
        let span = table.span_of("names");
        let Some((identifier, way_name)) = text.rsplit_once('.') else {
            self.faults.add(span, "expected an identifier and one of its ways, as in `\"ProductRef.id\"`");
            return None;
        };
        let Type::Identifier(identifier) = self.any_type(identifier, span)? else {
            self.faults.add(span, format!("`{identifier}` is not an identifier"));
            return None;
        };
        let ways = &self.spec.home(&identifier).identifiers.get(&identifier.key)?.ways;
        let Some(way) = ways.iter().find(|way| way.name == way_name) else {
            self.faults.unknown(span, "way", way_name, ways.iter().map(|way| way.name.as_str()));
            return None;
        };
        let way_type = Type::Scalar(way.ty);
        if field_type.is_some_and(|ty| !supplies(ty, &way_type)) {
            self.faults.add(span, format!("`{text}` takes a field of type `{way_type}`"));
        }
        if !table.flag("required") {
            self.faults.add(span, "only a `required` field can name its record");
        }
        Some(Naming { identifier, way: way.name.clone() })
    }

    pub(super) fn record_constructors(&self, table: &Table<'_>, params: &Params) -> Vec<FromRecord> {
        table.items("from_record").iter().filter_map(|node| self.record_constructor(node, params)).collect()
    }

    fn record_constructor(&self, node: &Node, params: &Params) -> Option<FromRecord> {
        let table = Table::new(node, node.span, self.faults);
        let name = table.text("name");
        let entries = table.entries("params");
        let model = self.model_path(&table.required_text("model")?, table.span_of("model"))?;
        if entries.is_empty() {
            self.faults.add(node.span, "`from_record` needs `params`, as in `params = { Order_ID = \"id\" }`");
        }
        let params = entries.iter().filter_map(|entry| self.taken_param(entry, params, &model)).collect();
        Some(FromRecord { model, name, params, span: node.span })
    }

    fn taken_param(&self, entry: &Entry, params: &Params, model: &Path) -> Option<TakenParam> {
        let field_key = entry.node.text(self.faults)?;
        let Some(param) = params.list.iter().find(|param| param.key == entry.key) else {
            let known = params.list.iter().map(|param| param.key.as_str());
            self.faults.unknown(entry.span, "parameter", &entry.key, known);
            return None;
        };
        let Some(field) = self.spec.field(model, field_key) else {
            let fields = self.spec.lineage(model).into_iter().flat_map(|model| &model.fields);
            self.faults.unknown(entry.node.span, "field", field_key, fields.map(|field| field.key.as_str()));
            return None;
        };
        let way = supplied_way(param, field);
        if way.is_none() && !supplies(&field.ty, &param.ty) && param.ty != Type::UNREADABLE {
            let message = format!("the `{}` field `{field_key}` cannot supply a `{}`", field.ty, param.ty);
            self.faults.add(entry.node.span, message);
        }
        if !field.required {
            self.faults.add(entry.node.span, format!("`{field_key}` is not `required`, so a record may lack it"));
        }
        Some(TakenParam { param: param.key.clone(), field: field.key.clone(), way: way.map(|way| way.name.clone()) })
    }
}

/// The way that the field `names`, else the one called like it, else the only one of its type.
fn supplied_way<'p>(param: &'p Param, field: &Field) -> Option<&'p Way> {
    let fitting: Vec<_> = param.ways.iter().filter(|way| supplies(&field.ty, &Type::Scalar(way.ty))).collect();
    let naming = field.names.as_ref().filter(|naming| param.ty.path() == Some(&naming.identifier));
    let wanted = naming.map_or(&field.key, |naming| &naming.way);
    match fitting[..] {
        [only] => Some(only),
        _ => fitting.into_iter().find(|way| way.name == *wanted),
    }
}

/// Whether a field's value can be passed as the parameter.
fn supplies(field: &Type, param: &Type) -> bool {
    match (field, param) {
        (Type::Scalar(field), Type::Scalar(param)) if field.is_text() => param.is_text(),
        (Type::Scalar(field), Type::Scalar(param)) if field.is_decimal() => param.is_decimal(),
        (Type::Scalar(Scalar::Int | Scalar::Bool | Scalar::Timestamp) | Type::Enum(_), _) => field == param,
        _ => false,
    }
}
