//! Finds parameters that XML cannot hold or that stand in one place, and XML's keys where JSON is sent.

use std::collections::BTreeMap;

use crate::diagnostics::{Faults, Span};
use crate::model::{Effect, FixedValue, Form, Function, Input, Param, Params, PathEnd, Scalar, Spec, Type, XmlPath};

const PATH_HELP: &str = "write names with `/` between them; the last may be `@name`, `text()` or `*`";

pub(super) fn check(spec: &Spec, faults: &Faults) {
    let checker = Checker { spec, faults };
    checker.carriers();
    for function in spec.functions.values() {
        checker.json(&function.params);
    }
    for query in spec.queries.values().chain(spec.functions.values().filter_map(Function::own_query)) {
        checker.json(&query.filters);
    }
    for tag in spec.tags.values() {
        checker.element(&tag.params);
    }
    for input in spec.inputs.values() {
        match input.form {
            Form::Object => checker.json(&input.params),
            Form::Element => checker.element(&input.params),
            Form::Choice => checker.choice(input),
        }
    }
}

struct Checker<'a> {
    spec: &'a Spec,
    faults: &'a Faults,
}

impl Checker<'_> {
    fn form(&self, ty: &Type) -> Option<Form> {
        let Type::Input(path) = ty.element() else { return None };
        self.spec.home(path).inputs.get(&path.key).map(|input| input.form)
    }

    fn carriers(&self) {
        let mut by_scope = BTreeMap::new();
        for function in self.spec.functions.values() {
            let Some(key) = &function.carries_tags else { continue };
            let span = function.meta.span;
            if let Some(first) = by_scope.insert(function.domain_scope, &function.path.key) {
                self.faults.add(span, format!("`{first}` carries the tags of this scope already"));
            }
            if function.effect == Effect::Read {
                self.faults.add(span, "a function that carries tags is a `write`");
            }
            let params = &function.params.list;
            let Some(xml) = params.iter().find(|param| param.key == *key) else {
                self.faults.unknown(span, "parameter", key, params.iter().map(|param| param.key.as_str()));
                continue;
            };
            if ![Type::Scalar(Scalar::String), Type::UNREADABLE].contains(&xml.ty) {
                self.faults.add(xml.meta.span, "`carries_tags` needs a `string` parameter");
            }
            for other in params.iter().filter(|param| param.required && param.key != *key) {
                self.faults.add(other.meta.span, format!("a tag sets only `{key}`, so no other can be `required`"));
            }
        }
    }

    fn json(&self, params: &Params) {
        for param in &params.list {
            let span = param.meta.span;
            if param.place.is_some() {
                let help = "an input for a tag needs `form = \"element\"` or `form = \"choice\"`";
                self.faults.add_with_help(span, "`xml` and `with` apply only inside a tag", help);
            } else if self.form(&param.ty).is_some_and(|form| form != Form::Object) {
                let message = format!("`{}` is written as XML, and this is sent as JSON", param.ty.element());
                self.faults.add_with_help(span, message, "use it only in a tag, or in an input that has a `form` too");
            }
        }
    }

    fn element(&self, params: &Params) {
        let mut owners = BTreeMap::new();
        for param in &params.list {
            let span = param.meta.span;
            if param.is_valueless() {
                self.faults.add_with_help(span, "missing key `type`", "only an alternative of a choice may have none");
                continue;
            }
            let Some(path) = self.param(param) else { continue };
            // Choices and lists add elements of their own. The server ignores case in names.
            if path.end == PathEnd::Choice || matches!(param.ty, Type::List(_)) {
                continue;
            }
            let place = param.xml_path().unwrap_or_default().trim_end_matches("/text()").to_lowercase();
            // Keys that differ only in case are reported as wire keys.
            if let Some(first) = owners.insert(place, &param.key).filter(|key| !key.eq_ignore_ascii_case(&param.key)) {
                self.faults.add(span, format!("`{}` and `{first}` stand in the same place", param.key));
            }
        }
    }

    fn choice(&self, input: &Input) {
        let params = &input.params;
        if params.list.is_empty() {
            self.faults.add(input.meta.span, "a choice needs at least one alternative under `params`");
        }
        if !params.one_required.is_empty() || !input.from_record.is_empty() {
            self.faults.add(input.meta.span, "`one_required` and `from_record` do not apply to a choice");
        }
        for param in &params.list {
            let span = param.meta.span;
            if param.required || param.required_if.is_some() || !param.needs.is_empty() {
                self.faults.add(span, "an alternative stands alone, so it has no `required`, `required_if` or `needs`");
            }
            let Some(path) = self.param(param) else { continue };
            let fixed = param.place.iter().flat_map(|place| &place.with).filter_map(|with| XmlPath::parse(&with.path));
            let is_on_parent =
                |path: XmlPath<'_>| path.elements.is_empty() && matches!(path.end, PathEnd::Attribute | PathEnd::Text);
            if std::iter::once(path).chain(fixed).any(is_on_parent) {
                let help = "start its paths with an element, as in `Action/@type`";
                self.faults.add_with_help(span, "an alternative writes elements of its own", help);
            }
        }
    }

    /// Gives its path, if that is well formed.
    fn param<'p>(&self, param: &'p Param) -> Option<XmlPath<'p>> {
        let span = param.meta.span;
        for fixed in param.place.iter().flat_map(|place| &place.with) {
            self.fixed_value(fixed);
        }
        let path = self.path(param.xml_path()?, span)?;
        if let Some((message, help)) = self.misfit(param, &path) {
            self.faults.add_with_help(span, message, help);
        }
        Some(path)
    }

    fn path<'p>(&self, text: &'p str, span: Span) -> Option<XmlPath<'p>> {
        let path = XmlPath::parse(text);
        if path.is_none() {
            self.faults.add_with_help(span, format!("malformed XML path `{text}`"), PATH_HELP);
        }
        path
    }

    fn fixed_value(&self, FixedValue { path, value, span }: &FixedValue) {
        if self.path(path, *span).is_some_and(|parsed| parsed.end == PathEnd::Choice || path == ".") {
            self.faults.add(*span, format!("`{path}` is no place for a value"));
        }
        if value.trim() != value || value.contains(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}')) {
            self.faults.add(*span, "a fixed value has no control character, and no space at its start or end");
        }
    }

    /// Why the parameter's type cannot stand at the end of `path`, and what to do.
    fn misfit(&self, param: &Param, path: &XmlPath<'_>) -> Option<(String, &'static str)> {
        let ty = &param.ty;
        let item = if let Type::List(item) = ty { item } else { ty };
        let form = self.form(item);
        let names_element = path.end == PathEnd::Element && !path.elements.is_empty();
        let fault = |message: String, help| Some((message, help));
        match item {
            _ if *ty == Type::UNREADABLE => None,
            _ if param.is_valueless() && path.end == PathEnd::Element => None,
            _ if param.is_valueless() => {
                fault("missing key `type`".to_owned(), "only a path of elements takes no value")
            }
            Type::Scalar(Scalar::Binary) if path.end == PathEnd::Text => None,
            Type::Scalar(Scalar::Binary) => {
                fault("`binary` is written as an element's text, in base64".to_owned(), "end the path with `text()`")
            }
            Type::List(_) | Type::Map(_) | Type::Identifier(_) | Type::Scalar(Scalar::CustomFields | Scalar::Json) => {
                fault(
                    format!("`{ty}` has no form in XML"),
                    "use a number, text, flag, time, enum or input, or a list of one",
                )
            }
            _ if form == Some(Form::Object) => {
                fault(format!("`{item}` is sent as JSON, and this is XML"), "give that input `form = \"element\"`")
            }
            _ if form == Some(Form::Choice) && path.end == PathEnd::Choice => None,
            _ if form == Some(Form::Choice) => fault(
                format!("the choice `{item}` names its own elements"),
                "write `xml = \"*\"`, or `xml = \"Name/*\"` for an element around them",
            ),
            _ if path.end == PathEnd::Choice => {
                fault(format!("`*` stands for a choice, and `{item}` is none"), "end the path with an element's name")
            }
            _ if names_element => None,
            Type::Input(_) | Type::Scalar(Scalar::Weight) => {
                fault(format!("`{item}` needs an element of its own"), "end the path with an element's name")
            }
            _ if path.end == PathEnd::Element => {
                fault("`.` is no place for a value".to_owned(), "write `text()` for the element's own text")
            }
            _ if item != ty && path.elements.is_empty() => {
                fault("a list needs an element to repeat".to_owned(), "name one in the path, as in `Item/@code`")
            }
            _ => None,
        }
    }
}
