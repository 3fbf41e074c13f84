//! A random expression, evaluated directly, selects the same rows as its wire form does on the server.

use fastrand::Rng;
use miva_functions::coupon::{CouponField, CouponListLoadQuery};
use miva_functions::product::{ProductField, ProductListLoadQuery};
use miva_functions::{CustomField, Decimal, Field, Filter, Function, Timestamp, Unchecked, dec};

use crate::filter_model::{Cell, Row, selects};
use crate::support::{Wire, stored};

const ROWS: usize = 48;
const TEXTS: [&str; 9] = ["", "0", "a", "b", "ab", "a,b", ",", " a", "b \"c\""];
const NUMBERS: [Decimal; 5] = [dec!(-1), dec!(0), dec!(0.50), dec!(99999999.99999998), dec!(99999999.99999999)];
const SECONDS: [i64; 4] = [0, 1, 2, 1_700_000_000];

/// A filter, and for each row whether it is meant to match.
struct Meaning<Q>(Filter<Q>, Vec<bool>);

impl<Q> Meaning<Q> {
    fn of<T>(filter: Filter<Q>, cells: &[T], holds: impl Fn(&T) -> bool) -> Self {
        Self(filter, cells.iter().map(holds).collect())
    }

    fn join(self, other: Self, any: bool) -> Self {
        let rows = self.1.iter().zip(other.1).map(|(left, right)| if any { left | right } else { left & right });
        Self(if any { self.0.or(other.0) } else { self.0.and(other.0) }, rows.collect())
    }
}

fn expression<Q>(rng: &mut Rng, depth: u32, leaf: &impl Fn(&mut Rng) -> Meaning<Q>) -> Meaning<Q> {
    if depth == 0 || rng.u8(..4) == 0 {
        return leaf(rng);
    }
    expression(rng, depth - 1, leaf).join(expression(rng, depth - 1, leaf), rng.bool())
}

fn several<T: Clone>(rng: &mut Rng, pool: &[T], count: usize) -> Vec<T> {
    (0..count).map(|_| pool[rng.usize(..pool.len())].clone()).collect()
}

/// Any comparison. A macro, as the traits that give fields their methods are not public.
macro_rules! comparison {
    ($rng:expr, $field:expr, $cells:expr, $pool:expr) => {{
        let length = $rng.usize(..4);
        let list = several($rng, $pool, length);
        let value = several($rng, $pool, 1).remove(0);
        match $rng.u8(..10) {
            0 => Meaning::of($field.eq(value), $cells, |cell| *cell == value),
            1 => Meaning::of($field.ne(value), $cells, |cell| *cell != value),
            2 => Meaning::of($field.gt(value), $cells, |cell| *cell > value),
            3 => Meaning::of($field.ge(value), $cells, |cell| *cell >= value),
            4 => Meaning::of($field.lt(value), $cells, |cell| *cell < value),
            5 => Meaning::of($field.le(value), $cells, |cell| *cell <= value),
            6 | 7 => Meaning::of($field.is_in(list.clone()), $cells, |cell| list.contains(cell)),
            _ => Meaning::of($field.not_in(list.clone()), $cells, |cell| !list.contains(cell)),
        }
    }};
}

fn text_test<Q>(rng: &mut Rng, field: &Field<Q, String>, cells: &[&'static str]) -> Meaning<Q> {
    let text = TEXTS[rng.usize(..TEXTS.len())];
    match rng.u8(..12) {
        0 => Meaning::of(field.contains(text), cells, |cell| cell.contains(text)),
        1 => Meaning::of(field.not_contains(text), cells, |cell| !cell.contains(text)),
        2 => Meaning::of(field.like(format!("{text}%")), cells, |cell| cell.starts_with(text)),
        3 => Meaning::of(field.not_like(format!("%{text}")), cells, |cell| !cell.ends_with(text)),
        4 => Meaning::of(field.is_blank(), cells, |cell| cell.is_empty()),
        _ => comparison!(rng, field, cells, &TEXTS),
    }
}

/// A whole second is compared with a row's stamp. Against a time with a fraction, a row passes if any moment that it
/// may really have does. All fractions here are quarters, so trying each eighth of its second finds one.
fn time_test<Q>(rng: &mut Rng, field: &Field<Q, Timestamp>, seconds: &[i64]) -> Meaning<Q> {
    let millis = |millis| Timestamp::from_millisecond(millis).unwrap();
    let whole = [&SECONDS.map(|second| millis(second * 1000))[..], &[millis(-5000), Timestamp::MIN]].concat();
    let fractions = [-1500, -500, 250, 500, 1750, 1_700_000_000_250].map(millis);
    let (pool, eighths) = if rng.bool() { (&whole[..], 1) } else { (&fractions[..], 8) };
    let moments =
        seconds.iter().flat_map(|second| (0..eighths).map(move |eighth| millis(second * 1000 + eighth * 125)));
    let moments: Vec<_> = moments.collect();
    let Meaning(filter, passes) = comparison!(rng, field, &moments, pool);
    Meaning(filter, passes.chunks(eighths as usize).map(|of_row| of_row.contains(&true)).collect())
}

struct Products {
    ids: Vec<i64>,
    prices: Vec<Decimal>,
    sale_prices: Vec<Decimal>,
    names: Vec<&'static str>,
    colors: Vec<&'static str>,
    notes: Vec<&'static str>,
    created: Vec<i64>,
    active: Vec<bool>,
}

impl Products {
    fn new(rng: &mut Rng) -> Self {
        Self {
            ids: several(rng, &[-1, 0, 1, 2, i64::MAX], ROWS),
            prices: several(rng, &NUMBERS, ROWS),
            sale_prices: several(rng, &NUMBERS, ROWS),
            names: several(rng, &TEXTS, ROWS),
            colors: several(rng, &TEXTS, ROWS),
            notes: several(rng, &TEXTS, ROWS),
            created: several(rng, &SECONDS, ROWS),
            active: several(rng, &[true, false], ROWS),
        }
    }

    fn row(&self, at: usize) -> Row {
        Row::from([
            ("id", Cell::Number(self.ids[at].into())),
            ("price", Cell::Number(self.prices[at])),
            ("CustomField_Values:discount_saleprice:sale", Cell::Number(self.sale_prices[at])),
            ("name", Cell::Text(self.names[at].to_owned())),
            ("CustomField_Values:customfields:color", Cell::Text(self.colors[at].to_owned())),
            ("CustomField_Values:customfields:lines", Cell::Lines(vec![self.colors[at].to_owned()])),
            ("note", Cell::Text(self.notes[at].to_owned())),
            ("dt_created", Cell::Number(self.created[at].into())),
            ("active", Cell::Number(u8::from(self.active[at]).into())),
        ])
    }

    fn leaf(&self, rng: &mut Rng) -> Meaning<ProductField> {
        let sale_price = CustomField::new("discount_saleprice", "sale").number();
        match rng.u8(..17) / 2 {
            0 => comparison!(rng, ProductField::ID, &self.ids, &self.ids),
            1 => comparison!(rng, ProductField::PRICE, &self.prices, &NUMBERS),
            2 => comparison!(rng, sale_price, &self.sale_prices, &NUMBERS),
            3 => text_test(rng, &ProductField::NAME, &self.names),
            4 => text_test(rng, &CustomField::new("customfields", "color").text(), &self.colors),
            5 => text_test(rng, &Unchecked("note").text(), &self.notes),
            6 => time_test(rng, &ProductField::DT_CREATED, &self.created),
            7 if rng.bool() => Meaning::of(ProductField::ACTIVE.is_true(), &self.active, |active| *active),
            7 => Meaning::of(ProductField::ACTIVE.is_false(), &self.active, |active| !active),
            _ => Meaning::of(CustomField::new("customfields", "lines").text().is_in([""; 0]), &self.ids, |_| false),
        }
    }

    async fn check(&self, wire: &Wire, meanings: Vec<Meaning<ProductField>>) -> usize {
        let expected: Vec<_> = (0..ROWS).map(|at| meanings.iter().all(|meaning| meaning.1[at])).collect();
        let query = meanings.into_iter().fold(ProductListLoadQuery::new(), |query, meaning| query.filter(meaning.0));
        let reopened: ProductListLoadQuery = serde_json::from_str(&stored(&query)).unwrap();
        assert_eq!(reopened, query);
        assert_eq!(reopened.body_preview(), query.body_preview());
        let filter = &wire.sent(&query).await["Filter"];
        let selected: Vec<_> = (0..ROWS).map(|at| selects(filter, &self.row(at))).collect();
        assert_eq!(selected, expected, "{query:?}\n{filter}");
        selected.into_iter().filter(|selected| *selected).count()
    }
}

#[tokio::test]
async fn a_filter_means_on_the_server_what_it_says() {
    const CASES: u64 = 800;
    let wire = Wire::start().await;
    let mut telling = 0;
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let products = Products::new(rng);
        let filters = (0..rng.u8(1..=2)).map(|_| expression(rng, seed as u32 % 5, &|rng| products.leaf(rng)));
        let selected = products.check(&wire, filters.collect()).await;
        telling += u64::from(0 < selected && selected < ROWS);
    }
    assert!(telling > CASES / 2, "only {telling} filters told rows apart");
}

/// Rows of a list with the two kinds of field on which SQL and the reply disagree.
struct Joined {
    ids: Vec<i64>,
    /// `None` is NULL, which the reply shows as a blank or 0.
    logins: Vec<Option<&'static str>>,
    counts: Vec<Option<i64>>,
    times: Vec<Option<i64>>,
    flags: Vec<Option<bool>>,
    /// An attribute's code, and that of its option if it has one.
    codes: Vec<(&'static str, Option<&'static str>)>,
    /// A note's author in the column for customers, in the one for staff, or in neither.
    authors: Vec<[Option<&'static str>; 2]>,
}

impl Joined {
    // The built-in spec has such fields only of text.
    const ID: Field<ProductField, i64> = Field::new("id");
    const LOGIN: Field<ProductField, String> = Field::new("login").null_as_blank();
    const COUNT: Field<ProductField, i64> = Field::new("count").null_as_blank();
    const TIME: Field<ProductField, Timestamp> = Field::new("time").null_as_blank();
    const FLAG: Field<ProductField, bool> = Field::new("flag").null_as_blank();
    const CODE: Field<ProductField, String> = Field::new("code").several_columns();
    const AUTHOR: Field<ProductField, String> = Field::new("author").several_columns().null_as_blank();

    fn new(rng: &mut Rng) -> Self {
        fn or_null<T: Clone>(rng: &mut Rng, pool: &[T]) -> Vec<Option<T>> {
            several(rng, pool, ROWS).into_iter().map(|value| Some(value).filter(|_| rng.u8(..3) > 0)).collect()
        }
        let authors = or_null(rng, &TEXTS).into_iter().map(|name| if rng.bool() { [name, None] } else { [None, name] });
        Self {
            authors: authors.collect(),
            ids: several(rng, &[1, 2, 3], ROWS),
            logins: or_null(rng, &TEXTS),
            counts: or_null(rng, &[-1, 0, 1]),
            times: or_null(rng, &SECONDS),
            flags: or_null(rng, &[true, false]),
            codes: several(rng, &TEXTS, ROWS).into_iter().zip(or_null(rng, &TEXTS)).collect(),
        }
    }

    fn row(&self, at: usize) -> Row {
        let text = |text: Option<&str>| text.map_or(Cell::Null, |text| Cell::Text(text.to_owned()));
        let number = |number: Option<i64>| number.map_or(Cell::Null, |number| Cell::Number(number.into()));
        let (attribute, option) = self.codes[at];
        Row::from([
            ("id", number(Some(self.ids[at]))),
            ("login", text(self.logins[at])),
            ("count", number(self.counts[at])),
            ("time", number(self.times[at])),
            ("flag", number(self.flags[at].map(i64::from))),
            ("code", Cell::Columns(vec![text(Some(attribute)), text(option), Cell::Null])),
            ("author", Cell::Columns(self.authors[at].map(text).to_vec())),
        ])
    }

    fn leaf(&self, rng: &mut Rng) -> Meaning<ProductField> {
        fn shown<T: Copy + Default>(cells: &[Option<T>]) -> Vec<T> {
            cells.iter().map(|cell| cell.unwrap_or_default()).collect()
        }
        let authors: Vec<_> = self.authors.iter().map(|[customer, staff]| customer.or(*staff)).collect();
        match rng.u8(..9) {
            0 => comparison!(rng, Self::ID, &self.ids, &self.ids),
            1 | 2 => text_test(rng, &Self::LOGIN, &shown(&self.logins)),
            3 => comparison!(rng, Self::COUNT, &shown(&self.counts), &[-1_i64, 0, 1]),
            4 => time_test(rng, &Self::TIME, &shown(&self.times)),
            5 if rng.bool() => Meaning::of(Self::FLAG.is_true(), &shown(&self.flags), |flag| *flag),
            5 => Meaning::of(Self::FLAG.is_false(), &shown(&self.flags), |flag| !flag),
            6 => text_test(rng, &Self::AUTHOR, &shown(&authors)),
            _ => self.code_test(rng),
        }
    }

    /// Either code may pass a test, but both must be blank.
    fn code_test(&self, rng: &mut Rng) -> Meaning<ProductField> {
        let [one, other] = [(); 2].map(|()| TEXTS[rng.usize(..TEXTS.len())]);
        let either = |filter, holds: &dyn Fn(&str) -> bool| {
            Meaning::of(filter, &self.codes, |(attribute, option)| holds(attribute) || option.is_some_and(holds))
        };
        match rng.u8(..7) {
            0 => either(Self::CODE.eq(one), &|code| code == one),
            1 => either(Self::CODE.ne(one), &|code| code != one),
            2 => either(Self::CODE.lt(one), &|code| code < one),
            3 => either(Self::CODE.contains(one), &|code| code.contains(one)),
            4 => either(Self::CODE.is_in([one, other]), &|code| code == one || code == other),
            5 => either(Self::CODE.is_in([""; 0]), &|_| false),
            _ => Meaning::of(Self::CODE.is_blank(), &self.codes, |(attribute, option)| {
                attribute.is_empty() && option.is_none_or(str::is_empty)
            }),
        }
    }
}

#[test]
fn fields_that_are_null_or_span_columns_mean_what_the_reply_shows() {
    const CASES: u64 = 1500;
    let mut telling = 0;
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let rows = Joined::new(rng);
        let Meaning(filter, expected) = expression(rng, seed as u32 % 4, &|rng| rows.leaf(rng));
        let body = ProductListLoadQuery::new().filter(filter).body_preview().unwrap();
        let filter = &serde_json::from_str::<serde_json::Value>(&body).unwrap()["Filter"];
        let selected: Vec<_> = (0..ROWS).map(|at| selects(filter, &rows.row(at))).collect();
        assert_eq!(selected, expected, "seed {seed}: {filter}");
        telling += u64::from(selected.contains(&true) && selected.contains(&false));
    }
    assert!(telling > CASES / 2, "only {telling} filters told rows apart");
}

#[tokio::test]
async fn alternating_joints_keep_their_meaning_far_down() {
    let wire = Wire::start().await;
    let rng = &mut Rng::with_seed(1);
    let mut products = Products::new(rng);
    products.ids = (0..ROWS as i64).collect();
    let only = |id| Meaning::of(ProductField::ID.eq(id), &products.ids, |cell| *cell == id);
    let except = |id| Meaning::of(ProductField::ID.ne(id), &products.ids, |cell| *cell != id);
    // Each level adds its own id, and each even one takes the even id before it away again.
    let level = |inner: Meaning<_>, id| {
        let taken = if id % 2 == 0 { id - 2 } else { -1 };
        except(taken).join(inner.join(only(id), true), false)
    };
    assert_eq!(products.check(&wire, vec![(1..20).fold(only(0), level)]).await, 11);
}

#[tokio::test]
async fn fields_that_take_only_rfc_3339_mean_the_same() {
    let wire = Wire::start().await;
    for seed in 0..300 {
        let leaf = |rng: &mut Rng| time_test(rng, &CouponField::DT_START, &SECONDS);
        let Meaning(filter, expected) = expression(&mut Rng::with_seed(seed), seed as u32 % 3, &leaf);
        let query = CouponListLoadQuery::new().filter(filter);
        let filter = &wire.sent(&query).await["Filter"];
        let selected = SECONDS.map(|second| selects(filter, &Row::from([("dt_start", Cell::Rfc3339(second))])));
        assert_eq!(selected[..], expected, "{query:?}\n{filter}");
    }
}
