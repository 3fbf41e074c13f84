//! Builds the core's tables from the spec, as `codegen/src/emit` does for the compiler.
//!
//! Two things keep the two in step. Each struct of the spec is taken apart here with no `..`, so a new key does not
//! compile until it is lowered or passed over by name. And tests/call-parity compares the tables with the generated ones.

use miva_codegen::__internal::model::{
    self, CustomFieldSupport, Effect, Excluded, Form, Paging, Returns, Scalar, Spec,
};
use miva_core::Field;
use miva_model::function::Info;
use miva_model::request::query::{ChoiceNames, CustomFieldUse, QueryNames, SearchField, untyped};
use miva_model::request::tag::Tag;
use miva_model::request::{Param, Place, Rule, Shape, Type, Ways};
use miva_model::wording::Wording;

use super::CUSTOM_FIELD_PREFIX;

/// The parameters of a function or an input, or the named filters of a query.
pub struct Table {
    pub shape: &'static Shape,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub spec: &'static model::Param,
    pub param: &'static Param,
    pub ways: Ways,
}

pub struct Lowered {
    pub info: Info,
    pub params: Table,
    pub named_filters: Table,
    pub names: &'static QueryNames,
}

fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn keep_all<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}

fn texts(texts: &'static [String]) -> &'static [&'static str] {
    keep_all(texts.iter().map(String::as_str))
}

/// Chains the calls whose condition holds: `if flag => call()`, or `for name in option => call(name)`.
macro_rules! chain {
    ($start:expr; $(if $flag:expr => $switch:ident($($arg:expr),*),)* $(for $value:pat in $option:expr => $set:ident($($with:expr),*),)*) => {{
        let mut built = $start;
        $(if $flag { built = built.$switch($($arg),*); })*
        $(if let Some($value) = $option { built = built.$set($($with),*); })*
        built
    }};
}

pub fn function(spec: &'static Spec, function: &'static model::Function) -> Lowered {
    let model::Function {
        path,
        meta,
        effect,
        domain_scope,
        standalone,
        storefront,
        params,
        returns,
        query,
        processed,
        resume,
        data_is_errors,
        changes,
        refusal_leaves,
        harmless: model::Harmless { wordings: harmless, looks_up_first },
        tag,
        // These come below, with those of its identifiers.
        wordings: _,
        // For the response, the docs and the constructors.
        evidence: _,
        domain_grant: _,
        data_optional: _,
        reply: _,
        changes_with: _,
        example: _,
        from_record: _,
        carries_tags: _,
    } = function;
    let names = query.as_ref().map_or(&QueryNames::NONE, |query| keep(query_names(spec, query)));
    let filters = query.as_ref().map_or(&[][..], |query| &query.filters.list);
    let filter_rows = keep_all(filters.iter().map(param));
    let start = if tag.is_some() { Shape::tag(&path.key) } else { Shape::function(&path.key) };
    let mut shape = start.renamed_from(texts(&meta.renamed_from)).rules(rules(params)).named_filters(filter_rows);
    if query.is_some() {
        let is_paged = matches!(returns, Returns::Page(_, Paging::Id | Paging::Offset));
        shape = chain!(untyped::with_query(shape, names); if is_paged => paged(),);
    }
    let params = table(shape, &params.list);

    let name = tag.as_ref().map_or(&path.key, |tag| &tag.carrier);
    let start = if *effect == Effect::Read { Info::read(name) } else { Info::write(name) };
    // The core would find an identifier's wordings through the types of the parameters, which only constants can name.
    let model::Wordings { not_found, already_exists } = keep(spec.wordings(function));
    let info = chain!(start.shape(params.shape).not_found(wordings(not_found)).already_exists(wordings(already_exists));
        if *domain_scope => domain_scope(),
        if *standalone => standalone(),
        if *storefront => storefront(),
        if *data_is_errors => data_is_errors(),
        if *looks_up_first => looks_up_first(),
        if tag.is_none() => refusal_leaves_unless(wordings(harmless)),
        for tag in tag => tag(keep(self::tag(tag).refusal_leaves_unless(wordings(harmless)))),
        for ids in processed => processed(ids),
        for model::Resume { param, key } in resume => resume(param, key),
        for model::Changes { field, blind_spots: _ } in changes => stamp(field),
        for sentence in refusal_leaves => refusal_leaves(sentence),
    );
    Lowered { info, named_filters: Table { shape: params.shape, rows: rows(filters, filter_rows) }, params, names }
}

pub fn input(input: &'static model::Input) -> Table {
    let model::Input { path, meta, form, params, from_record: _ } = input;
    let rules: &[Rule] = if *form == Form::Choice { &[Rule::OnlyOne] } else { rules(params) };
    table(Shape::input(&path.key).renamed_from(texts(&meta.renamed_from)).rules(rules), &params.list)
}

fn table(shape: Shape, list: &'static [model::Param]) -> Table {
    let params = keep_all(list.iter().map(param));
    Table { shape: keep(shape.params(params)), rows: rows(list, params) }
}

fn rows(list: &'static [model::Param], params: &'static [Param]) -> Vec<Row> {
    list.iter().zip(params).map(|(spec, param)| Row { spec, param, ways: ways(&spec.ways) }).collect()
}

fn ways(ways: &'static [model::Way]) -> Ways {
    keep_all(ways.iter().map(|way| keep_all(way.wire_keys())))
}

/// It has no type, which the core needs only to store a request.
fn param(param: &'static model::Param) -> Param {
    let model::Param {
        key,
        ty,
        required,
        limits: model::Limits { not_blank, max_len, stored_len, positive, digits, min, max },
        secret,
        flatten,
        distinct,
        adds_up,
        ways: own_ways,
        overrides_keys,
        place,
        meta,
        // See `query_names`.
        excludes: _,
        // See `rules`.
        needs: _,
        required_if: _,
        name: _,
    } = param;
    chain!(Param::new(key).renamed_from(texts(&meta.renamed_from));
        if *required => required(),
        if *overrides_keys => keys(ways(own_ways)),
        if ty.element().scalar() == Some(Scalar::Code) => code(),
        if *not_blank => not_blank(),
        if *positive => positive(),
        if *secret => secret(),
        if *flatten => flatten(),
        if *distinct => distinct(),
        for bytes in max_len => max_len(*bytes),
        for bytes in stored_len => stored_len(*bytes),
        for (precision, scale) in digits => digits(*precision, *scale),
        for min in min => min(*min),
        for max in max => max(*max),
        for model::AddsUp { param, by } in adds_up => adds_up(keep((param.as_str(), by.as_str()))),
        for place in place => xml(keep(self::place(key, place))),
    )
}

fn place(key: &'static str, place: &'static model::Place) -> Place {
    let model::Place { xml, with, is_valueless } = place;
    let path = xml.as_deref().unwrap_or(key);
    let start = match is_valueless {
        true => Place::empty(path),
        false if path == key && with.is_empty() => Place::AT_KEY,
        false => Place::at(path),
    };
    start.with(keep_all(with.iter().map(|model::FixedValue { path, value, span: _ }| (&**path, &**value))))
}

fn rules(params: &'static model::Params) -> &'static [Rule] {
    let model::Params { list, one_required, prefix: _, prefix_span: _, has_own_table: _ } = params;
    let mut rules: Vec<_> = one_required.iter().map(|keys| Rule::OneRequired(texts(keys))).collect();
    for model::Param { key, needs, required_if, .. } in list {
        rules.extend(needs.iter().map(|needed| Rule::Needs(key, needed)));
        rules.extend(required_if.iter().map(|(other, values)| Rule::RequiredIf(key, other, texts(values))));
    }
    rules.leak()
}

fn tag(tag: &'static model::Tag) -> Tag {
    let model::Tag { element, module, feature, param, carrier: _ } = tag;
    chain!(Tag::new(element, param); for code in module => module(code), for name in feature => feature(name),)
}

fn wordings(list: &'static [model::Wording]) -> &'static [Wording] {
    keep_all(list.iter().map(|model::Wording { code, field, message, record }| {
        chain!(message.as_deref().map_or(Wording::code(""), Wording::message);
            for code in code => with_code(code),
            for field in field => with_field(field),
            for record in record => of_record(record),
        )
    }))
}

fn query_names(spec: &Spec, query: &'static model::Query) -> QueryNames {
    let model::Query {
        search,
        sort,
        sort_keywords,
        filters,
        columns,
        custom_fields,
        custom_fields_need,
        // These are in the shape and the info.
        changes: _,
        path: _,
        span: _,
        inline: _,
        extends: _,
    } = query;
    let custom_fields = match custom_fields {
        CustomFieldSupport::None => CustomFieldUse::None,
        CustomFieldSupport::Columns => CustomFieldUse::Columns,
        CustomFieldSupport::SimpleSearch => CustomFieldUse::SimpleSearch,
        CustomFieldSupport::All => CustomFieldUse::All,
    };
    let has_custom = custom_fields != CustomFieldUse::None;
    let keys = |choices: &'static [model::Choice]| choices.iter().map(|choice| choice.key.as_str());
    let fixed = keys(columns).filter(|key| !key.ends_with('*')).chain(has_custom.then_some("CustomField_Values:*"));
    let open = keys(columns).filter_map(|key| Some((key.strip_suffix('*')?, "")));
    let open = open.chain(has_custom.then_some((CUSTOM_FIELD_PREFIX, ":*")));
    let excluding =
        |part| keep_all(filters.list.iter().filter(|filter| filter.excludes == Some(part)).map(|filter| &*filter.key));
    let names = chain!(QueryNames::NONE; if *sort_keywords => sort_keywords(),)
        .filters_excluding_search(excluding(Excluded::Search))
        .filters_excluding_paging(excluding(Excluded::Paging))
        .search_fields(keep_all(search.iter().map(|field| keep(search_field(spec, field)))))
        .sort_needs(needs(sort))
        .column_needs(needs(columns))
        .custom_fields(custom_fields)
        .custom_fields_need(texts(custom_fields_need));
    let sorts = ChoiceNames { fixed: keep_all(keys(sort)), open: &[] };
    untyped::with_choices(names, sorts, ChoiceNames { fixed: keep_all(fixed), open: keep_all(open) })
}

fn needs(choices: &'static [model::Choice]) -> &'static [(&'static str, &'static [&'static str])] {
    let needy = choices.iter().filter(|choice| !choice.needs.is_empty());
    keep_all(needy.map(|model::Choice { key, needs, name: _, sparse: _, computed: _, meta: _ }| (&**key, texts(needs))))
}

fn search_field(spec: &Spec, field: &'static model::SearchField) -> SearchField {
    let model::SearchField {
        key,
        ty,
        operators,
        once,
        rfc3339,
        several_columns,
        null_as_blank,
        secret,
        needs,
        name: _,
        meta: _,
    } = field;
    let ty = match ty {
        model::Type::Scalar(Scalar::Int) => Type::Int,
        model::Type::Scalar(Scalar::Bool) => Type::Bool,
        model::Type::Scalar(Scalar::Timestamp) => Type::Time,
        model::Type::Scalar(scalar) if scalar.is_decimal() => Type::Decimal,
        model::Type::Enum(path) => match spec.home(path).enums.get(&path.key) {
            Some(listed) if listed.numeric => Type::NumberedEnum,
            _ => Type::TextEnum,
        },
        _ => Type::Text,
    };
    let operators = match operators {
        model::Operators::All => untyped::Operators::All,
        model::Operators::Eq => untyped::Operators::OnlyEq,
        model::Operators::In => untyped::Operators::OnlyIn,
    };
    let field = chain!(Field::<(), String>::new(key).needs(texts(needs));
        if *once => once(),
        if *rfc3339 => rfc3339(),
        if *several_columns => several_columns(),
        if *null_as_blank => null_as_blank(),
        if *secret => secret(),
    );
    untyped::retyped(field.untyped, ty, operators)
}
