//! Batches against a sound store.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use futures_util::StreamExt;
use miva_functions::orderworkflow::OrderListAcknowledge;
use miva_functions::page::{PageDelete, PageRef};
use miva_functions::product::{ProductField, ProductInsert, ProductRef, ProductUpdate};
use miva_functions::store::StoreListLoadQuery;
use miva_functions::{Batch, Client, Denial, Error, ErrorKind, Outcome, RawCall, dec};
use miva_sandbox::{Fault, Kind, Reply, Sandbox};
use serde_json::{Value, json};

use crate::support::*;

/// Adds one to the stock of products 1 to `count`.
async fn restock(client: &Client, count: i64) -> Vec<Result<(), Error>> {
    client.send_each((1..=count).map(|id| adjust(id, 1))).map(|result| result.map(drop)).collect().await
}

fn stocks(sandbox: &Sandbox, count: i64) -> String {
    (1..=count).map(|id| stock(sandbox, id).to_string()).collect()
}

fn in_twos(sandbox: &Sandbox) -> Client {
    builder(sandbox).max_batch_calls(2).build().unwrap()
}

#[tokio::test]
async fn mixed_calls_run_in_order_in_one_request_and_each_has_its_own_result() {
    let sandbox = shop([1]).await;
    let mut batch = Batch::new();
    let inserted = batch.add(ProductInsert::new("NEW", "New").price(dec!(2.50)));
    let duplicate = batch.add(ProductInsert::new("NEW", "Again"));
    let updated = batch.add(ProductUpdate::new(ProductRef::code("NEW")).price(dec!(3.75)));
    let listed = batch.add(products(9).filter(ProductField::CODE.eq("NEW")));
    let acknowledged = batch.add(OrderListAcknowledge::new([77]));
    assert_eq!(batch.len(), 5);

    let mut results = client(&sandbox).run(batch).await;
    assert_eq!(results.errors().map(|(place, _)| place).collect::<Vec<_>>(), [1]);
    assert_eq!(results.take(acknowledged).unwrap().warnings.unwrap().len(), 1);
    assert_eq!(results.take(listed).unwrap().data[0].price, dec!(3.75));
    assert_eq!(results.take(inserted).unwrap().data.unwrap().price, dec!(2.50));
    results.take(updated).unwrap();
    let error = results.take(duplicate).unwrap_err();
    assert_eq!((error.outcome(), error.function()), (Outcome::Rejected, Some("Product_Insert")));
    assert_eq!(results.errors().count(), 0);
    assert_eq!(request_sizes(&sandbox), [5]);
}

#[tokio::test]
async fn nothing_is_sent_for_no_calls_and_a_ticket_fits_only_its_batch() {
    let sandbox = shop([1]).await;
    let client = client(&sandbox);
    assert_eq!(client.run(Batch::new()).await.errors().count(), 0);
    assert!(restock(&client, 0).await.is_empty());
    assert_eq!(sandbox.calls().len(), 0);

    let mut sent = Batch::new();
    let mut other = Batch::new();
    let own = sent.add(adjust(1, 1));
    let foreign = other.add(adjust(1, 1));
    let mut results = client.run(sent).await;
    assert!(results.take(foreign).unwrap_err().to_string().contains("another batch"));
    results.take(own).unwrap();
}

#[tokio::test]
async fn send_each_answers_in_order_and_reads_one_request_ahead() {
    let sandbox = shop([]).await;
    sandbox.inject(Fault::Pass).inject(Fault::PauseAfter(1));
    let client = builder(&sandbox).max_batch_calls(15).build().unwrap();
    let taken = AtomicUsize::new(0);
    let endless =
        std::iter::repeat_with(|| ProductInsert::new(format!("N{}", taken.fetch_add(1, Ordering::SeqCst)), "New"));
    let mut results = client.send_each(endless);
    assert_eq!(taken.load(Ordering::SeqCst), 0);
    for answered in 0..70 {
        assert_eq!(results.next().await.unwrap().unwrap().data.unwrap().code, format!("N{answered}"));
        assert!(taken.load(Ordering::SeqCst) <= answered + 15);
    }
}

#[tokio::test]
async fn requests_are_split_by_count() {
    for (limit, count, sizes) in [(None, 205, vec![100, 100, 5]), (Some(3), 7, vec![3, 3, 1]), (Some(1), 2, vec![1, 1])]
    {
        let sandbox = shop([1]).await;
        let client = limit.into_iter().fold(builder(&sandbox), |builder, calls| builder.max_batch_calls(calls));
        let results: Vec<_> = client.build().unwrap().send_each(vec![adjust(1, 1); count]).collect().await;
        assert_eq!(letters(&results), "+".repeat(count));
        assert_eq!((request_sizes(&sandbox), stock(&sandbox, 1)), (sizes, count as i64));
    }
}

#[tokio::test]
async fn requests_are_split_by_size_and_an_oversized_call_travels_alone() {
    let sandbox = shop([]).await;
    sandbox.script_always("Note", Reply::success());
    let calls = [400, 400, 400, 5000, 10, 10].map(|len| RawCall::write("Note").param("Text", "x".repeat(len)));
    let results: Vec<_> = builder(&sandbox).max_batch_bytes(1000).build().unwrap().send_each(calls).collect().await;
    assert_eq!((letters(&results).as_str(), request_sizes(&sandbox)), ("++++++", vec![2, 1, 1, 2]));
}

#[tokio::test]
async fn no_call_sees_another_s_parameters() {
    let sandbox = shop(1..=3).await;
    let mut batch = Batch::new();
    batch.add(ProductUpdate::new(ProductRef::id(1)).name("Renamed").price(dec!(9)));
    batch.add(ProductUpdate::new(ProductRef::id(2)).price(dec!(9)));
    batch.add(ProductUpdate::new(ProductRef::id(3)).name("Other"));
    batch.add(OrderListAcknowledge::new([5]));
    batch.add(StoreListLoadQuery::new());
    assert_eq!(client(&sandbox).run(batch).await.errors().count(), 0);

    let keys = |call: &miva_sandbox::Call| {
        let params: Value = serde_json::from_str(&call.params()).unwrap();
        let mut keys: Vec<&str> = params.as_object().unwrap().keys().map(String::as_str).collect();
        keys.retain(|key| !["Function", "Miva_Request_Timestamp"].contains(key));
        keys.sort_unstable();
        keys.join(" ")
    };
    let expected = [
        "Product_ID Product_Name Product_Price Store_Code",
        "Product_ID Product_Price Store_Code",
        "Product_ID Product_Name Store_Code",
        "Module_Code Module_Function Order_IDs Store_Code",
        "",
    ];
    assert_eq!(sandbox.calls().iter().map(keys).collect::<Vec<_>>(), expected);
}

#[tokio::test]
async fn a_standalone_function_gets_a_request_of_its_own_in_its_place() {
    let sandbox = shop([1]).await;
    let mut batch = Batch::new();
    for standalone in [false, false, true, true, false] {
        match standalone {
            true => drop(batch.add(PageDelete::new(PageRef::id(1)))),
            false => drop(batch.add(adjust(1, 1))),
        }
    }
    assert_eq!(client(&sandbox).run(batch).await.errors().count(), 0);
    assert_eq!(request_sizes(&sandbox), [2, 1, 1, 1]);
    assert_eq!(sandbox.calls()[2].function(), "Page_Delete");
    assert_eq!(sandbox.calls()[2].param("Operations"), None);
}

#[tokio::test]
async fn an_invalid_request_keeps_its_place_and_stops_no_other() {
    for pause in [Fault::Pass, Fault::PauseAfter(1)] {
        let sandbox = shop([]).await;
        sandbox.inject_always(pause);
        let is_valid = |place: &usize| ![0, 5, 11, 12, 13, 24].contains(place);
        let code = |place| if is_valid(&place) { format!("N{place}") } else { String::new() };
        let inserts = (0..25).map(|place| ProductInsert::new(code(place), "New"));
        let results: Vec<_> = client(&sandbox).send_each(inserts).collect().await;
        assert_eq!(letters(&results), "N++++N+++++NNN++++++++++N");
        for (place, result) in results.into_iter().enumerate() {
            match result {
                Ok(response) => assert_eq!(response.data.unwrap().code, code(place)),
                Err(error) => assert!(matches!(error.kind(), ErrorKind::InvalidRequest { .. }), "{error}"),
            }
        }
        assert_eq!(sandbox.store().ids(Kind::Product).len(), 19);
    }
}

#[tokio::test]
async fn pauses_are_continued_and_nothing_runs_twice() {
    for operations in 1..=3 {
        let sandbox = shop(1..=45).await;
        sandbox.inject_always(Fault::PauseAfter(operations));
        assert_eq!(letters(&restock(&client(&sandbox), 45).await), "+".repeat(45));
        assert_eq!(stocks(&sandbox, 45), "1".repeat(45));
        assert_eq!(request_sizes(&sandbox).len(), 5_usize.div_ceil(operations));
    }
}

#[tokio::test]
async fn a_continuation_is_stamped_and_signed_afresh() {
    let sandbox = shop(1..=11).await;
    sandbox.inject_always(Fault::PauseAfter(1)).inject(Fault::DelayAfter(Duration::from_millis(1050)));
    assert_eq!(letters(&restock(&client(&sandbox), 11).await), "+".repeat(11));
    let stamp = |call: &miva_sandbox::Call| call.param("Miva_Request_Timestamp").unwrap().parse::<i64>().unwrap();
    let calls = sandbox.calls();
    assert_eq!(request_sizes(&sandbox), [11, 1]);
    assert!(stamp(&calls[11]) > stamp(&calls[0]));
}

#[tokio::test]
async fn a_failed_request_keeps_earlier_results_and_holds_back_later_calls() {
    let cases = [
        (Fault::CutBefore, "++UUNN", "110000"),
        (Fault::CutAfter, "++UUNN", "111100"),
        (Fault::StatusBefore(502), "++UUNN", "110000"),
        (Fault::StatusAfter(504), "++UUNN", "111100"),
        (Fault::StatusAfter(200), "++UUNN", "111100"),
        (Fault::StatusAfter(404), "++UUNN", "111100"),
        (Fault::StatusAfter(302), "++UUNN", "111100"),
        (Fault::StatusBefore(403), "++UUNN", "110000"),
        (Fault::StatusBefore(413), "++RRNN", "110000"),
        (Fault::TooManyRequests(0), "++++++", "111111"),
        (Fault::Offline, "++++++", "111111"),
        (Fault::ClockSkew(-900), "++++++", "111111"),
    ];
    for (fault, outcomes, applied) in cases {
        let sandbox = shop(1..=6).await;
        sandbox.inject(Fault::Pass).inject(fault);
        let results = restock(&in_twos(&sandbox), 6).await;
        assert_eq!((letters(&results).as_str(), stocks(&sandbox, 6).as_str()), (outcomes, applied), "{fault:?}");
        if let [.., Err(failed), _, Err(skipped)] = &results[..] {
            let ErrorKind::Skipped { cause, .. } = skipped.kind() else { panic!("{skipped}") };
            assert_eq!(cause.kind().to_string(), failed.kind().to_string());
            assert_eq!(skipped.function(), Some("ProductList_Adjust_Inventory"));
        }
    }
}

#[tokio::test]
async fn a_list_call_that_failed_or_was_held_back_has_all_its_ids_unhandled() {
    let sandbox = shop([]).await;
    sandbox.inject(Fault::CutBefore);
    let lists = [[1, 2], [3, 4], [5, 6]];
    let results: Vec<_> = in_twos(&sandbox).send_each(lists.map(OrderListAcknowledge::new)).collect().await;
    assert_eq!(letters(&results), "UUN");
    for (result, ids) in results.into_iter().zip(lists) {
        assert_eq!(result.unwrap_err().unhandled_ids(), ids);
    }
}

#[tokio::test]
async fn a_failed_continuation_keeps_the_results_before_the_pause() {
    let sandbox = shop(1..=13).await;
    sandbox.inject(Fault::PauseAfter(1)).inject(Fault::CutAfter);
    assert_eq!(letters(&restock(&client(&sandbox), 13).await), "++++++++++UUU");
    assert_eq!(stocks(&sandbox, 13), "1".repeat(13));
}

#[tokio::test]
async fn a_request_of_reads_is_repeated_but_not_with_one_write_in_it() {
    for (with_write, failures, requests) in [(false, 0, 2), (true, 3, 1)] {
        let sandbox = shop([1]).await;
        sandbox.inject(Fault::CutAfter);
        let mut batch = Batch::new();
        batch.add(products(1));
        batch.add(products(2));
        if with_write {
            batch.add(adjust(1, 1));
        }
        assert_eq!(client(&sandbox).run(batch).await.errors().count(), failures);
        assert_eq!(request_sizes(&sandbox).len(), requests);
    }
}

#[tokio::test]
async fn a_refusal_of_the_whole_request_rejects_each_of_its_calls() {
    let sandbox = shop(1..=3).await;
    let client = builder(&sandbox).signing_key("d3Jvbmc").max_batch_calls(2).build().unwrap();
    let results = restock(&client, 3).await;
    assert_eq!((letters(&results).as_str(), stocks(&sandbox, 3).as_str()), ("RRN", "000"));
    assert_eq!(results[1].as_ref().unwrap_err().api().unwrap().denial(), Some(Denial::InvalidSignature));
}

#[tokio::test]
async fn a_store_that_is_gone_was_sent_nothing() {
    let sandbox = shop([]).await;
    // The port stays ours, so that no other test's store can take it, but nothing listens there.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let url = format!("http://{}/mm5/json.mvc", socket.local_addr().unwrap());
    let client = builder(&sandbox).url(url).max_batch_calls(2).build().unwrap();
    assert_eq!(letters(&restock(&client, 3).await), "NNN");
}

#[tokio::test]
async fn an_unreadable_or_unfinished_result_affects_only_its_own_call() {
    let sandbox = shop([1]).await;
    sandbox.script("Product_Insert", Reply::data(json!({"id": "many"}))).inject(Fault::ProcessOnly(1));
    let mut batch = Batch::new();
    let unreadable = batch.add(ProductInsert::new("NEW", "New"));
    let unfinished = batch.add(OrderListAcknowledge::new([7, 8, 9]));
    let later = batch.add(adjust(1, 1));
    let mut results = in_twos(&sandbox).run(batch).await;
    let error = results.take(unreadable).unwrap_err();
    assert_eq!(error.outcome(), Outcome::Applied);
    assert_eq!(error.body(), Some(&br#"{"success":1,"data":{"id":"many"}}"#[..]));
    let error = results.take(unfinished).unwrap_err();
    assert_eq!((error.outcome(), error.unhandled_ids()), (Outcome::Incomplete, &[8, 9][..]));
    results.take(later).unwrap();
}
