//! Each rule of the format, with a line that breaks it.

use crate::{HEAD, generate};

#[track_caller]
fn assert_faults(wrap: impl Fn(&str) -> String, cases: &[(&str, &str)]) {
    for (toml, expected) in cases {
        let messages = generate(format!("{HEAD}{}", wrap(toml))).map(drop).expect_err(toml);
        assert!(messages.contains(expected) && messages.contains("wrap.toml:3:"), "{toml}\n{messages}");
    }
}

#[test]
fn of_items() {
    let cases = [
        ("model.A = {}", "did you mean `models`?"),
        ("models.A = { doc = ' ' }", "this `doc` has no words"),
        ("models.Paper = { doc = 'd' }", "`Paper` is defined twice"),
        ("models = { a_b.doc = 'd', AB.doc = 'd' }", "collide: both give the type name"),
        ("models.Option.doc = 'd'", "which is reserved"),
        ("models.int.doc = 'd'", "which is reserved"),
        ("models.'日本'.doc = 'd'", "gives an empty type name"),
        ("models.A = { doc = 'd', renamed_from = 'Paper' }", "both give the type name `Paper`"),
        ("models.A = { doc = 'd', extends = 'A' }", "every `A` would have to contain another"),
        ("models.A = { doc = 'd', extends = 'Style' }", "expected a model"),
        ("models.A = { doc = 'd', extends = 'Paper', fields.code = 'int' }", "`Paper.code` collide"),
        ("models = { Extra_.doc = 'd', A = { doc = 'd', extends = 'Extra_' } }", "`extra`, which is reserved"),
        ("models.A = { doc = 'd', include = ['Nope'] }", "unknown field set `Nope`"),
        ("enums.E = { doc = 'd' }", "an enum needs `values`"),
        ("enums.E = { doc = 'd', values = { a = 1, b = 'B' } }", "all text or all whole numbers"),
        ("enums.E = { doc = 'd', values = { a = 1, b = 1 } }", "both give the wire value `1`"),
        ("enums.E = { doc = 'd', values = { a = 1, b = { value = 2, renamed_from = 'a' } } }", "the variant `A`"),
        ("models.A = { doc = 'd', since = 'ten' }", "`ten` is not a version"),
        ("identifiers.I.doc = 'd'", "at least one way"),
        ("queries.Q.extends = 'Q'", "extends itself"),
        ("queries.Q.search.a = 'json'", "cannot be searched"),
        ("queries.Q.without = ['sort.a']", "unknown sort entry `a`"),
        ("queries.Q.filters.search = 'int'", "filter name `search`, which is reserved"),
        ("functions.'Module:a' = { doc = 'd', effect = 'read' }", "malformed function name"),
        ("functions.'Module::F' = { doc = 'd', effect = 'read' }", "malformed function name"),
        ("functions.'module:a:F' = { doc = 'd', effect = 'read' }", "malformed function name"),
        ("functions.Paper = { doc = 'd', effect = 'read' }", "gives the Rust name `Paper` twice"),
        ("functions.F = { doc = 'd', effect = 'read', storefront = true, scope = 'domain' }", "cannot have `scope"),
        ("functions.F = { doc = 'd', effect = 'read', storefront = true, params.session_id = 'string' }", "itself"),
        (
            "functions.F = { doc = 'd', effect = 'read', params.A = { type = 'int', excludes = 'search' } }",
            "only a named",
        ),
        ("queries.Q.filters.a = { type = 'int', excludes = 'sort' }", "paging"),
        ("functions.F.doc = 'd'", "missing key `effect`"),
        ("queries.Q.search.a = { type = 'int', needs = ['b'] }", "unknown column `b`"),
        ("queries.Q.columns = ['order', { key = 'items', needs = ['ordre'] }]", "did you mean `order`?"),
        ("queries.Q = { columns = ['a'], custom_fields_need = ['a'] }", "needs `custom_fields`"),
        ("queries.Q.search.a = { type = 'int', null_as_blank = true, once = true }", "adds a second test"),
        ("queries.Q = { search.a = 'int', changes = 'a' }", "`a` is not a `timestamp` search field"),
        ("queries.Q.blind_spots = 'Stock.'", "`blind_spots` needs `changes`"),
    ];
    assert_faults(str::to_owned, &cases);
}

#[test]
fn of_functions() {
    let cases = [
        ("returns = 'page<int>'", "expected a model"),
        ("returns = 'list<page<Paper>>'", "malformed type"),
        ("returns = 'PaperRef'", "only for parameters"),
        ("returns = 'page<Paper>', paging = 'id'", "paging by id needs"),
        ("paging = 'none'", "only a function that returns `page<Model>`"),
        ("processed = 'A', params.A = 'int'", "`processed` needs a `list<int>` parameter"),
        ("data_is_errors = true", "needs a function that returns a list"),
        ("one_required = ['A', 'B'], params = { A = 'int', B = 'int' }", "lists of two or more"),
        ("reply.data = 'int'", "which is reserved"),
        ("refusal_leaves = 'Stock.'", "a `read` changes nothing"),
        ("looks_up_first = true", "`looks_up_first` needs a `refusal_leaves`"),
        ("refusal_leaves_unless = 'X-1'", "`refusal_leaves_unless` needs a `refusal_leaves`"),
        ("already_exists = [{ code = 'X-1', record = 'paper' }]", "unknown key `record`"),
        ("not_found = [{ field = 'A' }]", "needs a `code` or a `message`"),
        ("already_exists = [{ message = ' ' }]", "this `message` is blank"),
        ("from_record = { model = 'Paper', params.A = 'code' }", "unknown parameter `A`"),
        ("params.A = 'string', from_record = { model = 'Paper', params.A = 'cdoe' }", "did you mean `code`?"),
        ("params.A = 'int', from_record = { model = 'Paper', params.A = 'code' }", "cannot supply a `int`"),
        ("changes_with = { function = 'F', time = 'a', id = 'b' }", "`F` does not page by id"),
    ];
    assert_faults(|keys| format!("functions.F = {{ doc = 'd', effect = 'read', {keys} }}"), &cases);
}

#[test]
fn of_parameters() {
    let cases = [
        ("A = 'Paper'", "cannot be sent"),
        ("A = 'list<PaperRef>'", "cannot stand in a list"),
        ("store_code = 'string'", "which is reserved"),
        ("new = 'int'", "which is reserved"),
        ("A = 'int', a = { type = 'int', name = 'b' }", "both give the wire key"),
        ("Shared = { type = 'PaperRef', name = 'other' }", "gives the parameter `Shared` twice"),
        ("A = { type = 'int', max_len = 1 }", "`max_len` does not apply to `int`"),
        ("A = { type = 'int', stored_len = 1 }", "`stored_len` does not apply to `int`"),
        ("A = { type = 'string', positive = true }", "`positive` does not apply to `string`"),
        ("A = { type = 'int', distinct = true }", "`distinct` does not apply to `int`"),
        ("A = { type = 'list<int>', adds_up = { param = 'n', by = 'id' } }", "`adds_up` does not apply to `list<int>`"),
        ("A = { type = 'list<Line>', adds_up = { param = 'n', by = 'di' } }", "unknown parameter `di`"),
        ("A = { type = 'list<Line>', distinct = true, adds_up = { param = 'n', by = 'id' } }", "would drop entries"),
        ("A = { type = 'int', positive = true, max = 0 }", "no number is both"),
        ("A = { type = 'string', max_len = -1 }", "a number from 0"),
        ("A = { type = 'decimal', digits = [2, 3] }", "`digits` is the number"),
        ("A = { type = 'int', min = 2, max = 1 }", "`min` is greater than `max`"),
        ("A = { type = 'int', needs = 'Sahred' }", "did you mean `Shared`?"),
        ("A = { type = 'int', required_if.B = 'printed' }, B = 'Style'", "unknown `Style` value `printed`"),
        ("A = { type = 'int', required_if.B = 1 }, B = 'bool'", "a `bool` never equals `1`"),
        ("A = { type = 'PaperRef', keys.id = 'X' }", "gives no key for `code`"),
    ];
    let function = |params: &str| {
        format!(
            "functions.F = {{ doc = 'd', effect = 'read', include = ['S'], params = {{ {params} }} }}
            inputs.Line = {{ doc = 'd', params = {{ id = 'int', n = 'int' }} }}
            param_sets.S.Shared = 'PaperRef'"
        )
    };
    assert_faults(function, &cases);
}

#[test]
fn of_fields() {
    let cases = [
        ("a = 'integer'", "did you mean `int`?"),
        ("a = { type = 'int', column = 'nowhere' }", "unknown column `nowhere`"),
        ("a = { type = 'int', required = true, names = 'PaperRef.di' }", "unknown way `di`"),
        ("a = { type = 'int', required = true, names = 'PaperRef.code' }", "takes a field of type `string`"),
        ("a = { type = 'int', names = 'PaperRef.id' }", "only a `required` field"),
        ("a = { type = 'int', html = true }", "`html` does not apply to `int`"),
        ("extra = 'int'", "which is reserved"),
        ("userID = 'int', user_id = 'int'", "both give the Rust name `user_id`"),
        ("a = { type = 'A', required = true }", "would have to contain another"),
        ("a = { type = 'int', required = true, column = 'a' }", "cannot be `required`"),
        ("a = { type = 'bool', unfinished = [0] }", "a `bool` never equals `0`"),
        ("a = 'int', b = { type = 'int', renamed_from = 'a' }", "collide"),
    ];
    assert_faults(|fields| format!("models.A = {{ doc = 'd', fields = {{ {fields} }} }}"), &cases);
}

#[test]
fn a_misspelled_type_is_one_fault_whatever_depends_on_it() {
    let function = "[functions.F]
        doc = 'd'
        effect = 'write'
        processed = 'A'
        one_required = [['A', 'B']]
        params = { A = { type = 'list<itn>', min = 1 }, B = { type = 'int', needs = 'A', required_if.A = 1 } }";
    let messages = generate(format!("{HEAD}{function}")).map(drop).unwrap_err();
    assert!(messages.contains("unknown type `itn`") && messages.ends_with("the spec has 1 fault"), "{messages}");
}

/// The messages for a list function with these keys, beside a query that is named as its own types would be.
fn faults_of_list(keys: &str) -> String {
    let spec = format!(
        "{HEAD}queries.Bin = {{ search.id = 'int', sort = ['id'] }}
        models.Row = {{ doc = 'd', fields.id = 'int' }}
        functions.BinList_Load_Query = {{ doc = 'd', effect = 'read', returns = 'page<Row>', {keys} }}"
    );
    let messages = generate(spec).map(drop).unwrap_err();
    assert!(messages.ends_with("the spec has 1 fault"), "{messages}");
    messages
}

#[test]
fn a_misspelled_query_is_one_fault() {
    for keys in ["query = 'Bim', paging = 'id'", "query = 'Bim', name = 'Tubs', without = ['sort.id']"] {
        assert!(faults_of_list(keys).contains("did you mean `Bin`?"));
    }
}

#[test]
fn own_query_types_that_collide_with_a_named_query_come_with_advice() {
    assert!(faults_of_list("query = 'Bin', columns = ['a']").contains("help: write only `query = \"Bin\"` here, or"));
}
