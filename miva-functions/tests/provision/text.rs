//! Any text arrives whole or is refused. roxmltree parses what was sent, and the rest reads it as the server does.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http_mock::Mock;
use miva_functions::provision::*;
use miva_functions::{Batch, ErrorKind, Function, Outcome};
use roxmltree::{Document, Node};

use crate::support::{assert_says, client, log, sent_xml};

const SEED: u64 = 20_240_301;
const CASES: usize = 1500;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "a", "Z9", " ", "  ", "\t", "\n", "\r", "\r\n", "<", ">", "&", "\"", "'", "]]>", "<![CDATA[", "<!--", "-->", "<?x",
    "&amp;", "&#10;", "&nope;", "</Info>", "</Module><Store_Delete/>", "\" encoding=\"base64", "YQ==", "{ g.x }", "\\",
    "%", "\0", "\u{1}", "\u{b}", "\u{c}", "\u{1f}", "\u{7f}", "\u{85}", "\u{a0}", "\u{2028}", "\u{feff}", "\u{fffd}",
    "\u{fffe}", "\u{ffff}", "é", "€", "日本", "😀",
];

fn texts() -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(SEED);
    let mut texts: Vec<String> = PIECES.iter().map(|piece| format!("x{piece}y")).collect();
    while texts.len() < CASES {
        let mut text = String::new();
        for _ in 0..random.usize(0..7) {
            match random.u8(0..10) {
                0 => text.push(random.char(..)),
                _ => text.push_str(PIECES[random.usize(..PIECES.len())]),
            }
        }
        texts.push(text);
    }
    texts
}

/// The server's `trim`, at its widest: all that C's `isspace` takes.
fn trim(text: &str) -> &str {
    text.trim_matches([' ', '\t', '\n', '\u{b}', '\u{c}', '\r'])
}

/// The `Char` production of XML 1.0.
fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{D7FF}' | '\u{E000}'..='\u{FFFD}' | '\u{10000}'..)
}

fn own_text(element: Node<'_, '_>) -> String {
    trim(element.text().unwrap_or_default()).to_owned()
}

/// As `PRV_Tag_Text` reads it.
fn decoded_text(element: Node<'_, '_>) -> String {
    match element.attribute("encoding") {
        Some("base64") => String::from_utf8(STANDARD.decode(own_text(element)).unwrap()).unwrap(),
        None => own_text(element),
        Some(other) => panic!("the server knows no encoding {other}"),
    }
}

/// Sends a tag for each text, all in one batch. Gives what `read` finds in the last element of each, or `None` if the
/// tag was refused. Each must stand on a line of its own, and hold just the elements in `names`.
async fn round_trip<F: Function>(
    texts: &[String],
    tag: impl Fn(&str) -> F,
    names: &[&str],
    read: impl Fn(Node<'_, '_>) -> String,
) -> Vec<Option<String>> {
    let mock = Mock::script([log(&[])]);
    let mut batch = Batch::new();
    let tickets: Vec<_> = texts.iter().map(|text| batch.add(tag(text))).collect();
    let mut results = client(&mock).run(batch).await;

    let mut arrived = Vec::new();
    for xml in sent_xml(&mock) {
        let wrapped = format!("<XML2>{}</XML2>", trim(&xml));
        let document = Document::parse(&wrapped).unwrap();
        for (at, tag) in document.root_element().children().filter(Node::is_element).enumerate() {
            assert_eq!(document.text_pos_at(tag.range().start).row as usize, at + 1);
            assert_eq!(document.text_pos_at(tag.range().end).row as usize, at + 1);
            assert!(!wrapped[tag.range()].contains('\r'));
            assert!(tag.descendants().all(|node| node.is_element() || node.is_text()));
            let elements: Vec<_> = tag.descendants().filter(Node::is_element).collect();
            assert_eq!(Vec::from_iter(elements.iter().map(|element| element.tag_name().name())), names);
            arrived.push(read(*elements.last().unwrap()));
        }
    }

    let mut arrived = arrived.into_iter();
    let mut found = Vec::new();
    for ticket in tickets {
        match results.take(ticket) {
            Ok(_) => found.push(Some(arrived.next().unwrap())),
            Err(error) => {
                assert!(matches!(error.kind(), ErrorKind::InvalidRequest { .. }), "{error}");
                assert_eq!(error.outcome(), Outcome::NotSent);
                found.push(None);
            }
        }
    }
    assert_eq!(arrived.next(), None);
    found
}

/// Where the server decodes no base64, exactly the texts that it would trim or that XML cannot hold are refused.
fn assert_whole_or_refused(texts: &[String], found: Vec<Option<String>>) {
    let carried = found.iter().flatten().count();
    assert!((CASES / 4..CASES * 3 / 4).contains(&carried), "{carried} is too one-sided to prove anything");
    for (text, found) in texts.iter().zip(found) {
        let can_be_carried = trim(text) == text && text.chars().all(is_xml_char);
        assert_eq!(found.as_ref(), can_be_carried.then_some(text), "{text:?}");
    }
}

#[tokio::test]
async fn any_text_in_a_child_arrives_whole() {
    let texts = texts();
    let tag = |text: &str| ProductFieldUpdate::new("size").info(text);
    let found = round_trip(&texts, tag, &["Module", "ProductField_Update", "Info"], decoded_text).await;
    for (text, found) in texts.iter().zip(found) {
        assert_eq!(found.as_ref(), Some(text));
    }
}

#[tokio::test]
async fn text_in_an_attribute_arrives_whole_or_is_refused() {
    let texts = texts();
    let tag = |text: &str| ProductFieldOptionAdd::new("size", text);
    let read = |element: Node<'_, '_>| {
        assert_eq!(element.attributes().len(), 2);
        trim(element.attribute("value").unwrap()).to_owned()
    };
    let found = round_trip(&texts, tag, &["Module", "ProductFieldTypeOption_Add"], read).await;
    assert_whole_or_refused(&texts, found);
}

#[tokio::test]
async fn text_that_a_handler_reads_by_itself_arrives_whole_or_is_refused() {
    let texts = texts();
    let tag = |text: &str| {
        let action = WorkflowAction::set_custom_field(WorkflowFieldValue::new("customfields", "note", text));
        WorkflowAdd::new("W", [WorkflowTrigger::OrderCreated], [action]).enabled(true)
    };
    let names = ["Module", "Workflow_Add", "Name", "Triggers", "Trigger", "Actions", "CustomField_Set", "Enabled"];
    let read = |enabled: Node<'_, '_>| own_text(enabled.prev_sibling().unwrap().first_child().unwrap());
    assert_whole_or_refused(&texts, round_trip(&texts, tag, &names, read).await);
}

#[test]
fn a_refusal_names_the_place_and_the_cause() {
    let note = |text| WorkflowAdd::new("W", [WorkflowTrigger::OrderCreated], [WorkflowAction::add_note(text)]);
    assert_says(note("late ").body_preview().unwrap_err(), "`Actions[0].add_note` starts or ends with white space");
    assert_says(QueueDelete::new("a\0b").body_preview().unwrap_err(), "`@code` holds a control character");
    assert_says(QueueAdd::new(" erp", "ERP").body_preview().unwrap_err(), "`Code` is a code that starts or ends");
}

#[test]
fn edge_spaces_count_towards_a_length_as_they_are_kept() {
    let name = format!(" {}", "n".repeat(254));
    assert_says(QueueAdd::new("erp", name).body_preview().unwrap_err(), "`Name` has 255 bytes");
}
