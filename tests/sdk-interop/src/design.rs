//! Branches, changesets, pages, resources, and the store itself.

use miva_functions::Json;
use miva_functions::branch::{BranchCopy, BranchCreate, BranchRef};
use miva_functions::changeset::*;
use miva_functions::page::{PageCache, PageInsert, PageRef, PageUpdate};
use miva_functions::print_queue::{PrintQueueJobInsert, PrintQueueRef};
use miva_functions::provision::{ProvisionDomain, ProvisionStore};
use miva_functions::resource::*;
use miva_functions::store::{MivaMerchantVersion, StoreLoad};

use crate::{Result, Sender};

pub fn send(out: &mut Sender) -> Result {
    out.send(BranchCreate::new(1, "Spring").color("#00aa55").changeset_id(9).tags("#spring"));
    out.send(BranchCopy::new(2, 1).source_changeset_id(10).notes("Go live"));
    out.send(changeset()?);
    out.send(ChangesetListMerge::new([10, 11], 1).notes("Merge").tags("#spring"));
    pages_and_resources(out);

    out.send(
        PrintQueueJobInsert::new(PrintQueueRef::description("Labels"))
            .description("Box 1")
            .format("ZPL")
            .data("^XA^XZ"),
    );
    out.send(ProvisionStore::new(r#"<Category_Delete code="snow" />"#));
    out.send(ProvisionDomain::new(r#"<Country_Delete code="AQ" />"#));
    out.send(StoreLoad::new());
    out.send(MivaMerchantVersion::new());
    Ok(())
}

fn changeset() -> Result<ChangesetCreate> {
    let settings: Json = r#"{"header": {"links": [{"text": "Sale", "order": 1}], "sticky": true}}"#.parse()?;
    Ok(ChangesetCreate::new(BranchRef::name("Spring"))
        .notes("New header")
        .tags("#header")
        .template_changes([TemplateChange::new(TemplateRef::filename("sfnt.mvc"))
            .source("<h1>Frühling &mvt:store:name;</h1>\n")
            .settings(settings.clone())
            .notes("Heading")])
        .property_changes([
            PropertyChange::new(PropertyRef::code("banner"))
                .property_type("readytheme_contentsection")
                .source("<b>Sale</b>"),
            PropertyChange::new(PropertyRef::id(31)).settings(settings).image_id(32),
        ])
        .css_resource_changes([CssResourceChange::new(CssResourceRef::code("theme"))
            .source("h1 { color: green }")
            .global(true)
            .active(true)
            .attributes([ResourceAttributeInput::new("media", "screen")])
            .linked_pages(["SFNT", "PROD"])
            .linked_resources(["reset"])])
        .javascript_resource_changes([JavaScriptResourceChange::new(JavaScriptResourceRef::id(33))
            .file_path("js/menu.js")
            .active(false)
            .attributes([ResourceAttributeInput::new("defer", "defer")])
            .notes("Off for now")])
        .resource_group_changes([ResourceGroupChange::new(ResourceGroupRef::code("head"))
            .linked_css_resources(["theme"])
            .linked_javascript_resources(["menu"])])
        .module_changes([ModuleChange::new(
            "cmp-mv-flex",
            "update",
            [("page", Json::new("SFNT")?), ("slots", "[1, 2]".parse()?)],
        )]))
}

fn pages_and_resources(out: &mut Sender) {
    out.send(
        PageInsert::new("FAQ", "Questions")
            .title("Questions and answers")
            .template("<h1>FAQ</h1>")
            .public(true)
            .secure(true)
            .cache(PageCache::AnonymousEmptyBasket)
            .uri("/faq.html")
            .changeset_notes("Add FAQ")
            .branch(BranchRef::id(2)),
    );
    out.send(PageUpdate::new(PageRef::code("FAQ")).new_code("HELP").name("Help").cache(PageCache::Never));
    out.send(
        CssResourceInsert::new("print", ResourceType::Local)
            .global(true)
            .active(true)
            .file_path("css/print.css")
            .attributes([ResourceAttributeInput::new("media", "print")]),
    );
    out.send(
        JavaScriptResourceInsert::new("menu", ResourceType::Local)
            .global(false)
            .active(true)
            .file_path("js/menu.js")
            .attributes([ResourceAttributeInput::new("type", "module")]),
    );
}
