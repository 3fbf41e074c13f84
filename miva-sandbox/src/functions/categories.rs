use super::lookup::{CATEGORY, PARENT_CATEGORY};
use super::{Context, Functions};
use crate::Kind;
use crate::json::Json;
use crate::state::{Record, Shape};
use crate::wire::{Outcome, Refusal, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("CategoryList_Load_Query", list),
    ("CategoryList_Load_Parent", load_children),
    ("ChildCategoryList_Load_Query", list_children),
    ("Category_Insert", insert),
    ("Category_Update", update),
    ("Category_Delete", delete),
    ("CategoryProductList_Load_Query", list_products),
    ("CategoryProduct_Update_Assigned", assign_product),
];

const PARAMS: [(&str, &str); 5] = [
    ("Category_Code", "code"),
    ("Category_Name", "name"),
    ("Category_Active", "active"),
    ("Category_Page_Title", "page_title"),
    ("Category_Alternate_Display_Page", "page_code"),
];
const PARENT: &str = "Category_Parent_Category";

fn add_parent(call: &Context<'_>, category: &Record, row: &mut Json) {
    row.push("parent_category", call.state.field(category, "parent_category"));
}

fn list(call: &mut Context<'_>) -> Outcome {
    let rows = call.select(&call.state[Shape::Category], "id", |_| true);
    call.page(&rows, |category, row| add_parent(call, category, row))
}

fn load_children(call: &mut Context<'_>) -> Outcome {
    let parent_id = call.input.required("Parent_ID")?.int()?;
    let categories = call.state[Shape::Category].rows().iter();
    let children = categories.filter(|category| category.int("parent_id") == parent_id);
    Ok(success_with(call.state.render_all(children)))
}

fn list_children(call: &mut Context<'_>) -> Outcome {
    let categories = &call.state[Shape::Category];
    let parent = PARENT_CATEGORY.load(call.input, categories)?.id;
    let is_child = |other: &Record| (other.id != parent).then(|| other.int("parent_id") == parent);
    call.assignment_page(categories, is_child, |category, row| add_parent(call, category, row))
}

fn list_products(call: &mut Context<'_>) -> Outcome {
    let category = CATEGORY.load(call.input, &call.state[Shape::Category])?.id;
    call.assignment_page(&call.state[Shape::Product], |product| Some(product.is_in(category)), |_, _| {})
}

fn assign_product(call: &mut Context<'_>) -> Outcome {
    let category = CATEGORY.load(call.input, &call.state[Shape::Category])?;
    let mut product = call.product()?;
    product.assign(category.id, call.input.required("Assigned")?.flag()?);
    call.state[Shape::Product].save(product);
    Ok(success())
}

fn read(call: &Context<'_>, category: &mut Record, unknown_module: &str) -> Result<(), Refusal> {
    category.read(call.input, &PARAMS)?;
    call.check_unique(Kind::Category, category, "Category_Code", "category with the code")?;
    if let Some(id) = call.category_id(PARENT)? {
        category.set("parent_id", id);
        call.state.check_parent(category).map_err(|message| Refusal::field(PARENT, message))?;
    }
    call.state.read_custom_values(category, call.input, unknown_module)
}

fn insert(call: &mut Context<'_>) -> Outcome {
    let mut category = call.state.draft(Kind::Category, call.now);
    read(call, &mut category, "MER-JSN-CAT-00025")?;
    let id = category.id;
    call.save(Kind::Category, category);
    call.saved(Kind::Category, id, &[])
}

fn update(call: &mut Context<'_>) -> Outcome {
    let mut category = CATEGORY.load(call.input, &call.state[Shape::Category])?;
    read(call, &mut category, "MER-JSN-CAT-00034")?;
    call.save(Kind::Category, category);
    Ok(success())
}

fn delete(call: &mut Context<'_>) -> Outcome {
    let id = CATEGORY.load(call.input, &call.state[Shape::Category])?.id;
    call.state.remove(Kind::Category, id);
    Ok(success())
}
