//! A small change to the spec gives a small diff.

use crate::checkout::{Checkout, GENERATED, WRAP};

#[test]
fn an_optional_parameter_adds_at_most_twenty_lines_to_one_file_of_the_bindings() {
    let checkout = Checkout::generated();
    let table = "[functions.\"Module:acme-wrap:Wrap_Add\".params]\n";
    let types = ["bool", "list<map<price>>", "State", "Style", "PaperRef"];
    for (number, ty) in types.into_iter().enumerate() {
        let before = checkout.tree(GENERATED);
        let param = format!("Added_{number} = {{ type = '{ty}', doc = 'Something new.', since = '26.01.00' }}\n");
        checkout.edit("spec/wrap.toml", table, &format!("{table}{param}"));
        let written = checkout.written_by("codegen");
        assert_eq!(written, [&format!("{GENERATED}/wrap/fn_wrap_add.rs"), "miva-sandbox/src/generated/wrap.json"]);

        let (old, new) = (&before["wrap/fn_wrap_add.rs"], checkout.read(&written[0]));
        let changed = old.lines().count() + new.lines().count() - 2 * lines_in_common(old, &new);
        assert!((1..=20).contains(&changed), "{ty}: {changed} lines");
    }
}

#[test]
fn a_search_field_of_a_shared_query_adds_two_short_lines_to_the_sandbox() {
    let checkout = Checkout::generated();
    let tables = || String::from_iter(checkout.tree("miva-sandbox").into_values());
    let old = tables();
    checkout.edit("spec/wrap.toml", "search = { id = ", "search = { added = 'bool', id = ");
    checkout.pass("codegen");
    let new = tables();
    let added = Vec::from_iter(new.lines().filter(|line| line.contains("added")).map(str::trim));
    assert_eq!(added, [r#"{"key":"added","type":"bool"},"#, r#"{"key":"added"},"#]);
    assert_eq!((lines_in_common(&old, &new), new.lines().count()), (old.lines().count(), old.lines().count() + 2));
}

/// The longest common subsequence, which is what a diff leaves unmarked.
fn lines_in_common(old: &str, new: &str) -> usize {
    let mut row = vec![0; new.lines().count() + 1];
    for old_line in old.lines() {
        let above = row.clone();
        for (at, new_line) in new.lines().enumerate() {
            row[at + 1] = if old_line == new_line { above[at] + 1 } else { row[at].max(above[at + 1]) };
        }
    }
    row[row.len() - 1]
}

#[test]
fn reordering_the_spec_changes_nothing() {
    let checkout = Checkout::generated();
    let mut tables: Vec<_> = WRAP.split("\n[").collect();
    tables[1..].reverse();
    checkout.write("spec/wrap.toml", &tables.join("\n["));
    assert_ne!(checkout.read("spec/wrap.toml"), WRAP);
    assert_eq!(checkout.written_by("codegen"), [""; 0]);
}
