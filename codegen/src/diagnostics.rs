//! Faults in a spec, shown as a compiler would.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};

use crate::Error;
use crate::source::SourceFile;

/// A range of bytes in one of the files being read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

/// Far more than anyone reads. Each fault costs a search for a likely name, so there has to be an end.
const MAX_FAULTS: usize = 500;

/// A list of more names than this would hide the message.
const MOST_NAMES_LISTED: usize = 24;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fault {
    span: Span,
    message: String,
    help: Option<String>,
}

/// Collects every fault of one run. A fault met twice, as in a set, is shown once.
#[derive(Default)]
pub(crate) struct Faults {
    errors: RefCell<BTreeSet<Fault>>,
    warnings: RefCell<BTreeSet<Fault>>,
    /// The files that have a table under a header which nothing reads.
    with_stray_tables: RefCell<BTreeSet<usize>>,
}

impl Faults {
    pub fn add(&self, span: Span, message: impl Into<String>) {
        self.insert(span, message.into(), None);
    }

    pub fn add_with_help(&self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.insert(span, message.into(), Some(help.into()));
    }

    pub fn unknown<'a>(&self, span: Span, what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) {
        if self.is_full() {
            return;
        }
        let known: Vec<_> = known.into_iter().collect();
        let help = match closest(name, known.iter().copied()) {
            Some(near) => Some(format!("did you mean `{near}`?")),
            None if (1..=MOST_NAMES_LISTED).contains(&known.len()) => {
                Some(format!("expected one of `{}`", known.join("`, `")))
            }
            None => None,
        };
        self.insert(span, format!("unknown {what} `{name}`"), help);
    }

    pub fn warn(&self, span: Span, message: String, help: String) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < MAX_FAULTS {
            warnings.insert(Fault { span, message, help: Some(help) });
        }
    }

    pub fn deny_warnings(&self) {
        for Fault { span, message, help } in self.warnings.take() {
            self.insert(span, message, help);
        }
    }

    pub fn note_stray_table(&self, span: Span) {
        self.with_stray_tables.borrow_mut().insert(span.file);
    }

    /// Whether the file of `span` has one.
    pub fn has_stray_table(&self, span: Span) -> bool {
        self.with_stray_tables.borrow().contains(&span.file)
    }

    pub fn is_empty(&self) -> bool {
        self.errors.borrow().is_empty()
    }

    fn is_full(&self) -> bool {
        self.errors.borrow().len() >= MAX_FAULTS
    }

    fn insert(&self, span: Span, message: String, help: Option<String>) {
        if !self.is_full() {
            self.errors.borrow_mut().insert(Fault { span, message, help });
        }
    }

    /// Gives the warnings, if there is no error.
    pub fn into_result(self, files: &[SourceFile]) -> Result<Vec<String>, Error> {
        let errors = self.errors.into_inner();
        let count = match errors.len() {
            0 => return Ok(render_all(&self.warnings.into_inner(), &Level::WARNING, files)),
            1 => "1 fault".to_owned(),
            MAX_FAULTS => format!("{MAX_FAULTS} faults or more"),
            count => format!("{count} faults"),
        };
        let text = render_all(&errors, &Level::ERROR, files).join("\n\n");
        Err(Error::new(format!("{text}\n\nerror: the spec has {count}")))
    }
}

fn render_all(faults: &BTreeSet<Fault>, level: &Level<'_>, files: &[SourceFile]) -> Vec<String> {
    let mut line_starts = BTreeMap::new();
    let render_one = |fault: &Fault| {
        let file = &files[fault.span.file];
        let line_starts = line_starts.entry(fault.span.file).or_insert_with(|| find_line_starts(&file.text));
        render(file, line_starts, fault, level.clone())
    };
    faults.iter().map(render_one).collect()
}

fn find_line_starts(text: &str) -> Vec<usize> {
    std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect()
}

fn render(file: &SourceFile, line_starts: &[usize], fault: &Fault, level: Level<'_>) -> String {
    /// The renderer's time grows with the line's length.
    const MAX_LINE_BYTES: usize = 4096;
    let Fault { span, message, help } = fault;
    let boundary = |at: usize| (0..=at.min(file.text.len())).rfind(|at| file.text.is_char_boundary(*at)).unwrap_or(0);
    let start = boundary(span.start);
    let number = line_starts.partition_point(|line_start| *line_start <= start);
    let line_start = line_starts[number - 1];
    let line_end = line_starts.get(number).map_or(file.text.len(), |next| next - 1);
    let title = level.primary_title(message);
    let report = if line_end == line_start || line_end - line_start > MAX_LINE_BYTES {
        let column = file.text[line_start..start].chars().count() + 1;
        title.element(Origin::path(&file.path).line(number).char_column(column))
    } else {
        let marked = start - line_start..boundary(span.end).clamp(start, line_end) - line_start;
        let line = Snippet::source(&file.text[line_start..line_end]).line_start(number).path(&file.path);
        title.element(line.annotation(AnnotationKind::Primary.span(marked)))
    };
    Renderer::plain().render(&[report.elements(help.as_deref().map(|help| Level::HELP.message(help)))])
}

/// The known name that `name` is most likely a slip for.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let distance = |known: &str| {
        let known = known.to_lowercase();
        let shortened = known.len().min(name.len()) >= 3 && (name.starts_with(&known) || known.starts_with(&name));
        let most_edits = name.len().div_ceil(3);
        if !shortened && known.len().abs_diff(name.len()) > most_edits {
            return None;
        }
        let edits = strsim::osa_distance(&name, &known);
        (edits <= most_edits || shortened).then_some(edits)
    };
    // Edit distance is quadratic, and no real name is this long.
    let known = known.into_iter().filter(|known| name.len().max(known.len()) <= 200);
    known.filter_map(|known| Some((distance(known)?, known))).min().map(|(_, known)| known)
}
