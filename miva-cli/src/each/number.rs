//! Reads a number as a spreadsheet wrote it. A wrong guess here is a wrong price, so it makes none.

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Mark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

/// What is known of a file's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Convention {
    /// By `--decimal-mark`.
    Stated(Mark),
    /// By the first number that can be read in only one way.
    Shown {
        mark: Mark,
        line: u64,
    },
    /// No number shows it, but where commas part the cells, a point is the rule.
    CommasPartCells,
    Unknown,
}

/// The mark that `text` must have, if it is a number with only one of them.
pub fn mark_shown(text: &str) -> Option<Mark> {
    match (with_mark(text, Mark::Point), with_mark(text, Mark::Comma)) {
        (Some(_), None) => Some(Mark::Point),
        (None, Some(_)) => Some(Mark::Comma),
        _ => None,
    }
}

impl Convention {
    /// The number with a point and no grouping. The error finishes a sentence that starts with its place.
    pub fn read(self, text: &str, is_whole: bool) -> Result<String, String> {
        const NO_NUMBER: &str = "must be a number, with no currency sign, unit or exponent";
        let shows_points = matches!(self, Self::Shown { mark: Mark::Point, .. } | Self::CommasPartCells);
        let number = match (self, with_mark(text, Mark::Point), with_mark(text, Mark::Comma)) {
            (_, None, None) => return Err(NO_NUMBER.to_owned()),
            (Self::Stated(mark), ..) => with_mark(text, mark).ok_or("does not have the mark of --decimal-mark")?,
            (_, Some(one), Some(other)) if one == other || (shows_points && !is_whole && text.contains('.')) => one,
            (_, Some(_), Some(_)) => {
                let mark = if text.contains(',') { ',' } else { '.' };
                return Err(format!(
                    "is ambiguous: as in 1{mark}234, its `{mark}` may mark decimals or thousands; \
                     say which with --decimal-mark point or comma"
                ));
            }
            (Self::Shown { mark, line }, ..) if mark_shown(text) != Some(mark) => {
                return Err(format!("has another decimal mark than line {line}; write all numbers in one way"));
            }
            (_, Some(only), None) | (_, None, Some(only)) => only,
        };
        Ok(match number.split_once('.') {
            Some((whole, fraction)) if is_whole && fraction.bytes().all(|digit| digit == b'0') => whole.to_owned(),
            _ => number,
        })
    }
}

fn with_mark(text: &str, mark: Mark) -> Option<String> {
    let (mark, other) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let (sign, digits) = match text.strip_prefix(['-', '−']) {
        Some(digits) => ("-", digits),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, fraction) = match digits.split_once(mark) {
        Some((whole, fraction)) if is_digits(fraction) => {
            (if whole.is_empty() { "0" } else { whole }, format!(".{fraction}"))
        }
        Some(_) => return None,
        None => (digits, String::new()),
    };
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return is_digits(whole).then(|| format!("{sign}{whole}{fraction}"));
    };
    let mut groups = whole.split(separator);
    let is_grouped = (separator == other || " \u{A0}\u{202F}'’".contains(separator))
        && groups.next().is_some_and(|first| is_digits(first) && first.len() <= 3 && !first.starts_with('0'))
        && groups.all(|group| is_digits(group) && group.len() == 3);
    is_grouped.then(|| format!("{sign}{}{fraction}", whole.replace(separator, "")))
}

#[cfg(test)]
mod tests {
    use super::Convention::{CommasPartCells, Shown, Stated, Unknown};
    use super::Mark::{Comma, Point};

    #[test]
    fn only_a_number_with_one_meaning_is_read() {
        let (commas, points) = (Shown { mark: Comma, line: 2 }, Shown { mark: Point, line: 2 });
        let cases = [
            (commas, "19,99", Some("19.99")),
            (commas, "1.234,50", Some("1234.50")),
            (commas, "1\u{A0}234,5", Some("1234.5")),
            (commas, "-0,125", Some("-0.125")),
            (commas, "1,234", None),
            (commas, "1.234", None),
            (commas, "19.99", None),
            (points, "1,234,567.89", Some("1234567.89")),
            (points, "1.125", Some("1.125")),
            (points, "1,234", None),
            (points, "12,34.5", None),
            (CommasPartCells, "1.125", Some("1.125")),
            (CommasPartCells, "1,234", None),
            (Unknown, "1.125", None),
            (Unknown, "12", Some("12")),
            (Stated(Comma), "1.234", Some("1234")),
            (Stated(Comma), "1,234", Some("1.234")),
            (Stated(Comma), "19.99", None),
            (Stated(Point), "1,234", Some("1234")),
            (points, "$5", None),
            (points, "1.2E+3", None),
            (points, "(5)", None),
            (points, "-", None),
        ];
        for (convention, text, expected) in cases {
            assert_eq!(convention.read(text, false).ok().as_deref(), expected, "{text} with {convention:?}");
        }
        assert_eq!(points.read("5.00", true).as_deref(), Ok("5"));
        assert!(points.read("1.000", true).is_err());
    }
}
