//! Random specs, made of the names and descriptions most likely to break generated code.

use std::collections::BTreeSet;

use fastrand::Rng;
use miva_codegen::__internal::model::Spec;
use miva_codegen::__internal::{SourceFile, load_extension};

use crate::HEAD;

const NAMES: &str = "type Type self Self super crate fn async gen dyn try union macro_rules true match 3d 1 2_2 a A a_b \
    AB größe 日本x x\u{202E}y a\"b a\\b a`b a'b a*/b {x} new clone default from into into_value as_str params name eq fmt \
    value item rest module row page out extra data rt __rt std core miva_functions K_E_Y_S W_A_Y_S i64 u8 str bool \
    Result Option Vec Box String Ok None Send Sized Iterator Deref Drop Fn ToString Serialize Error Target Item Row \
    Response Field Sort Column Filter Params Value Key Record Slot Paged Unlisted Weight Order ProductRef order_IDs \
    OrderField Order_Response AList_Load_Query Custom_Fields CustomField_Values image:* id id id is_x add _ filter";
const DOC_PIECES: &[&str] = &[
    "word",
    "word",
    "é",
    "\"",
    "'",
    "\\",
    "`",
    "``",
    "```",
    "```rust",
    "~~~",
    "`a[b]`",
    "`Order`",
    "`ProductRef`",
    "`AList_Load_Query`",
    "`id` column",
    "`Client::send`",
    "!",
    "(x)",
    ":",
    "\n- ",
    "`\\`",
    "[x]",
    "[`Vec`]",
    "[^1]",
    "[a](b)",
    "[a]: b",
    "![i]",
    "<T>",
    "</b>",
    "<!--",
    "&amp;",
    "https://a.b/c",
    "*/",
    "/*",
    "//!",
    "#",
    "-",
    "1.",
    "2)",
    ">",
    "|",
    "===",
    "___",
    "{}",
    "\n",
    "\n\n",
    "\n\n    ",
    "\n\t",
    "\r",
    "\0",
    "\u{202E}",
    "\u{2028}",
    " ",
    " ",
    " ",
    " a long run of words that brings the line close to the place where it has to be wrapped ",
];
const SCALARS: &str = "int decimal price amount weight string code bool timestamp binary custom_fields json";

/// What the random specs use of the real built-in spec, which would be slow to read so often.
const BUILTIN: [(&str, &str); 2] = [
    (
        "order.toml",
        "models.Order = { doc = 'd', fields.id = { type = 'int', required = true } }
        enums.OrderStatus = { doc = 'd', values.pending = 0 }
        queries.Order = { search.id = 'int', sort = ['id'], columns = ['items'] }",
    ),
    ("product.toml", "identifiers.ProductRef = { doc = 'd', by.id = { key = 'Product_ID', type = 'int' } }"),
];

/// Lines of TOML. Each member has its own, so that it can be dropped alone.
type Lines = Vec<String>;

/// Writes a spec with no regard for the rules, then drops what the generator objects to until it passes.
pub fn passing_spec(seed: u64) -> Spec {
    let builtin = BUILTIN.map(|(name, text)| SourceFile::new(name, format!("{HEAD}{text}").as_bytes()));
    let mut rng = Rng::with_seed(seed);
    let areas = rng.choice([["core", "std"], ["rt", "order"], ["3d", "Vec"]]).unwrap();
    let mut files = Writer::new(rng).files();
    loop {
        let source = |at: usize| SourceFile::new(format!("{}.toml", areas[at]), files[at].join("\n").as_bytes());
        let messages = match load_extension(&[source(0), source(1)], &builtin) {
            Ok(spec) => return spec,
            Err(error) => error.to_string(),
        };
        let before = files.concat().len();
        for (lines, area) in files.iter_mut().zip(areas) {
            let place = format!("--> {area}.toml:");
            let number = |line: &str| line.trim().strip_prefix(&place)?.split(':').next()?.parse::<usize>().ok();
            for number in messages.lines().filter_map(number).collect::<BTreeSet<_>>().into_iter().rev() {
                // An item's heading takes its keys with it.
                let is_heading = |line: &String| line.starts_with('[');
                let keys = lines[number..].iter().take_while(|line| !is_heading(line)).count();
                let end = if is_heading(&lines[number - 1]) { number + keys } else { number };
                lines.drain(number - 1..end);
            }
        }
        assert!(files.concat().len() < before, "{messages}");
    }
}

struct Writer {
    rng: Rng,
    /// The names of the models, inputs, enums, identifiers and queries. Some are shared, on purpose.
    names: [Vec<&'static str>; 5],
}

fn quoted(text: &str) -> String {
    serde_json::to_string(text).unwrap()
}

impl Writer {
    fn new(rng: Rng) -> Self {
        let mut writer = Self { rng, names: Default::default() };
        writer.names = [5, 2, 2, 2, 1].map(|count| (0..count).map(|_| writer.word(NAMES)).collect());
        writer.names[4].push(writer.names[2][0]);
        writer
    }

    fn word(&mut self, words: &'static str) -> &'static str {
        self.rng.choice(words.split_whitespace().collect::<Vec<_>>()).unwrap()
    }

    fn name(&mut self) -> String {
        quoted(self.word(NAMES))
    }

    fn named(&mut self, kind: usize) -> &'static str {
        let builtin = ["Order", "ProductRef", "OrderStatus", "ProductRef", "Order"][kind];
        if self.rng.u8(..5) == 0 { builtin } else { self.rng.choice(&self.names[kind]).unwrap() }
    }

    fn prose(&mut self) -> String {
        let pieces: String = (0..self.rng.u8(1..12)).map(|_| *self.rng.choice(DOC_PIECES).unwrap()).collect();
        quoted(&(pieces + "x"))
    }

    fn ty(&mut self) -> String {
        match self.rng.usize(..10) {
            kind @ 0..4 => self.named(kind).to_owned(),
            4 => format!("list<{}>", self.ty()),
            5 => format!("map<{}>", self.ty()),
            _ => self.word(SCALARS).to_owned(),
        }
    }

    /// Some of the `choices`, with `NAME`, `PROSE`, `TYPE`, `MODEL` and `QUERY` filled in.
    fn some(&mut self, one_in: u8, choices: &str) -> Lines {
        let mut chosen = Vec::new();
        for choice in choices.split("; ") {
            if self.rng.u8(..one_in) == 0 {
                let filled = choice.split(' ').map(|word| match word {
                    "NAME" => self.name(),
                    "PROSE" => self.prose(),
                    "TYPE" => quoted(&self.ty()),
                    "MODEL" => quoted(self.named(0)),
                    "PAGE" => quoted(&format!("page<{}>", self.named(0))),
                    "QUERY" => quoted(self.named(4)),
                    other => other.to_owned(),
                });
                chosen.push(filled.collect::<Vec<_>>().join(" "));
            }
        }
        chosen
    }

    fn members(&mut self, table: &str, most: u8, always: &str, sometimes: &str) -> Lines {
        let member = |_| {
            let described = self.some(3, "doc = PROSE; since = '10.11.00'; deprecated = PROSE");
            let keys = [self.some(1, always), described, self.some(6, sometimes)].concat();
            let keys: Vec<_> = keys.into_iter().filter(|key| !key.is_empty()).collect();
            format!("{table}.{} = {{ {} }}", self.name(), keys.join(", "))
        };
        (0..most).map(member).collect()
    }

    fn params(&mut self, table: &str, most: u8) -> Lines {
        let keys = "required = true; name = NAME; renamed_from = NAME; secret = true";
        let limit =
            self.rng.choice(["", "not_blank = true", "max_len = 0", "min = -9223372036854775808", "flatten = true"]);
        self.members(table, most, "type = TYPE", &format!("{keys}; {}", limit.unwrap()))
    }

    fn fields(&mut self, table: &str, most: u8) -> Lines {
        let keys = "required = true; name = NAME; renamed_from = NAME; secret = true; column = NAME";
        self.members(table, most, "type = TYPE", keys)
    }

    fn query(&mut self) -> Lines {
        let keys = "sort = ['*', NAME ]; columns = [ NAME , NAME ]; custom_fields = true; search.id = 'int'";
        let search = self.members("search", 4, "type = TYPE", "name = NAME; operators = 'in'; once = true");
        [self.some(2, keys), search, self.params("filters", 1)].concat()
    }

    fn function(&mut self) -> Lines {
        let keys = "effect = 'read'; doc = PROSE";
        let reply = match self.rng.u8(..4) {
            0 => self.some(2, "returns = TYPE; processed = 'Ids'; resume = { param = 'Session', key = NAME }"),
            1 => self.some(1, "returns = PAGE; query = QUERY"),
            2 => [self.some(1, "returns = PAGE"), self.some(2, "query = QUERY"), self.query()].concat(),
            _ => self.some(1, "returns = TYPE"),
        };
        let options = "name = NAME; renamed_from = NAME; deprecated = PROSE; data_optional = true; prefix = 'a'";
        let fixed = self.some(1, "params.Ids = 'list<int>'; params.Session = 'string'");
        [self.some(1, keys), self.some(5, options), reply, fixed, self.params("params", 5), self.fields("reply", 1)]
            .concat()
    }

    fn files(mut self) -> [Lines; 2] {
        let mut files = [(); 2].map(|()| self.some(1, "format = 1; doc = PROSE"));
        for (kind, section) in ["models", "inputs", "enums", "identifiers", "queries"].into_iter().enumerate() {
            for name in self.names[kind].clone() {
                let described = [self.some(1, "doc = PROSE"), self.some(4, "renamed_from = NAME; deprecated = PROSE")];
                let keys = match section {
                    "models" => [self.some(2, "extends = MODEL; fields.id = 'int'"), self.fields("fields", 5)].concat(),
                    "inputs" => self.params("params", 4),
                    "enums" => self.members("values", 3, "value = NAME", ""),
                    "identifiers" => self.members("by", 3, "key = NAME; type = 'string'", "also = NAME"),
                    _ => self.query(),
                };
                let heading = vec![format!("[{section}.{}]", quoted(name))];
                files[self.rng.usize(..2)].extend([heading, described.concat(), keys].concat());
            }
        }
        for _ in 0..6 {
            let name = if self.rng.bool() { self.named(4) } else { self.word(NAMES) };
            let heading = format!(
                "[functions.{}]",
                quoted(&format!("{}{name}", if self.rng.bool() { "Module:a-b:" } else { "" }))
            );
            let keys = self.function();
            files[self.rng.usize(..2)].extend([heading].into_iter().chain(keys));
        }
        files
    }
}
