"""Branches, changesets, pages, resources, and the store itself."""

from collections.abc import Iterator
from typing import Any

from merchantapi import model, request

from proof.sdk import make


def calls() -> list[Any]:
    return [
        make(request.BranchCreate, parent_branch_id=1, name="Spring", color="#00aa55", changeset_id=9, tags="#spring"),
        make(request.BranchCopy, source_branch_id=2, destination_branch_id=1, source_changeset_id=10, notes="Go live"),
        changeset(),
        make(
            request.ChangesetListMerge,
            add_source_changeset_id=[10, 11],
            destination_branch_id=1,
            notes="Merge",
            tags="#spring",
        ),
        *pages_and_resources(),
        make(
            request.PrintQueueJobInsert,
            edit_print_queue="Labels",
            print_queue_job_description="Box 1",
            print_queue_job_format="ZPL",
            print_queue_job_data="^XA^XZ",
        ),
        make(request.ProvisionStore, xml='<Category_Delete code="snow" />'),
        make(request.ProvisionDomain, xml='<Country_Delete code="AQ" />'),
        request.StoreLoad(),
        request.MivaMerchantVersion(),
    ]


def changeset() -> Any:
    settings = {"header": {"links": [{"text": "Sale", "order": 1}], "sticky": True}}
    return make(
        request.ChangesetCreate,
        branch_name="Spring",
        notes="New header",
        tags="#header",
        template_changes=[
            make(
                model.TemplateChange,
                template_filename="sfnt.mvc",
                source="<h1>Frühling &mvt:store:name;</h1>\n",
                settings=settings,
                notes="Heading",
            )
        ],
        property_changes=[
            make(
                model.PropertyChange,
                property_code="banner",
                property_type="readytheme_contentsection",
                source="<b>Sale</b>",
            ),
            make(model.PropertyChange, property_id=31, settings=settings, image_id=32),
        ],
        css_resource_changes=[
            make(
                model.CSSResourceChange,
                css_resource_code="theme",
                source="h1 { color: green }",
                is_global=True,
                active=True,
                attributes=[make(model.CSSResourceVersionAttribute, name="media", value="screen")],
                linked_pages=["SFNT", "PROD"],
                linked_resources=["reset"],
            )
        ],
        javascript_resource_changes=[
            make(
                model.JavaScriptResourceChange,
                javascript_resource_id=33,
                file_path="js/menu.js",
                active=False,
                attributes=[make(model.JavaScriptResourceVersionAttribute, name="defer", value="defer")],
                notes="Off for now",
            )
        ],
        resource_group_changes=[
            make(
                model.ResourceGroupChange,
                resource_group_code="head",
                linked_css_resources=["theme"],
                linked_javascript_resources=["menu"],
            )
        ],
        module_changes=[
            make(
                model.ModuleChange,
                module_code="cmp-mv-flex",
                module_operation="update",
                module_data={"page": "SFNT", "slots": [1, 2]},
            )
        ],
    )


def pages_and_resources() -> Iterator[Any]:
    yield make(
        request.PageInsert,
        page_code="FAQ",
        page_name="Questions",
        page_title="Questions and answers",
        page_template="<h1>FAQ</h1>",
        page_public=True,
        page_secure=True,
        page_cache="anonempty",
        page_uri="/faq.html",
        changeset_notes="Add FAQ",
        branch_id=2,
    )
    yield make(request.PageUpdate, edit_page="FAQ", page_code="HELP", page_name="Help", page_cache="never")
    yield make(
        request.CSSResourceInsert,
        css_resource_code="print",
        css_resource_type="L",
        css_resource_global=True,
        css_resource_active=True,
        css_resource_file_path="css/print.css",
        css_resource_attributes=[make(model.CSSResourceAttribute, name="media", value="print")],
    )
    yield make(
        request.JavaScriptResourceInsert,
        javascript_resource_code="menu",
        javascript_resource_type="L",
        javascript_resource_global=False,
        javascript_resource_active=True,
        javascript_resource_file_path="js/menu.js",
        javascript_resource_attributes=[make(model.JavaScriptResourceAttribute, name="type", value="module")],
    )
