//! Calls a store's read functions, and has each reply's shape and each list's names checked.

use std::collections::BTreeMap;

use indicatif::ProgressBar;
use miva_codegen::__internal::model::{CustomFieldSupport, Effect, Function, Paging, Returns, Spec};
use miva_core::RawResponse;
use miva_core::blocking::Client;

use super::arguments::{self, Arguments, required};
use super::findings::{Findings, Problem, Table};
use super::ids::{self, Ids};
use super::probe::{self, Probe, Rows, can_page};
use super::refusal::Unchecked;
use super::store::{Answer, Store};
use super::{proof, shape, shown, version};
use crate::{Result, terminal};

/// Enough rows to meet some of the optional keys.
const ROWS: usize = 3;
/// How many records a list is tried under before it counts as empty.
const MOST_PARENTS: usize = 24;
/// Trying stops at the first request in which a parent has rows.
const PARENTS_PER_REQUEST: usize = 8;

/// Fails if further calls are pointless. `findings` then holds what came before.
pub fn survey(spec: &Spec, areas: &[String], client: &Client, findings: &mut Findings) -> Result<()> {
    let wanted: Vec<_> = wanted(spec, areas).collect();
    let progress = terminal::progress(wanted.len() as u64);
    let mut survey =
        Survey { spec, store: Store::new(client), findings, ids: Ids::default(), rows_read: BTreeMap::new(), progress };

    let waiting = survey.check_all(wanted)?;
    // What is left needs a record from a list that is not being checked.
    for function in &waiting {
        survey.read_parents(function, ROWS)?;
    }
    for function in survey.check_all(waiting)? {
        if let Err(reason) = survey.first_arguments(function) {
            survey.findings.pass_over(&function.path.key, Unchecked::Skipped(reason));
        }
    }
    survey.findings.version = version::ask(spec, &mut survey.store)?;
    Ok(())
}

pub fn wanted<'a>(spec: &'a Spec, areas: &[String]) -> impl Iterator<Item = &'a Function> {
    reads(spec).filter(|function| areas.is_empty() || areas.contains(&function.path.area))
}

/// The only source of functions to call.
fn reads(spec: &Spec) -> impl Iterator<Item = &Function> {
    spec.functions.values().filter(|function| function.effect == Effect::Read)
}

/// How far a list that needs no parent has been read.
#[derive(Clone, Copy)]
enum Read {
    Rows(usize),
    ToItsEnd,
}

struct Survey<'a> {
    spec: &'a Spec,
    store: Store<'a>,
    findings: &'a mut Findings,
    ids: Ids,
    rows_read: BTreeMap<&'a str, Read>,
    progress: ProgressBar,
}

impl<'a> Survey<'a> {
    /// Goes round while replies bring ids that let more calls be made, and gives the functions that are left.
    fn check_all(&mut self, mut waiting: Vec<&'a Function>) -> Result<Vec<&'a Function>> {
        // Plain lists go first, so that ids come from the records themselves and not from references to them.
        waiting.sort_by_key(|function| required(function).count());
        while let Some((at, arguments)) =
            waiting.iter().enumerate().find_map(|(at, function)| Some((at, self.first_arguments(function).ok()?)))
        {
            let function = waiting.remove(at);
            self.progress.set_message(function.path.key.clone());
            self.check(function, arguments)?;
            self.progress.inc(1);
        }
        Ok(waiting)
    }

    fn first_arguments(&self, function: &Function) -> std::result::Result<Arguments, String> {
        if matches!(function.returns, Returns::Page(_, Paging::None)) && required(function).next().is_none() {
            return Err("the store cannot page it, and would send every row".to_owned());
        }
        arguments::choose(self.spec, function, &self.ids, 0)
    }

    fn check(&mut self, function: &'a Function, mut arguments: Arguments) -> Result<()> {
        let probe = self.with_every_column(function);
        let answer = self.store.ask(function, &probe.call(function, &arguments, ROWS))?;
        self.note_progress(function, &answer, ROWS);
        let mut reply = match answer {
            Ok(reply) => reply,
            Err(reason) => {
                self.findings.pass_over(&function.path.key, reason);
                return Ok(());
            }
        };
        if probe::is_empty(function, &reply)
            && !arguments.parents.is_empty()
            && let Some(found) = self.under_another_parent(function, &probe, &arguments)?
        {
            (arguments, reply) = found;
        }

        self.ids.parents = arguments.parents.clone();
        shape::check(self.spec, function, &reply, self.findings, &mut self.ids);
        let page = Rows::of(function, &reply);
        if page.is_short(ROWS) {
            self.explain_short_page(function, &probe, &arguments)?;
        }
        let list = proof::List { spec: self.spec, function, arguments: &arguments, total: page.total };
        proof::check_search_types(function, &page.rows, self.findings);
        proof::prove_names(&list, &mut self.store, self.findings)
    }

    /// A column that joins a table with several rows for each can use up a page's count, which streams allow for.
    fn explain_short_page(&mut self, function: &Function, probe: &Probe, arguments: &Arguments) -> Result<()> {
        if !probe.columns.is_empty() {
            let plain = self.store.ask(function, &Probe::default().call(function, arguments, ROWS))?;
            if plain.is_ok_and(|reply| !Rows::of(function, &reply).is_short(ROWS)) {
                self.findings.short_with_columns.insert(function.path.key.clone());
                return Ok(());
            }
        }
        self.findings.problem(function, &Table::Reply(function.path.clone()), Problem::ShortPage);
        Ok(())
    }

    fn with_every_column(&self, function: &Function) -> Probe {
        let Some(query) = &function.query else { return Probe::default() };
        let harmless = probe::harmless_columns(self.spec, query);
        let mut columns: Vec<_> = harmless.iter().map(|column| column.key.clone()).collect();
        if query.custom_fields != CustomFieldSupport::None {
            columns.push("CustomField_Values:*".to_owned());
        }
        Probe { columns, ..Probe::default() }
    }

    fn under_another_parent(
        &mut self,
        function: &Function,
        probe: &Probe,
        first: &Arguments,
    ) -> Result<Option<(Arguments, RawResponse)>> {
        self.read_parents(function, MOST_PARENTS)?;
        let mut others: Vec<Arguments> = Vec::new();
        for other in (1..MOST_PARENTS).flat_map(|choice| arguments::choose(self.spec, function, &self.ids, choice)) {
            if other.parents != first.parents && others.iter().all(|known| known.parents != other.parents) {
                others.push(other);
            }
        }
        for group in others.chunks(PARENTS_PER_REQUEST) {
            let calls: Vec<_> = group.iter().map(|arguments| probe.call(function, arguments, ROWS)).collect();
            for (arguments, answer) in group.iter().zip(self.store.ask_all(function, &calls)?) {
                match answer {
                    Ok(reply) if !probe::is_empty(function, &reply) => return Ok(Some((arguments.clone(), reply))),
                    Err(reason @ Unchecked::Failed(_)) => self.findings.pass_over(&function.path.key, reason),
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    /// Learns the ids of the first `rows` records of each plain list whose records `child` needs to name.
    fn read_parents(&mut self, child: &Function, rows: usize) -> Result<()> {
        for spec in std::iter::once(self.spec).chain(self.spec.builtin.as_deref()) {
            for list in reads(spec).filter(|list| can_page(list) && required(list).next().is_none()) {
                let Returns::Page(row, _) = &list.returns else { continue };
                let names = if child.storefront { shown::names } else { ids::names };
                if list.storefront == child.storefront && required(child).any(|param| names(param, row)) {
                    self.read_ids(spec, list, rows)?;
                }
            }
        }
        Ok(())
    }

    fn read_ids(&mut self, spec: &Spec, list: &'a Function, rows: usize) -> Result<()> {
        self.ids.parents.clear();
        while let Read::Rows(offset) = *self.rows_read.get(&*list.path.key).unwrap_or(&Read::Rows(0))
            && offset < rows
        {
            let call = Probe { offset, ..Probe::default() }.call(list, &Arguments::default(), ROWS);
            let answer = self.store.ask(list, &call)?;
            self.note_progress(list, &answer, offset + ROWS);
            match answer {
                Ok(reply) => shape::check(spec, list, &reply, &mut Findings::default(), &mut self.ids),
                Err(reason) => self.findings.pass_over(&list.path.key, reason),
            }
        }
        Ok(())
    }

    fn note_progress(&mut self, list: &'a Function, answer: &Answer, rows: usize) {
        if let Ok(reply) = answer {
            self.ids.shown.learn(list, reply);
        }
        let has_more = answer.as_ref().is_ok_and(|reply| Rows::of(list, reply).total > rows);
        self.rows_read.insert(&list.path.key, if has_more { Read::Rows(rows) } else { Read::ToItsEnd });
    }
}
