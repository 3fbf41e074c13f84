//! Categories, their tree and their products.

use super::common::Form;
use super::lookup::Ways;
use super::{Context, Functions, uris};
use crate::state::{Link, Record, Shape};
use crate::wire::Need::{NotBlank, Optional, Required};
use crate::wire::{Outcome, Refusal, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("CategoryList_Load_Query", |call| call.list(Shape::Category)),
    ("CategoryList_Load_Parent", load_children),
    ("ChildCategoryList_Load_Query", list_children),
    ("Category_Insert", insert),
    ("Category_Update", update),
    ("Category_Delete", |call| call.delete(Shape::Category)),
    ("CategoryProductList_Load_Query", |call| call.list_members(Link::CategoryProduct)),
    ("CategoryProduct_Update_Assigned", |call| call.assign(Link::CategoryProduct)),
];

const FORM: Form = Form {
    shape: Shape::Category,
    params: &[
        ("Category_Code", "code", Required),
        ("Category_Name", "name", Required),
        ("Category_Active", "active", NotBlank),
        ("Category_Page_Title", "page_title", Optional),
        ("Category_Alternate_Display_Page", "page_code", Optional),
    ],
    unique: ("Category_Code", "A category with the code"),
};
const PARENT_PARAM: &str = "Category_Parent_Category";

const PARENT: Ways = Ways {
    noun: "Parent category",
    id: ("ParentCategory_ID", "MER-JSN-CAT-00038"),
    codes: &[("Edit_ParentCategory", "MER-JSN-CAT-00039"), ("ParentCategory_Code", "MER-JSN-CAT-00040")],
    unnamed: ("MER-JSN-CAT-00041", "One of ParentCategory_ID, Edit_ParentCategory or ParentCategory_Code"),
};

fn load_children(call: &mut Context<'_>) -> Outcome {
    let parent_id = call.input.required("Parent_ID")?.int()?;
    let categories = call.state[Shape::Category].rows().iter();
    let mut children: Vec<&Record> = categories.filter(|category| category.int("parent_id") == parent_id).collect();
    children.sort_by_key(|child| child.display_order());
    Ok(success_with(call.state.render_all(children.into_iter())))
}

fn list_children(call: &mut Context<'_>) -> Outcome {
    let parent = PARENT.load(call.input, &call.state[Shape::Category])?.id;
    let is_child = |other: &Record| (other.id != parent).then(|| other.int("parent_id") == parent);
    call.assignment_page(Shape::Category, is_child, |_, _| {})
}

fn read_parent(call: &Context<'_>, category: &mut Record) -> Result<(), Refusal> {
    if let Some(id) = call.category_id(PARENT_PARAM)? {
        category.set("parent_id", id);
        call.state.check_parent(category).map_err(|message| Refusal::field(PARENT_PARAM, message))?;
    }
    category.set("depth", call.state.depth_of(category));
    Ok(())
}

fn insert(call: &mut Context<'_>) -> Outcome {
    let mut category = call.checked_new(&FORM, read_parent)?;
    call.state.read_custom_values(&mut category, call.input, "MER-JSN-CAT-00025")?;
    uris::generate(call.state, &category);
    let id = call.state.save(category);
    call.inserted(Shape::Category, id, FORM.params)
}

fn update(call: &mut Context<'_>) -> Outcome {
    let mut category = call.checked_change(&FORM, read_parent)?;
    call.state.read_custom_values(&mut category, call.input, "MER-JSN-CAT-00034")?;
    category.set("dt_updated", call.now);
    call.state.save(category);
    Ok(success())
}
