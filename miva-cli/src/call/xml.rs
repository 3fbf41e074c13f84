//! Takes the tags out of a provisioning file. The function puts its own wrapper around them, and knows no other.

use encoding_rs::Encoding;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// The part of a file that a function runs.
#[derive(Clone, Copy)]
pub enum Section<'a> {
    Domain,
    /// With the code of the store that is called, which is blank if none is set.
    Store(&'a str),
}

/// The tags as they were written, as many lines apart, so that the log's line numbers count from the first.
///
/// `<Provision>`, `<Store>` and `<Domain>` may stand around them.
pub fn tags(xml: &str, wanted: Section<'_>) -> Result<String, String> {
    let at = |offset: u64, problem: &dyn std::fmt::Display| {
        let line = 1 + xml.bytes().take(offset as usize).filter(|byte| *byte == b'\n').count();
        format!("line {line}: {problem}")
    };
    let mut reader = Reader::from_str(xml);
    let part = |start: u64, end: u64| xml.get(start as usize..end as usize).unwrap_or_default();
    let mut tags = String::new();
    let mut end_of_last = None;
    // For each wrapper that is open, why its tags cannot be sent.
    let mut wrappers: Vec<Option<String>> = Vec::new();
    loop {
        let start = reader.buffer_position();
        match reader.read_event().map_err(|cause| at(start, &cause))? {
            Event::Start(element) if is_wrapper(&element) => wrappers.push(objection(&element, wanted)),
            Event::Empty(element) if is_wrapper(&element) => {}
            Event::End(_) => drop(wrappers.pop()),
            event @ (Event::Start(_) | Event::Empty(_)) => {
                if let Some(objection) = wrappers.iter().flatten().next() {
                    return Err(at(start, objection));
                }
                if let Event::Start(element) = event {
                    reader.read_to_end(element.name()).map_err(|cause| at(start, &cause))?;
                }
                let end = reader.buffer_position();
                tags.extend(end_of_last.replace(end).into_iter().flat_map(|last| part(last, start).matches('\n')));
                tags += part(start, end);
            }
            Event::Eof if !wrappers.is_empty() => return Err(at(start, &"the file ends inside an element")),
            Event::Eof if tags.is_empty() => return Err(at(start, &"the file has no tag")),
            Event::Eof => return Ok(tags),
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) => {}
            _ if part(start, reader.buffer_position()).trim().is_empty() => {}
            _ => return Err(at(start, &"only tags and comments may stand here")),
        }
    }
}

fn is_wrapper(element: &BytesStart<'_>) -> bool {
    ["Provision", "Store", "Domain"].iter().any(|name| name.eq_ignore_ascii_case(element.name().0))
}

/// Dropping a wrapper must not send its tags to another place than the one that it names.
fn objection(wrapper: &BytesStart<'_>, wanted: Section<'_>) -> Option<String> {
    let store = match (wrapper.name().0.to_ascii_lowercase().as_str(), wanted) {
        ("provision", _) | ("domain", Section::Domain) => return None,
        ("store", Section::Store(store)) => store,
        ("store", _) => {
            return Some("this tag is in <Store>; send it with Provision_Store, in a file of its own".into());
        }
        _ => return Some("this tag is in <Domain>; send it with Provision_Domain, in a file of its own".into()),
    };
    wrapper.attributes().find_map(|attribute| match attribute {
        Err(cause) => Some(cause.to_string()),
        Ok(other) if !other.key.0.eq_ignore_ascii_case("code") => {
            Some(format!("this tag is in a <Store> with `{}`, which the call cannot pass on", other.key.0))
        }
        Ok(code) if store.is_empty() || code.value.trim().eq_ignore_ascii_case(store) => None,
        Ok(code) => Some(format!("this tag is for the store `{}`, but MIVA_STORE_CODE is `{store}`", code.value)),
    })
}

/// For a file in a legacy encoding that its XML declaration names.
pub fn decode_as_declared(bytes: &[u8]) -> Option<String> {
    let declaration = &bytes[..=bytes.iter().position(|byte| *byte == b'>')?];
    let Ok(Event::Decl(declaration)) = Reader::from_str(str::from_utf8(declaration).ok()?).read_event() else {
        return None;
    };
    let encoding =
        Encoding::for_label(declaration.encoding()?.ok()?.as_bytes()).filter(|it| it.is_ascii_compatible())?;
    Some(encoding.decode_without_bom_handling_and_without_replacement(bytes)?.into_owned())
}
