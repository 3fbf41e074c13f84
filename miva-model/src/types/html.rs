//! Reply fields in which the store writes HTML.

use std::borrow::Cow;

/// The plain text of a field whose docs say that it is HTML, such as an order's `ship_method` or `formatted_total`.
///
/// It decodes each character reference once, and leaves all else, such as a tag or a lone `&`. The result is no longer
/// safe to put in a web page as it stands.
///
/// ```
/// # use miva_model::plain_text;
/// assert_eq!(plain_text("Ground &amp; &quot;Air&quot;"), r#"Ground & "Air""#);
/// assert_eq!(plain_text("&pound;19.90"), "£19.90");
/// ```
pub fn plain_text(html: &str) -> Cow<'_, str> {
    html_escape::decode_html_entities(html)
}
