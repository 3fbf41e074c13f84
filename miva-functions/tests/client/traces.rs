//! The span of a request, and the event of a call. A subscriber is global, so it runs in the child process.

use std::fmt::Debug;
use std::sync::atomic::{AtomicU64, Ordering};

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::environment::{CHILD_MARK, EMPTY_PAGE, SUCCEEDED, run_child, settings};
use crate::mock::{Envelope, Mock, cut, json, refusal, reply};
use crate::support::{CUSTOMER, TOKEN, assert_no_secret, assert_says};

/// Prints every field at every level, those of the HTTP stack too.
struct Printer(AtomicU64);

pub fn print_all() {
    tracing::subscriber::set_global_default(Printer(AtomicU64::new(1))).unwrap();
}

impl Subscriber for Printer {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        let id = Id::from_u64(self.0.fetch_add(1, Ordering::Relaxed));
        println!("\nopened {} as {}", span.metadata().name(), id.into_u64());
        self.record(&id, &Record::new(span.values()));
        id
    }

    fn record(&self, id: &Id, values: &Record<'_>) {
        values.record(&mut |field: &Field, value: &dyn Debug| println!("span {}: {field}={value:?}", id.into_u64()));
    }

    fn event(&self, event: &Event<'_>) {
        let mut line = format!("event: {} {}", event.metadata().level(), event.metadata().target());
        event.record(&mut |field: &Field, value: &dyn Debug| line += &format!(" {field}={value:?}"));
        println!("{line}");
    }

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}

/// What the one call's span recorded, in order, but for its time, which must come last.
fn span_fields(output: &str) -> Vec<&str> {
    let ids: Vec<_> = output.lines().filter_map(|line| line.strip_prefix("opened miva_call as ")).collect();
    assert_eq!(ids.len(), 1, "{output}");
    let prefix = format!("span {}: ", ids[0]);
    let mut fields: Vec<_> = output.lines().filter_map(|line| line.strip_prefix(&prefix)).collect();
    let elapsed = fields.pop().and_then(|field| field.strip_prefix("elapsed_ms=")?.parse::<u64>().ok());
    assert!(elapsed.is_some(), "{output}");
    fields
}

/// The fields of each event that a subscriber shows by default, without the time, which each must have.
fn finished_calls(output: &str) -> Vec<String> {
    const PREFIX: &str = "event: INFO miva_core::client::transport message=call finished ";
    let without_time = |line: &str| {
        let fields = line.strip_prefix(PREFIX).unwrap_or_else(|| panic!("{line}")).split(' ');
        let (times, others): (Vec<_>, Vec<_>) = fields.partition(|field| field.starts_with("elapsed_ms="));
        assert_eq!(times.len(), 1, "{line}");
        others.join(" ")
    };
    output.lines().filter(|line| line.starts_with("event: INFO")).map(without_time).collect()
}

#[test]
fn each_call_of_a_batch_has_its_event_with_the_size_of_its_request() {
    let results = format!(r#"[{{"success":1}},{}]"#, refusal("EOF", CUSTOMER));
    let mock = Mock::script([reply(429, &[], ""), json(results)]);
    let output = run_child(settings(&mock).into_iter().chain([(CHILD_MARK, "batch".to_owned())]));
    let expected = [
        r#"function="Thing_Load" outcome="Success" attempts=2 batch_size=2"#,
        r#"function="Thing_Load" outcome="NotSent" attempts=0"#,
        r#"function="Thing_Update" outcome="Rejected" attempts=2 batch_size=2"#,
    ];
    assert_eq!(finished_calls(&output), expected);
    assert_no_secret(&output);
}

#[test]
fn the_span_follows_each_attempt_and_shows_no_secret() {
    let page = EMPTY_PAGE.replacen('{', &format!(r#"{{"email":"{CUSTOMER}","#), 1);
    let mock = Mock::script([reply(502, &[], CUSTOMER), cut(), json(page)]);
    let url = ("MIVA_URL", format!("{}?bypass={TOKEN}", mock.url));
    let output = run_child(settings(&mock).into_iter().chain([url]));
    assert_says(&output, SUCCEEDED);
    let function = r#"function="ProductList_Load_Query""#;
    assert_eq!(span_fields(&output), [function, "attempt=1", "status=502", "attempt=2", "attempt=3", "status=200"]);
    assert_eq!(finished_calls(&output), [format!(r#"{function} outcome="Success" attempts=3"#)]);
    assert_no_secret(&output);
    let request = mock.last();
    assert_says(String::from_utf8_lossy(&request.body), CUSTOMER);
    assert!(!output.contains(request.authorization().rsplit(':').next().unwrap()));
}

#[test]
fn a_refusal_keeps_its_message_out_of_the_traces() {
    let mock = Mock::script([json(refusal("EOF", &format!("No customer {CUSTOMER}")))]);
    let output = run_child(settings(&mock));
    assert_eq!(span_fields(&output)[1..], ["attempt=1", "status=200"]);
    assert_eq!(finished_calls(&output), [r#"function="ProductList_Load_Query" outcome="Rejected" attempts=1"#]);
    let traces = output.lines().filter(|line| line.starts_with("span ") || line.starts_with("event: "));
    assert_no_secret(&traces.collect::<String>());
}
