//! A request to a function that is chosen at run time, in the form that generated code has.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use miva_codegen::__internal::model::{self, Effect};
use miva_core::__private::{Info, Key, Page, Paging, Params, record};
use miva_core::{Extra, Function, Json, Paged, RawResponse};

use super::value::constant;

pub struct Request {
    name: &'static str,
    info: &'static Info,
    params: Params,
}

impl Request {
    pub fn new(function: &model::Function, params: Params) -> Self {
        let name = constant(&function.path.key);
        let mut info = if function.effect == Effect::Read { Info::read(name) } else { Info::write(name) };
        if function.domain_scope {
            info = info.domain_scope();
        }
        if let Some(leaves) = &function.refusal_leaves {
            info = info.refusal_leaves(constant(leaves));
        }
        Self { name, info: Box::leak(Box::new(info)), params }
    }

    pub fn paged<P>(self) -> PagedRequest<P> {
        PagedRequest(self, PhantomData)
    }
}

impl Function for Request {
    type Response = RawResponse;

    const INFO: &'static Info = &Info::write("call");

    fn params(&self) -> &Params {
        &self.params
    }

    fn name(&self) -> &str {
        self.name
    }

    fn info(&self) -> &'static Info {
        self.info
    }
}

/// `Paged` wants its paging as a constant, so there is a type for each way.
pub trait PagingMethod: Send + Sync + 'static {
    const PAGING: Paging<Json>;
}

pub enum ById {}
pub enum ByOffset {}
pub enum Unpaged {}

impl PagingMethod for ById {
    const PAGING: Paging<Json> = Paging::Id(|row| {
        let row: BTreeMap<String, Json> = row.decode().ok()?;
        super::value::plain_text(row.get("id")?)?.parse().ok()
    });
}

impl PagingMethod for ByOffset {
    const PAGING: Paging<Json> = Paging::Offset;
}

impl PagingMethod for Unpaged {
    const PAGING: Paging<Json> = Paging::None;
}

pub struct PagedRequest<P>(Request, PhantomData<P>);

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
pub struct RawPage {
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
