//! Streams past rows that cannot be decoded.

use futures_util::StreamExt;
use miva_functions::product::{ProductListLoadQuery, ProductSort};
use miva_functions::{Error, ErrorKind, RowStream};
use serde_json::{Value, json};

use crate::mock::{Answer, Connect, Mock, Window};
use crate::support::*;

/// Nine products, of which `spoil` edits each.
pub fn store(spoil: fn(i64, &mut Value)) -> Mock {
    Mock::start(move |request| {
        let mut page = Window::of(request).page(&list(1..=9));
        for row in page["data"]["data"].as_array_mut().unwrap() {
            spoil(row["id"].as_i64().unwrap(), row);
        }
        Answer::new(format!("{page:#}")).header("Date", "Sun, 09 Sep 2001 01:46:40 GMT")
    })
}

pub fn fifth_is_updated_soon(id: i64, row: &mut Value) {
    if id == 5 {
        row["dt_updated"] = json!("soon");
    }
}

/// The id of each row, negated for an odd one.
async fn signed_ids(stream: RowStream<ProductListLoadQuery>) -> Vec<i64> {
    let odd_id = |error: Error| error.odd_row().unwrap_or_else(|| panic!("{error}")).id.unwrap();
    stream.map(|row| row.map_or_else(|error| -odd_id(error), |product| product.id)).collect().await
}

#[tokio::test]
async fn by_default_an_odd_row_fails_its_page() {
    let mock = store(fifth_is_updated_soon);
    let (ids, error) = read_until_error(&mut mock.client().stream(products(3))).await;
    assert_eq!(ids, [1, 2, 3]);
    assert!(matches!(error.unwrap().kind(), ErrorKind::Decode { path, .. } if path == "data.data[1].dt_updated"));
}

#[tokio::test]
async fn a_reported_row_has_its_id_path_and_json_and_the_position_moves_past_it() {
    let mock = store(fifth_is_updated_soon);
    let mut stream = mock.client().stream(products(3)).report_odd_rows();
    let (ids, error) = read_until_error(&mut stream).await;
    assert_eq!(ids, [1, 2, 3, 4]);
    assert_eq!(stream.position().to_string(), "id:5");

    let error = error.unwrap();
    let odd = error.odd_row().unwrap();
    assert_eq!((odd.id, odd.path.as_str()), (Some(5), "dt_updated"));
    assert_eq!(odd.json.decode::<Value>().unwrap()["dt_updated"], "soon");
    assert!(!odd.json.as_json().contains('\n'));
    let shown = format!("{error} {error:?} {:?} {odd} {odd:?}", error.kind());
    assert!(shown.contains("id 5 at `dt_updated`") && !shown.contains("soon"), "{shown}");

    let resumed = mock.client().stream(products(3)).report_odd_rows().resume_from(stream.position());
    assert_eq!(read_all(resumed).await, list(6..=9));
    assert_eq!(read_all(stream).await, list(6..=9));
}

#[tokio::test]
async fn odd_rows_keep_their_places_with_any_paging() {
    let mock = store(|id, row| match id {
        1 | 4..=6 => row["price"] = json!([]),
        9 => drop(row.as_object_mut().unwrap().remove("code")),
        _ => {}
    });
    for page_size in [1, 2, 3, 20] {
        for query in [products(page_size), products(page_size).sort(ProductSort::Code)] {
            for concurrency in [1, 4] {
                let stream = mock.client().stream(query.clone()).concurrency(concurrency).report_odd_rows();
                assert_eq!(signed_ids(stream).await, [-1, 2, 3, -4, -5, -6, 7, 8, -9]);
            }
        }
    }
    let newest_first = mock.client().stream(products(4).sort_desc(ProductSort::Id)).report_odd_rows();
    assert_eq!(signed_ids(newest_first).await, [-9, 8, 7, -6, -5, -4, 3, 2, -1]);
}

#[tokio::test]
async fn an_odd_row_in_the_overlap_of_two_pages_comes_once() {
    let ids = list((1..=200).map(|step| step * 3));
    let expected = list(ids.iter().map(|id| if id % 2 == 0 { -id } else { *id }));
    let mock = Mock::start(move |request| {
        let mut page = Window::of(request).page(&ids);
        for row in page["data"]["data"].as_array_mut().unwrap() {
            if row["id"].as_i64().unwrap() % 2 == 0 {
                row["active"] = json!({});
            }
        }
        Answer::new(page)
    });
    assert_eq!(signed_ids(mock.client().stream(products(30)).concurrency(4).report_odd_rows()).await, expected);
}

#[tokio::test]
async fn a_row_without_an_id_can_be_passed_only_by_offset() {
    let mock = store(|id, row| {
        if id == 5 {
            *row = Value::Null;
        }
    });
    let by_id: Vec<_> = mock.client().stream(products(3)).report_odd_rows().collect().await;
    assert_eq!(letters(&by_id), "+++A");
    let error = by_id[3].as_ref().unwrap_err();
    assert!(error.odd_row().is_none() && error.to_string().contains("no `id`"), "{error}");

    let by_offset: Vec<_> = mock.client().stream(products(3).sort(ProductSort::Code)).report_odd_rows().collect().await;
    assert_eq!(letters(&by_offset), "++++A++++");
    assert_eq!(by_offset[4].as_ref().unwrap_err().odd_row().unwrap().id, None);
}

#[tokio::test]
async fn a_fault_outside_the_rows_still_ends_the_stream() {
    let bodies = [
        r#"{"success":1,"data":{"total_count":"many","start_offset":0,"data":[{"id":1}]}}"#,
        r#"{"success":1,"data":{"total_count":1,"start_offset":0,"data":[{"id":1,"price":}]}}"#,
        r#"{"success":0,"error_code":"E","error_message":"No","data":{"data":[{"id":1}]}}"#,
    ];
    for body in bodies {
        let mock = Mock::start(move |_| Answer::new(body));
        let items: Vec<_> = mock.client().stream(products(3)).report_odd_rows().collect().await;
        assert!(matches!(&items[..], [Err(error)] if error.odd_row().is_none()), "{items:?}");
    }
}
