//! The storefront's sorts, which are keywords.

use super::CUSTOM_FIELD;

/// The field that a keyword sorts by, and whether it descends. `None` for a keyword that sorts by display order alone.
pub(super) fn meaning(keyword: &str) -> (Option<String>, bool) {
    let (field, descending) = match keyword.split_once(':') {
        Some(("customfield", field)) => return (Some(format!("{CUSTOM_FIELD}{field}")), false),
        Some(("customfield_desc", field)) => return (Some(format!("{CUSTOM_FIELD}{field}")), true),
        _ => match keyword {
            "code_asc" => ("code", false),
            "code_desc" => ("code", true),
            "name_asc" => ("name", false),
            "name_desc" => ("name", true),
            "price_asc" => ("price", false),
            "price_desc" => ("price", true),
            "newest" => ("id", true),
            "oldest" => ("dt_created", false),
            "updated" => ("dt_updated", true),
            // No sales are counted here, so all products tie as best sellers.
            _ => return (None, matches!(keyword, "disp_order_desc" | "bestsellers")),
        },
    };
    (Some(field.to_owned()), descending)
}
