//! Lets the core's stream walk a list that is chosen at run time.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use miva_codegen::__internal::model;
use miva_core::blocking::Client;
use miva_core::{Error, Extra, Function, Json, Paged};
use miva_model::__private::{Info, Key, Page, Paging, Params, record};

use crate::request::{Request, value};

pub fn rows(client: &Client, request: Request, paging: model::Paging) -> Box<dyn Iterator<Item = Result<Json, Error>>> {
    match paging {
        model::Paging::Id => Box::new(client.stream(PagedRequest::<ById>(request, PhantomData))),
        model::Paging::Offset => Box::new(client.stream(PagedRequest::<ByOffset>(request, PhantomData))),
        model::Paging::None => Box::new(client.stream(PagedRequest::<Unpaged>(request, PhantomData))),
    }
}

/// `Paged` wants its paging as a constant, so there is a type for each way.
trait PagingMethod: Send + Sync + 'static {
    const PAGING: Paging<Json>;
}

enum ById {}
enum ByOffset {}
enum Unpaged {}

impl PagingMethod for ById {
    const PAGING: Paging<Json> = Paging::Id(|row| {
        let row: BTreeMap<String, Json> = row.decode().ok()?;
        value::plain_text(row.get("id")?)?.parse().ok()
    });
}

impl PagingMethod for ByOffset {
    const PAGING: Paging<Json> = Paging::Offset;
}

impl PagingMethod for Unpaged {
    const PAGING: Paging<Json> = Paging::None;
}

struct PagedRequest<P>(Request, PhantomData<P>);

impl<P: PagingMethod> Function for PagedRequest<P> {
    type Response = RawPage;

    const INFO: &'static Info = Request::INFO;

    fn params(&self) -> &Params {
        self.0.params()
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn info(&self) -> &'static Info {
        self.0.info()
    }
}

impl<P: PagingMethod> Paged for PagedRequest<P> {
    type Row = Json;

    const PAGING: Paging<Json> = P::PAGING;

    fn into_page(page: RawPage) -> Page<Json> {
        Page::new(page.total_count, page.start_offset, page.data)
    }
}

/// Every key is optional, as an assignment list can answer with no `data`.
#[derive(Clone)]
struct RawPage {
    total_count: Option<i64>,
    start_offset: Option<i64>,
    data: Vec<Json>,
    extra: Extra,
}

record!(
    RawPage {
        total_count: Key::optional("total_count"),
        start_offset: Key::optional("start_offset"),
        data: Key::optional("data"),
    },
    Inline
);
