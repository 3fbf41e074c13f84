//! Images, their types and their use by products. Of an image's data, only its size and a digest are kept.

use aws_lc_rs::digest;

use super::{Context, Functions, Tags};
use crate::state::{Record, Shape, State};
use crate::wire::{Field, Logged, Outcome, Refusal, Tag, decode_base64, success, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("ImageTypeList_Load_Query", |call| call.list(Shape::ImageType)),
    ("ProductImage_Add", add_to_product),
    ("ProductImage_Update_Type", update_type),
    ("ProductImage_Delete", delete),
];

pub(super) const TAGS: Tags = &[
    ("Image_Add", upload),
    ("ImageType_Add", add_type),
    ("ImageType_Update", edit_type),
    ("ImageType_Delete", delete_type),
];

const EXTENSIONS: [&str; 7] = [".gif", ".jpg", ".jpeg", ".jfif", ".png", ".webp", ".avif"];

/// The width and height in an image's header. They are 0 for WebP and AVIF, which are only recognized.
fn dimensions(data: &[u8]) -> Option<[i64; 2]> {
    let big_endian = |at: usize, length: usize| {
        data.get(at..at + length).map(|bytes| bytes.iter().fold(0, |number, &byte| number << 8 | i64::from(byte)))
    };
    match data {
        [0x89, b'P', b'N', b'G', ..] => Some([big_endian(16, 4)?, big_endian(20, 4)?]),
        [b'G', b'I', b'F', _, _, _, a, b, c, d, ..] => {
            Some([u16::from_le_bytes([*a, *b]).into(), u16::from_le_bytes([*c, *d]).into()])
        }
        [0xFF, 0xD8, ..] => {
            // Each segment has a marker and a length. That which starts the frame has the height and then the width.
            let mut at = 2;
            while !matches!(data.get(at + 1)?, 0xC0..=0xC3) {
                at += 2 + usize::try_from(big_endian(at + 2, 2)?).ok()?;
            }
            Some([big_endian(at + 7, 2)?, big_endian(at + 5, 2)?])
        }
        _ if data.get(8..12).is_some_and(|brand| brand == b"WEBP" || brand == b"avif") => Some([0, 0]),
        _ => None,
    }
}

/// The error for a file that is missing or no image. `unknown_type` is the code when its name says nothing either.
fn refuse_file(path: &str, unknown_type: &str) -> Refusal {
    if EXTENSIONS.iter().any(|extension| path.to_lowercase().ends_with(extension)) {
        return Refusal::error("MER-UTL-PUB-00013", "File is corrupt or is not a supported image type");
    }
    Refusal::error(unknown_type, "Unable to determine image file format")
}

/// The id of the image at `path`. With `data`, the file is made unless it is there.
fn find_or_add_image(state: &mut State, path: &str, data: Option<&[u8]>) -> Result<i64, Refusal> {
    let refuse_path =
        |code| Refusal::error(code, "Image filepaths must be local and relative to the Base Directory for Graphics");
    let is_local = !path.contains(':') && !path.starts_with('/');
    let existing = state[Shape::Image].find(path);
    let Some(data) = data else {
        return match existing {
            _ if !is_local => Err(refuse_path("MER-DBE-IMG-00001")),
            Some(image) => Ok(image.id),
            None => Err(refuse_file(path, "MER-UTL-PUB-00045")),
        };
    };
    let digest = format!("{:?}", digest::digest(&digest::SHA256, data));
    match existing {
        Some(image) if image.text("digest") == digest => return Ok(image.id),
        Some(_) => return Err(Refusal::error("MER-DBE-IMG-00012", "File already exists")),
        None => {}
    }
    let [width, height] = dimensions(data).ok_or_else(|| refuse_file(path, "MER-DBE-IMG-00013"))?;
    if !is_local {
        return Err(refuse_path("MER-DBE-IMG-00006"));
    }
    let mut image = state.draft(Shape::Image);
    image.set("image", path);
    image.set("width", width);
    image.set("height", height);
    image.set("digest", digest);
    Ok(state.save(image))
}

fn upload(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let path = tag.attribute("filepath")?.text()?;
    if path.is_empty() {
        return Err(tag.log("File path cannot be blank"));
    }
    let encoding = tag.optional_attribute("encoding").map(|encoding| encoding.choice(&["base64"])).transpose()?;
    let data = encoding.map(|_| decode_base64(&tag.value().replace(char::is_whitespace, "")).unwrap_or_default());
    find_or_add_image(call.state, &path, data.as_deref()).map(drop).map_err(|refusal| tag.log_error(&refusal))
}

/// A product has one image of each type, so the one that had this image's type loses it.
fn save(state: &mut State, image: Record) {
    let of_product = state[Shape::ProductImage].of(image.int("product_id"));
    let rivals: Vec<Record> =
        of_product.filter(|other| other.int("type_id") == image.int("type_id")).cloned().collect();
    for mut rival in rivals {
        rival.set("type_id", 0);
        state.save(rival);
    }
    state.save(image);
}

/// Unlike an update, this does not ask whether the type exists.
fn add_to_product(call: &mut Context<'_>) -> Outcome {
    let product = call.product()?;
    let path = call.input.required("Filepath")?.text()?;
    let type_id = call.input.required("ImageType_ID")?.int()?;
    let mut image = call.state.draft(Shape::ProductImage);
    let text = call.input.text("Image_Data").unwrap_or_default();
    let data = if call.settings.base64 { decode_base64(&text).unwrap_or_default() } else { text.into_bytes() };
    image.set("image_id", find_or_add_image(call.state, &path, (!data.is_empty()).then_some(&data))?);
    image.set("product_id", product.id);
    image.set("type_id", type_id);
    let mut row = call.state.render_plain(&image);
    // `JSON_ProductImage` reads a count that a product's image does not have.
    row.push("refcount", 0);
    save(call.state, image);
    Ok(success_with(row))
}

fn update_type(call: &mut Context<'_>) -> Outcome {
    let id = call.input.required("ProductImage_ID")?.int()?;
    let type_id = call.input.int("ImageType_ID")?.unwrap_or(0);
    let image = call.state[Shape::ProductImage].get(id).cloned();
    let mut image = image.ok_or_else(|| Refusal::error("MER-JSN-PIMG-00024", "Product image does not exist"))?;
    if type_id != 0 && call.state[Shape::ImageType].get(type_id).is_none() {
        return Err(Refusal::error("MER-JSN-PIMG-00025", "Image type does not exist"));
    }
    image.set("type_id", type_id);
    save(call.state, image);
    Ok(success())
}

fn delete(call: &mut Context<'_>) -> Outcome {
    let id = call.input.required("ProductImage_ID")?.int()?;
    call.state.delete(Shape::ProductImage, id);
    Ok(success())
}

fn add_type(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = tag.required("Code")?.code()?;
    let description = tag.required("Description")?.filled()?;
    if let Some(existing) = call.state[Shape::ImageType].find(&code) {
        return Err(tag.log(format!("An image type with the code '{}' already exists", existing.text("code"))));
    }
    call.state.add_image_type(&code, &description);
    Ok(())
}

fn edit_type(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = tag.attribute("code")?.text()?;
    let new_code = tag.optional("Code", Field::code)?;
    let description = tag.optional("Description", Field::filled)?;
    let found = call.state[Shape::ImageType].find(&code).cloned();
    let mut image_type = found.ok_or_else(|| tag.log(format!("Image type '{code}' not found")))?;
    if let Some(new_code) = new_code {
        if new_code != code && call.state[Shape::ImageType].find(&new_code).is_some() {
            return Err(tag.log(format!("An image type with the code '{new_code}' already exists")));
        }
        image_type.set("code", new_code);
    }
    if let Some(description) = description {
        image_type.set("descrip", description);
    }
    call.state.save(image_type);
    Ok(())
}

fn delete_type(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = tag.attribute("code")?.text()?;
    let found = call.state[Shape::ImageType].find(&code).map(|image_type| image_type.id);
    let id = found.ok_or_else(|| tag.log(format!("Image type record for '{code}' not found")))?;
    for image in call.state[Shape::ProductImage].rows_mut().iter_mut().filter(|image| image.int("type_id") == id) {
        image.set("type_id", 0);
    }
    call.state.delete(Shape::ImageType, id);
    Ok(())
}
