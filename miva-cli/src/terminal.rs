//! All output passes through here, since text from a store or a file could otherwise drive the terminal.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::Result;

/// Writes each control character but a line break or a tab as JSON would, so JSON keeps its meaning.
pub fn printable(text: &str) -> Cow<'_, str> {
    let reorders_text = |c| matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let is_harmful = |c: char| (c.is_control() && c != '\n' && c != '\t') || reorders_text(c);
    if !text.contains(is_harmful) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        if is_harmful(character) && !text[at..].starts_with("\r\n") {
            shown += &format!("\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown.into()
}

/// A line on standard error. Unlike `eprintln!`, it does not panic if that fails, which would lose outcomes.
pub fn say(message: impl Display) {
    let _ = io::stderr().write_all(format!("{}\n", printable(&message.to_string())).as_bytes());
}

pub fn write(out: &mut impl Write, text: &str) -> io::Result<()> {
    out.write_all(printable(text).as_bytes())
}

pub fn print(text: &str) -> Result<()> {
    unless_reader_left(write(&mut io::stdout(), text))
}

/// A reader that has had enough, such as `head`, is no error.
pub fn unless_reader_left(written: io::Result<()>) -> Result<()> {
    match written {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot write: {cause}").into()),
        _ => Ok(()),
    }
}

/// It shows only if standard error is a terminal.
pub fn progress(steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {human_pos}/{human_len} {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(steps).with_style(style).with_finish(ProgressFinish::AndClear)
}
