//! Reads and checks the supplier's file.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::error::Error;
use std::path::{Component, Path, PathBuf};

use miva_functions::Decimal;

const COLUMNS: [&str; 10] =
    ["code", "name", "price", "sku", "description", "weight", "stock", "categories", "image", "variant_of"];

/// One product. `None` leaves the store's value alone.
pub struct Row {
    pub line: u64,
    pub code: String,
    pub name: String,
    pub price: Decimal,
    pub sku: Option<String>,
    pub description: Option<String>,
    pub weight: Option<Decimal>,
    pub stock: Option<i64>,
    pub categories: Vec<String>,
    pub custom: BTreeMap<String, String>,
    pub image: Option<PathBuf>,
    pub variant_of: Option<String>,
    /// The option of each attribute.
    pub choices: BTreeMap<String, String>,
}

pub fn fault(line: u64, column: &str, problem: &str) -> String {
    format!("line {line}, column `{}`: {problem}", column.escape_debug())
}

pub fn read(file: &Path) -> Result<Vec<Row>, Box<dyn Error>> {
    // With one kind of line end, the reader counts lines rightly.
    let text = String::from_utf8_lossy(&std::fs::read(file)?).replace("\r\n", "\n").replace('\r', "\n");
    if let Some(at) = text.lines().position(|line| line.contains(['\u{FFFD}', '\0'])) {
        return Err(format!("line {} is not UTF-8; save the file as \"CSV UTF-8\"", at + 1).into());
    }
    let mut reader = csv::ReaderBuilder::new().flexible(true).trim(csv::Trim::All).from_reader(text.as_bytes());
    let header = reader.headers()?.clone();
    check_header(&Vec::from_iter(&header))?;
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record?;
        // A record's position is before the empty lines that precede it.
        let empty_lines = |byte| text.as_bytes()[byte as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        let line = record.position().map_or(0, |start| start.line() + empty_lines(start.byte()) as u64);
        if record.iter().all(str::is_empty) {
            continue;
        } else if record.len() != header.len() {
            return Err(format!("line {line} has {} cells, and the header {}", record.len(), header.len()).into());
        }
        // A quote that is left open swallows the lines after it, and in the last column no count of cells shows that.
        let may_wrap = |column| column == "description" && header.iter().next_back() != Some(column);
        if let Some((column, _)) =
            header.iter().zip(&record).find(|(name, cell)| cell.contains('\n') && !may_wrap(*name))
        {
            return Err(fault(line, column, "has a line break; is a quote left open?").into());
        }
        let cells = Cells { line, by_column: header.iter().zip(&record).collect() };
        rows.push(cells.row(file.parent().unwrap_or(file))?);
    }
    check_rows_agree(&rows)?;
    Ok(rows)
}

fn check_header(header: &[&str]) -> Result<(), String> {
    for (at, column) in header.iter().enumerate() {
        let field = column.strip_prefix("custom:").or(column.strip_prefix("option:"));
        if !COLUMNS.contains(column) && field.is_none_or(|field| code(field).is_err()) {
            let known = COLUMNS.join(", ");
            return Err(fault(
                1,
                column,
                &format!("is unknown; the header takes, with commas: {known}, custom:CODE, option:CODE"),
            ));
        } else if header[..at].iter().any(|earlier| earlier.eq_ignore_ascii_case(column)) {
            return Err(fault(1, column, "comes twice"));
        }
    }
    let missing = ["code", "name", "price"].into_iter().find(|column| !header.contains(column));
    missing.map_or(Ok(()), |column| Err(fault(1, column, "is missing")))
}

fn check_rows_agree(rows: &[Row]) -> Result<(), String> {
    let mut by_code = HashMap::new();
    for row in rows {
        if let Some(earlier) = by_code.insert(row.code.to_lowercase(), row) {
            return Err(fault(row.line, "code", &format!("is on line {} too", earlier.line)));
        }
    }
    let (mut first_variants, mut variants) = (HashMap::new(), HashSet::new());
    for row in rows.iter().filter(|row| row.variant_of.is_some() || !row.choices.is_empty()) {
        let master = row.variant_of.as_deref().unwrap_or_default().to_lowercase();
        let first = *first_variants.entry(master.clone()).or_insert(row);
        let problem = if by_code.get(&master).is_none_or(|master| master.variant_of.is_some()) {
            "must be the code of a row that is no variant itself"
        } else if row.choices.is_empty() || !row.choices.keys().eq(first.choices.keys()) {
            "each variant of a product must fill the same `option:` columns, and at least one"
        } else if !variants.insert((master, Vec::from_iter(row.choices.values().map(|code| code.to_lowercase())))) {
            "an earlier variant of that product has the same options"
        } else {
            continue;
        };
        return Err(fault(row.line, "variant_of", problem));
    }
    Ok(())
}

type Parsed<T> = Result<T, &'static str>;

struct Cells<'a> {
    line: u64,
    by_column: BTreeMap<&'a str, &'a str>,
}

impl Cells<'_> {
    fn row(&self, folder: &Path) -> Result<Row, String> {
        let required = |column| fault(self.line, column, "must have a value");
        let (mut custom, mut choices) = (BTreeMap::new(), BTreeMap::new());
        for (column, &cell) in &self.by_column {
            if let Some(field) = column.strip_prefix("custom:") {
                custom.insert(field.to_owned(), cell.to_owned());
            } else if let Some(attribute) = column.strip_prefix("option:") {
                choices.extend(self.parse(column, code)?.map(|option| (attribute.to_owned(), option)));
            }
        }
        let codes = |cell: &str| cell.split('|').map(|part| code(part.trim())).collect();
        Ok(Row {
            line: self.line,
            code: self.parse("code", code)?.ok_or_else(|| required("code"))?,
            name: self.parse("name", |cell| text(cell, 100))?.ok_or_else(|| required("name"))?,
            price: self.parse("price", number)?.ok_or_else(|| required("price"))?,
            sku: self.parse("sku", |cell| text(cell, 50))?,
            description: self.parse("description", |cell| Ok(cell.to_owned()))?,
            weight: self.parse("weight", number)?,
            stock: self.parse("stock", |cell| cell.parse::<i32>().or(Err("must be a whole number")))?.map(i64::from),
            categories: self.parse("categories", codes)?.unwrap_or_default(),
            image: self.parse("image", path_inside)?.map(|path| folder.join(path)),
            variant_of: self.parse("variant_of", code)?,
            custom,
            choices,
        })
    }

    fn parse<T>(&self, column: &str, parse: impl Fn(&str) -> Parsed<T>) -> Result<Option<T>, String> {
        let Some(cell) = self.by_column.get(column).filter(|cell| !cell.is_empty()) else { return Ok(None) };
        parse(cell).map(Some).map_err(|problem| fault(self.line, column, &format!("{cell:?} {problem}")))
    }
}

fn text(cell: &str, most_bytes: usize) -> Parsed<String> {
    (cell.len() <= most_bytes).then(|| cell.to_owned()).ok_or("is too long, and the store would cut it")
}

fn code(cell: &str) -> Parsed<String> {
    let is_code =
        !cell.is_empty() && cell.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
    if is_code { text(cell, 50) } else { Err("must be a code, of letters, digits, `_` and `-`") }
}

/// From the cell's own digits: the `csv` crate's `deserialize` would pass them through a float.
fn number(cell: &str) -> Parsed<Decimal> {
    let fits = |digits: &str| digits.len() <= 8 && digits.bytes().all(|digit| digit.is_ascii_digit());
    let number = Decimal::from_str_exact(cell).ok().filter(|_| cell.split('.').all(fits));
    number.ok_or("must be a number such as 1234.50, with at most 8 digits on each side of the point")
}

/// The file becomes public, so a supplier may not name one outside the folder.
fn path_inside(cell: &str) -> Parsed<PathBuf> {
    let is_inside = Path::new(cell).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    is_inside.then(|| cell.into()).ok_or("must be a file in or below the folder of the CSV file")
}
