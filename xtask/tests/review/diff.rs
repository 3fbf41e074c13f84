//! Where `diff` takes its two specs from, and changes that span areas.

use std::fs;
use std::path::Path;

use crate::support::{Run, Scratch};

const PING: &str = "[functions.Ping]\ndoc = \"Pings.\"\neffect = \"read\"\n";
const PONG: &str = "[models.Pong]\ndoc = \"An answer.\"\nfields = { id = \"int\" }\n";
const FOLDERS: [&str; 5] = ["diff", "--old", "old", "--new", "new"];

#[test]
fn compares_head_with_the_working_tree() {
    let project = Scratch::new();
    project.area("spec/net.toml", PING);
    project.write("spec/notes.txt", "not a spec");
    project.commit();
    Run::of(project.as_checkout().arg("diff")).exits(0).prints("No changes.");

    project.area("spec/net.toml", &format!("{PING}params = {{ Host = {{ type = \"string\", required = true }} }}"));
    let run = Run::of(project.as_checkout().arg("diff"));
    assert_eq!(
        run.exits(1).stdout,
        "## Spec changes\n\n1 breaking for Rust callers.\n\n### Functions\n\n#### `Ping`\n\n\
         - **breaking for Rust callers** (`argument-added`): parameter `Host` is new and required, so `new` takes it\n"
    );
}

#[test]
fn a_revision_without_a_spec_is_empty() {
    let project = Scratch::new();
    project.commit();
    project.area("spec/net.toml", PING);
    project.commit();
    Run::of(project.as_checkout().args(["diff", "--old", "HEAD~1"])).exits(0).prints("`Ping`").prints("it is new");
    for wrong in ["--old=v9", "--old=--all"] {
        Run::of(project.as_checkout().args(["diff", wrong])).exits(1).complains("neither a folder nor a git revision");
    }
}

#[test]
fn a_new_function_or_tag_shows_its_effect_and_what_it_requires() {
    let requests = r#"
        [functions.Pack]
        doc = "Packs."
        effect = "write"
        domain_grant = true
        one_required = [["Note", "Label"]]

        [functions.Pack.params]
        Width = { type = "int", required = true }
        IDs = { type = "list<int>", required = true }
        Note = { type = "string", needs = "Size" }
        Label = { type = "string", required_if = { Size = ["L", "XL"] } }
        Size = "string"

        [tags.Box_Add]
        doc = "Adds a box."
        params = { "@code" = { type = "code", required = true }, Lid = "bool" }
    "#;
    let scratch = Scratch::new();
    let carrier =
        "[functions.Run]\ndoc = \"Runs.\"\neffect = \"write\"\ncarries_tags = \"XML\"\nparams.XML = \"string\"\n";
    scratch.area("old/net.toml", carrier);
    scratch.area("new/net.toml", &format!("{carrier}{PING}{requests}"));
    (scratch.run(&FOLDERS).exits(0))
        .prints("#### `Ping`\n\n- compatible (`added`): it is new, only reads, and requires no parameter\n")
        .prints(
            "it is new, writes, and requires `Width` (`int`); `IDs` (`list<int>`); `Note` or `Label`; \
             `Size` when `Note` is set; `Label` when `Size` is `L` or `XL`; a grant at domain level\n",
        )
        .prints("#### `Box_Add`\n\n- compatible (`added`): it is new, writes, and requires `@code` (`code`)\n");
}

#[test]
fn a_move_breaks_paths_and_features() {
    let scratch = Scratch::new();
    let ping = format!("{PING}returns = \"Pong\"\n");
    scratch.area("old/net.toml", &ping);
    scratch.area("old/common.toml", PONG);
    scratch.area("new/net.toml", &format!("{ping}{PONG}"));
    scratch.area("new/common.toml", "");
    (scratch.run(&FOLDERS).exits(1))
        .prints("(`moved`): it changes its area from `common` to `net`\n\nAffects `Ping`.")
        .prints("(`feature-narrowed`): it no longer turns on the feature `common`")
        .never_says("type-changed");
}

#[test]
fn a_users_spec_may_refer_to_built_in_types() {
    let scratch = Scratch::new();
    scratch.area("old/wrap.toml", &format!("{PING}returns = \"Order\"\n"));
    scratch.area("new/wrap.toml", &format!("{PING}returns = \"Order\"\nparams = {{ product = \"ProductRef\" }}"));
    scratch.run(&FOLDERS).exits(0).prints("\n1 compatible.\n").prints("parameter `product` is new");
    scratch.run(&["diff", "--new", "new"]).exits(1).complains("`--old` must be a folder");

    scratch.area("new/wrap.toml", &format!("{PING}returns = \"Ordr\"\n"));
    scratch.run(&FOLDERS).exits(1).complains("wrap.toml:6").complains("`Order`");
}

#[test]
fn a_copy_of_the_whole_spec_must_stand_alone() {
    let (scratch, spec) = (Scratch::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("../spec"));
    for file in fs::read_dir(&spec).unwrap().map(Result::unwrap) {
        scratch.write(&format!("copy/{}", file.file_name().display()), fs::read(file.path()).unwrap());
    }
    scratch.run(&["diff", "--old", "copy"]).exits(0).prints("No changes.");
    fs::remove_file(scratch.root().join("copy/common.toml")).unwrap();
    scratch.run(&["diff", "--old", "copy"]).exits(1).complains("unknown").never_says("Spec changes");
}

#[test]
fn a_users_spec_that_stands_alone_is_not_compared_with_a_revision() {
    let project = Scratch::new();
    project.area("spec/net.toml", PING);
    project.commit();
    project.area("mine/wrap.toml", &PING.replace("Ping", "Wrap"));
    Run::of(project.as_checkout().args(["diff", "--new", "mine"]))
        .exits(1)
        .complains("`--old` must be a folder")
        .never_says("Spec changes");
    Run::of(project.as_checkout().args(["diff", "--new", "spec"])).exits(0).prints("No changes.");
}

#[test]
fn a_users_query_may_move_into_its_function_if_its_types_keep_their_names() {
    let scratch = Scratch::new();
    let list = "[functions.BinList_Load_Query]\ndoc = 'Lists.'\neffect = 'read'\nreturns = 'page<Order>'";
    scratch.area("old/wrap.toml", &format!("{list}\nquery = 'Bin'\n[queries.Bin]\nsort = ['id']"));
    scratch.area("new/wrap.toml", &format!("{list}\nsort = ['id']"));
    scratch.run(&FOLDERS).exits(0).prints("No changes.");
}
