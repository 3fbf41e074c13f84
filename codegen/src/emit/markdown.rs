//! Turns the spec's plain text into Markdown in which no link, tag or doctest can arise.

/// A run of text, ready for Markdown.
pub(super) enum Piece {
    /// With all markup escaped.
    Words(String),
    /// What stood between backticks.
    Code(String),
}

/// Keeps `code spans` and takes the meaning out of all other Markdown.
pub(super) fn escape(text: &str) -> String {
    let markdown = |piece| match piece {
        Piece::Words(words) => words,
        Piece::Code(code) => format!("`{code}`"),
    };
    pieces(text).into_iter().map(markdown).collect()
}

/// Splits one paragraph at its code spans.
pub(super) fn pieces(text: &str) -> Vec<Piece> {
    let text: String = text.chars().map(visible).collect();
    let chars: Vec<char> = text.trim().chars().collect();
    // With an odd or a doubled backtick it is unclear where code ends, so all of them are shown as they are.
    let has_spans = text.matches('`').count().is_multiple_of(2) && !text.contains("``");
    let mut pieces = Vec::new();
    let mut current = Piece::Words(String::new());
    for (at, &c) in chars.iter().enumerate() {
        match &mut current {
            Piece::Words(_) if c == '`' && has_spans => {
                pieces.push(current);
                current = Piece::Code(String::new());
            }
            Piece::Code(_) if c == '`' => {
                pieces.push(current);
                current = Piece::Words(String::new());
            }
            Piece::Words(words) if is_markup(&chars, at) => words.extend(['\\', c]),
            Piece::Words(text) | Piece::Code(text) => text.push(c),
        }
    }
    pieces.push(current);
    pieces
}

fn is_markup(chars: &[char], at: usize) -> bool {
    let before = &chars[..at];
    let next = chars.get(at + 1).copied();
    match chars[at] {
        '`' | '\\' | '[' | ']' | '<' | '>' | '*' | '~' | '|' | '&' => true,
        // Emphasis, except inside a word.
        '_' => !(before.last().is_some_and(|c| c.is_alphanumeric()) && next.is_some_and(char::is_alphanumeric)),
        // A heading or a bullet.
        '#' | '-' | '+' | '=' => at == 0,
        // A numbered list.
        '.' | ')' => at > 0 && before.iter().all(char::is_ascii_digit) && next.is_none_or(|c| c == ' '),
        // An image, if the code after it becomes a link.
        '!' => next == Some('`'),
        // A bare URL, of which rustdoc warns.
        ':' => next == Some('/'),
        _ => false,
    }
}

/// rustc refuses control and text-direction characters in comments.
pub(super) fn visible(c: char) -> char {
    if c.is_whitespace() || c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}') {
        ' '
    } else {
        c
    }
}
