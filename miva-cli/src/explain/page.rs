//! The page of one function or tag.

use miva_codegen::__internal::model::{
    Choice, CustomFieldSupport, Effect, Form, Function, Meta, Operators, Param, Params, Path, Query, Spec, Type,
};

use crate::lookup::{Entry, written_keys};

const WIDTH: usize = 100;
const CUSTOM_FIELD: &str = "CustomField_Values:MODULE:FIELD";

pub fn of(entry: Entry<'_>) -> String {
    let Entry { spec, function } = entry;
    let mut page = Page { spec, text: format!("{}\n\n", entry.name()), inputs: Vec::new() };
    page.paragraphs(2, function.meta.doc.as_deref().unwrap_or_default());
    for note in notes(&function.meta) {
        page.paragraphs(2, &format!("\n{note}"));
    }
    if let Some(leaves) = &function.refusal_leaves {
        page.paragraphs(2, &format!("\nA refusal may have changed data. {leaves}"));
    }
    page.section("Usage", &usage(entry));
    page.section("Grant", &grant(function));
    page.params("Parameters", &function.params);
    // Describing one input may name more.
    let mut described = 0;
    while let Some(path) = page.inputs.get(described).copied() {
        described += 1;
        let Some(input) = spec.home(path).inputs.get(&path.key) else { continue };
        let form = if input.form == Form::Choice { "an object with exactly one of" } else { "an object with" };
        page.params(&format!("{}, {form}", path.key), &input.params);
    }
    if let Some(query) = &function.query {
        page.query(query);
    }
    page.section("Returns", &function.returns.written().unwrap_or_default());
    page.text
}

fn usage(entry: Entry<'_>) -> String {
    let function = entry.function;
    let required = function.params.list.iter().filter(|param| param.required);
    let members: Vec<_> = required.flat_map(|param| Some(format!("\"{}\": …", param.wire_keys().first()?))).collect();
    let params = match &members[..] {
        _ if function.carries_tags.is_some() => " FILE.xml".to_owned(),
        [] => String::new(),
        _ => format!(" '{{{}}}'", members.join(", ")),
    };
    format!("miva call {}{params}{}", entry.name(), if function.effect == Effect::Write { " --write" } else { "" })
}

fn grant(function: &Function) -> String {
    if function.storefront {
        return "None. It is a storefront function, and is sent without a token.".to_owned();
    }
    let name = function.tag.as_ref().map_or(&function.path.key, |tag| &tag.carrier);
    let level = if function.domain_grant { ", at domain level" } else { "" };
    let is_provisioning = function.tag.is_some() || function.carries_tags.is_some();
    let token = if is_provisioning { ", to a token that requires a signature and a timestamp" } else { "" };
    format!("{name}{level}{token}")
}

fn notes(meta: &Meta) -> impl Iterator<Item = String> {
    let since = meta.since.iter().map(|version| format!("Since {version}."));
    since.chain(meta.deprecated.iter().map(|reason| format!("Deprecated: {reason}")))
}

fn rules(param: &Param) -> impl Iterator<Item = String> {
    let limits = &param.limits;
    let rules = [
        param.required.then(|| "required".to_owned()),
        param.required_if.as_ref().map(|(key, values)| format!("required if {key} is {}", values.join(" or "))),
        (!param.needs.is_empty()).then(|| format!("needs {}", param.needs.join(" and "))),
        param.excludes.map(|part| format!("not beside {}", part.as_str())),
        limits.not_blank.then(|| "not blank".to_owned()),
        limits.max_len.map(|bytes| format!("at most {bytes} bytes")),
        limits.stored_len.map(|bytes| format!("cut after {bytes} bytes")),
        limits.digits.map(|(_, scale)| format!("up to {scale} decimals")),
        limits.positive.then(|| "more than 0".to_owned()),
        limits.min.map(|min| format!("at least {min}")),
        limits.max.map(|max| format!("at most {max}")),
        param.secret.then(|| "secret".to_owned()),
    ];
    rules.into_iter().flatten()
}

struct Page<'a> {
    spec: &'a Spec,
    text: String,
    /// Those that the parameters so far hold.
    inputs: Vec<&'a Path>,
}

impl<'a> Page<'a> {
    fn paragraphs(&mut self, indent: usize, text: &str) {
        for paragraph in text.lines() {
            let mut line = String::new();
            for word in paragraph.split_whitespace() {
                if !line.is_empty() && indent + line.len() + word.len() > WIDTH {
                    self.line(indent, &std::mem::take(&mut line));
                }
                line = line + word + " ";
            }
            self.line(indent, &line);
        }
    }

    fn line(&mut self, indent: usize, line: &str) {
        self.text += format!("{:indent$}{line}", "").trim_end();
        self.text.push('\n');
    }

    fn section(&mut self, heading: &str, text: &str) {
        if !text.is_empty() {
            self.text += &format!("\n{heading}:\n");
            self.paragraphs(2, text);
        }
    }

    fn params(&mut self, heading: &str, params: &'a Params) {
        if !params.list.is_empty() {
            self.text += &format!("\n{heading}:\n");
        }
        params.list.iter().for_each(|param| self.param(param));
        for keys in &params.one_required {
            self.paragraphs(
                2,
                &format!(
                    "Needs {}.",
                    Vec::from_iter(keys.iter().flat_map(|key| written_keys(params, key))).join(" or ")
                ),
            );
        }
    }

    fn param(&mut self, param: &'a Param) {
        let ways = param.ways.iter().map(|way| format!("{} ({})", way.key, Type::Scalar(way.ty)));
        let (name, ty) = match &param.ty {
            _ if param.flatten => ("(any other key)".to_owned(), None),
            _ if param.is_valueless() => (param.key.clone(), Some("true".to_owned())),
            Type::Identifier(_) => (Vec::from_iter(ways).join(" | "), None),
            ty => (param.key.clone(), Some(self.type_name(ty))),
        };
        self.line(2, &format!("{name}  {}", Vec::from_iter(ty.into_iter().chain(rules(param))).join(", ")));
        for text in param.meta.doc.iter().cloned().chain(notes(&param.meta)) {
            self.paragraphs(6, &text);
        }
        if let Type::Input(path) = param.ty.element()
            && !self.inputs.contains(&path)
        {
            self.inputs.push(path);
        }
    }

    /// With an enum's values in place of its name.
    fn type_name(&self, ty: &Type) -> String {
        let Some(listed) = ty.path().and_then(|path| self.spec.home(path).enums.get(&path.key)) else {
            return ty.to_string();
        };
        let values = listed.values.iter().map(|value| match listed.numeric {
            true => format!("{}={}", value.name, value.wire),
            false if value.wire.is_empty() => "\"\"".to_owned(),
            false => value.wire.clone(),
        });
        ty.to_string().replace(&listed.path.key, &Vec::from_iter(values).join("|"))
    }

    fn query(&mut self, query: &'a Query) {
        let fields = query.search.iter().map(|field| {
            let only = match field.operators {
                Operators::All => "",
                Operators::Eq => ", only =",
                Operators::In => ", only in",
            };
            format!("{} ({}{only})", field.key, self.type_name(&field.ty))
        });
        let keys = |choices: &[Choice]| choices.iter().map(|choice| choice.key.clone()).collect();
        let joined = |mut names: Vec<String>, has_custom_fields: bool| {
            names.extend(has_custom_fields.then(|| CUSTOM_FIELD.to_owned()));
            names.join(", ")
        };
        let custom = query.custom_fields;
        let mut fields: Vec<_> = fields.collect();
        fields.extend(custom.can_search().then(|| CUSTOM_FIELD.to_owned()));
        self.section("Search fields (--filter)", &fields.join("\n"));
        self.params("Named filters (--filter NAME=VALUE)", &query.filters);
        let sorts =
            if query.sort_keywords { "Sorts (--sort; only a custom field takes a -)" } else { "Sorts (--sort)" };
        self.section(sorts, &joined(keys(&query.sort), custom == CustomFieldSupport::All));
        self.section("Columns (--column)", &joined(keys(&query.columns), custom != CustomFieldSupport::None));
    }
}
