//! Reads one function.

use super::refusals::Channel;
use super::table::Table;
use super::types::argument;
use super::{Declared, Parser, precedence};
use crate::diagnostics::Span;
use crate::model::{
    Effect, Evidence, Field, Function, Meta, Operators, Paging, Path, Query, Resume, Returns, Scalar, Type,
};
use crate::names;

impl<'a> Parser<'a> {
    pub(super) fn function(&self, item: &Declared<'a>) -> Function {
        let table = self.table(item.entry);
        self.check_function_name(&item.path.key, table.span);
        let name = names::request(&table.text("name").unwrap_or_else(|| item.path.key.clone()));
        let path = Path { name, ..item.path.clone() };
        let page = table.text("returns").and_then(|returns| argument(&returns, "page").map(str::to_owned));
        let mut query = self.function_query(&table, &path, page.as_deref());
        let mut params = self.params(&table);
        if let Some(query) = &mut query {
            precedence::among_params(&mut query.filters, &precedence::own_setters(&params));
            precedence::among_params(&mut params, &precedence::own_setters(&query.filters));
        }
        let processed = table.text("processed");
        let resume = self.resume(&table);
        let mut reply = progress_fields(processed.as_deref(), resume.as_ref(), table.span);
        reply.extend(self.field_list(table.entries("reply")));
        let sources = [("server", Evidence::Server), ("sdk", Evidence::Sdk), ("docs", Evidence::Docs)];
        let effect = table.required_choice("effect", &[("read", Effect::Read), ("write", Effect::Write)]);
        let effect = effect.unwrap_or(Effect::Write);
        let returns = self.returns(&table, page.as_deref(), query.as_ref());
        let storefront = table.flag("storefront");
        Function {
            meta: self.item_meta(&table),
            effect,
            evidence: table.choice("source", &sources).unwrap_or(Evidence::Server),
            domain_scope: table.choice("scope", &[("store", false), ("domain", true)]).unwrap_or(false),
            domain_grant: table.flag("domain_grant"),
            standalone: table.flag("standalone") || storefront,
            storefront,
            refusal_leaves: self.refusal_leaves(&table, effect),
            harmless: self.harmless(&table, Channel::Reply),
            wordings: self.wordings(&table, Channel::Reply),
            changes: self.function_changes(&table, query.as_ref(), &returns),
            changes_with: self.changes_with(&table),
            example: table.words("example"),
            from_record: self.record_constructors(&table, &params),
            carries_tags: table.text("carries_tags"),
            tag: None,
            params,
            returns,
            data_optional: table.flag("data_optional") || resume.is_some(),
            data_is_errors: table.flag("data_is_errors"),
            path,
            reply,
            query,
            processed,
            resume,
        }
    }

    fn check_function_name(&self, name: &str, span: Span) {
        let is_word = |part: &str, also: char| {
            !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == also)
        };
        let well_formed = match name.split(':').collect::<Vec<_>>()[..] {
            ["Module", code, function] => is_word(code, '-') && is_word(function, '_'),
            [function] => is_word(function, '_') && function != "Module",
            _ => false,
        };
        if !well_formed {
            let help = "write `Name` or `\"Module:CODE:FUNC\"`, in letters, digits and `_`; a module code may hold `-`";
            self.faults.add_with_help(span, format!("malformed function name `{name}`"), help);
        }
    }

    fn returns(&self, table: &Table<'_>, page: Option<&str>, query: Option<&Query>) -> Returns {
        let stated = table.choice("paging", &[("id", Paging::Id), ("offset", Paging::Offset), ("none", Paging::None)]);
        let Some(row) = page else {
            if stated.is_some() {
                self.faults.add(table.span_of("paging"), "only a function that returns `page<Model>` has `paging`");
            }
            return table.get("returns").and_then(|node| self.reply_type(node)).map_or(Returns::Nothing, Returns::Data);
        };
        let Some(row) = self.model_path(row, table.span_of("returns")) else { return Returns::Nothing };
        let is_int = |ty: &Type| ty.scalar() == Some(Scalar::Int);
        let by_id = self.spec.field(&row, "id").is_some_and(|field| is_int(&field.ty))
            && query.is_some_and(|query| {
                let mut search = query.search.iter().filter(|field| field.operators == Operators::All && !field.once);
                search.any(|field| field.key == "id" && is_int(&field.ty))
                    && !query.sort_keywords
                    && query.sort.iter().any(|choice| choice.key == "id")
            });
        let query_is_unknown = table.text("query").is_some_and(|name| !self.has_query(&name));
        if stated == Some(Paging::Id) && !by_id && !query_is_unknown {
            let message = "paging by id needs a search field, a sort field and a row field `id`, of type `int`";
            self.faults.add(table.span_of("paging"), message);
        }
        Returns::Page(row, stated.unwrap_or(if by_id { Paging::Id } else { Paging::Offset }))
    }

    fn resume(&self, table: &Table<'_>) -> Option<Resume> {
        let node = table.get("resume")?;
        let resume = Table::new(node, node.span, self.faults);
        let param = resume.required_text("param");
        let key = resume.required_text("key");
        Some(Resume { param: param?, key: key? })
    }
}

/// The keys with which a reply says how far the work came.
fn progress_fields(processed: Option<&str>, resume: Option<&Resume>, span: Span) -> Vec<Field> {
    let field = |key: &str, ty, doc: &str| Field {
        meta: Meta { doc: Some(doc.to_owned()), span, ..Meta::default() },
        ..Field::new(key, ty)
    };
    let mut fields = Vec::new();
    if processed.is_some() {
        let warnings = Type::List(Box::new(Type::Scalar(Scalar::Warning)));
        let count = field("processed", Type::Scalar(Scalar::Int), "How many of the leading ids were handled.");
        fields.push(Field { required: true, ..count });
        fields.push(field("warnings", warnings, "Ids that the store passed over, and why."));
    }
    if let Some(resume) = resume {
        let completed = field("completed", Type::Scalar(Scalar::Bool), "Whether the work is done.");
        fields.push(Field { unfinished: vec![false.to_string()], ..completed });
        fields.push(field(&resume.key, Type::Scalar(Scalar::String), "Continues work that is not done."));
    }
    fields
}
