//! `ProductAttributeAndOptionList_Load_Query`, which searches a join of attributes and options.

use crate::functions::Context;
use crate::json::{Json, object};
use crate::state::{Record, Shape, State};
use crate::wire::{Outcome, success_with};

/// The `option_id` of a variant in which an attribute without options is given.
const GIVEN: i64 = 1;

/// An attribute with one of its options, or with none if it has none.
struct Row<'a> {
    attribute: &'a Record,
    option: Option<&'a Record>,
}

impl Row<'_> {
    fn of_option(&self, key: &str) -> Json {
        self.option.map_or(Json::Null, |option| option.searched(key))
    }

    /// The columns behind a field. Those of templates, which come last, are NULL here.
    fn columns(&self, field: &str) -> Json {
        match field.split_once('_') {
            Some(("attr", key)) => Json::List(vec![self.attribute.get(key), Json::Null]),
            Some(("opt", key)) => Json::List(vec![self.of_option(key), Json::Null]),
            Some(("disp", _)) => {
                let option_order = self.option.map_or(0, Record::display_order);
                Json::List(vec![self.attribute.display_order().into(), option_order.into()])
            }
            _ if matches!(field, "type" | "required" | "inventory") => self.attribute.get(field),
            _ => Json::List(vec![self.attribute.get(field), self.of_option(field), Json::Null]),
        }
    }

    fn searched_value(&self, field: &str) -> Json {
        match field {
            "template" => self.attribute.get("attemp_id"),
            "price" | "cost" | "weight" if self.attribute.has_options() => self.of_option(field),
            "price" | "cost" | "weight" => self.attribute.searched(field),
            _ => self.columns(field),
        }
    }
}

pub(super) fn list(call: &mut Context<'_>) -> Outcome {
    let product = call.product()?;
    let state = &*call.state;
    let mut joined = Vec::new();
    for attribute in state[Shape::Attribute].of(product.id) {
        let mut options: Vec<_> = state[Shape::AttributeOption].of(attribute.id).map(Some).collect();
        if options.is_empty() {
            options.push(None);
        }
        joined.extend(options.into_iter().map(|option| Row { attribute, option }));
    }
    let mut rows = call.query.filter(joined.iter(), Row::searched_value);
    call.query.sort(&mut rows, "disp_order", Row::columns);

    // An attribute stands once for each run of its rows, and the count is of attributes and options together.
    let runs = rows.chunk_by(|one, next| one.attribute.id == next.attribute.id);
    let data: Vec<Json> = runs.map(|run| render(state, run)).collect();
    let total = data.len() + rows.iter().filter(|row| row.option.is_some()).count();
    Ok(success_with(object! { "data": Json::List(data), "start_offset": 0, "total_count": total }))
}

fn render(state: &State, run: &[&Row<'_>]) -> Json {
    let attribute = run[0].attribute;
    let mut row = state.render_plain(attribute);
    row.push("has_variant_parts", !attribute.has_options() && has_variant_parts(state, attribute, GIVEN));
    let render_option = |option: &Record| {
        let mut row = state.render_plain(option);
        row.push("has_variant_parts", has_variant_parts(state, attribute, option.id));
        row.push("default_opt", attribute.int("default_id") == option.id);
        row
    };
    if run[0].option.is_some() {
        row.push("options", run.iter().filter_map(|row| row.option).map(render_option).collect::<Json>());
    }
    row
}

fn has_variant_parts(state: &State, attribute: &Record, option_id: i64) -> bool {
    let is_wanted = |choice: &Record| choice.int("attr_id") == attribute.id && choice.int("option_id") == option_id;
    let has_both = |variant: &Record| {
        state[Shape::VariantChoice].of(variant.id).any(is_wanted)
            && state[Shape::VariantPart].of(variant.id).count() > 0
    };
    attribute.flag("inventory") && state[Shape::Variant].of(attribute.int("product_id")).any(has_both)
}
