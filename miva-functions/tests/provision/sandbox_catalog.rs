//! Tags for custom fields and the catalog, sent to the sandbox and seen through its functions.

use miva_functions::image::ImageTypeListLoadQuery;
use miva_functions::order::OrderCustomFieldListLoad;
use miva_functions::price_group::*;
use miva_functions::product::*;
use miva_functions::provision::*;
use miva_functions::{Batch, Client, CustomFields};
use miva_sandbox::Sandbox;

use crate::support::{assert_says, shop};

async fn tee(client: &Client) -> Product {
    let query = ProductListLoadQuery::new().filter(ProductField::CODE.eq("TEE-01"));
    let query = query.include(ProductColumn::CustomFields).include(ProductColumn::Inventory);
    let query = query.include(ProductColumn::SubscriptionTerms).include(ProductColumn::SubscriptionSettings);
    client.send(&query).await.unwrap().data.remove(0)
}

async fn value_on_tee(client: &Client, code: &str) -> Option<String> {
    Some(tee(client).await.custom_fields?.get("customfields", code)?.to_string())
}

/// The name and the options of an order's custom field.
async fn order_field(client: &Client, code: &str) -> Option<(String, Vec<String>)> {
    let fields = client.send(&OrderCustomFieldListLoad::new()).await.unwrap().data;
    fields.into_iter().find(|field| field.code == code).map(|field| (field.name, field.choices.unwrap_or_default()))
}

macro_rules! field_lifecycle {
    ($client:ident: $add:ident, $update:ident, $delete:ident, $add_option:ident, $delete_option:ident) => {
        $client.send(&$add::new("fit", "Fit").field_type(CustomFieldType::Dropdown).group("erp")).await.unwrap();
        assert!($client.send(&$add::new("FIT", "Again")).await.unwrap_err().is_already_exists());
        assert!($client.send(&$add::new("cut", "Cut").group("nope")).await.unwrap_err().is_not_found());
        $client.send(&$add::new("cut", "Cut")).await.unwrap();
        $client.send(&$add_option::new("fit", "Slim")).await.unwrap();
        assert_says($client.send(&$add_option::new("cut", "Slim")).await.unwrap_err(), "Radio or Drop-Down");
        assert!($client.send(&$update::new("fit").new_code("cut")).await.unwrap_err().is_already_exists());
        $client.send(&$update::new("fit").new_code("shape").group("")).await.unwrap();
        assert!($client.send(&$delete_option::new("fit", "Slim")).await.unwrap_err().is_not_found());
        $client.send(&$delete_option::new("shape", "Slim")).await.unwrap();
        $client.send(&$delete::new("shape")).await.unwrap();
        assert!($client.send(&$delete::new("shape")).await.unwrap_err().is_not_found());
        assert!($client.send(&$update::new("shape")).await.unwrap_err().is_not_found());
    };
}

#[tokio::test]
async fn fields_of_each_kind_are_added_changed_and_deleted() {
    let (_sandbox, client) = shop().await;
    client.send(&CustomFieldGroupAdd::new("erp", "ERP")).await.unwrap();
    field_lifecycle!(client:
        ProductFieldAdd, ProductFieldUpdate, ProductFieldDelete, ProductFieldOptionAdd, ProductFieldOptionDelete);
    field_lifecycle!(client:
        CategoryFieldAdd, CategoryFieldUpdate, CategoryFieldDelete, CategoryFieldOptionAdd, CategoryFieldOptionDelete);
    field_lifecycle!(client:
        CustomerFieldAdd, CustomerFieldUpdate, CustomerFieldDelete, CustomerFieldOptionAdd, CustomerFieldOptionDelete);
    field_lifecycle!(client:
        OrderFieldAdd, OrderFieldUpdate, OrderFieldDelete, OrderFieldOptionAdd, OrderFieldOptionDelete);
}

#[tokio::test]
async fn a_name_and_options_are_stored_as_given() {
    let (_sandbox, client) = shop().await;
    let name = " <b>Dock</b> & \"door\" ]]>\r\n";
    client.send(&OrderFieldAdd::new("dock", name).field_type(CustomFieldType::Radio)).await.unwrap();
    for _ in 0..2 {
        let mut batch = Batch::new();
        batch.add(OrderFieldOptionDelete::new("dock", "A & 'B'\tC"));
        batch.add(OrderFieldOptionAdd::new("dock", "A & 'B'\tC"));
        assert_eq!(client.run(batch).await.errors().count(), 0);
    }
    assert_eq!(order_field(&client, "dock").await, Some((name.to_owned(), vec!["A & 'B'\tC".to_owned()])));

    client.send(&OrderFieldUpdate::new("dock").field_type(CustomFieldType::Text)).await.unwrap();
    client.send(&OrderFieldUpdate::new("dock").name("Dock").field_type(CustomFieldType::Radio)).await.unwrap();
    assert_eq!(order_field(&client, "dock").await, Some(("Dock".to_owned(), Vec::new())));
}

#[tokio::test]
async fn values_outlive_a_rename_but_not_a_refused_change_to_multi_text() {
    let (_sandbox, client) = shop().await;
    client.send(&ProductFieldAdd::new("bin", "Bin")).await.unwrap();
    let values = CustomFields::new().with("customfields", "bin", "A7");
    client.send(&ProductUpdate::new(ProductRef::code("TEE-01")).custom_fields(values)).await.unwrap();
    client.send(&ProductFieldUpdate::new("bin").new_code("shelf")).await.unwrap();
    assert_eq!(value_on_tee(&client, "shelf").await.as_deref(), Some("A7"));

    let to_list = ProductFieldUpdate::new("shelf").field_type(CustomFieldType::MultiText);
    assert!(!client.send(&to_list.clone().new_code("material")).await.unwrap_err().may_have_changed_data());
    assert_eq!(value_on_tee(&client, "shelf").await.as_deref(), Some("A7"));
    assert!(client.send(&to_list.group("nope")).await.unwrap_err().may_have_changed_data());
    assert_eq!(value_on_tee(&client, "shelf").await.unwrap_or_default(), "");
}

#[tokio::test]
async fn groups_are_renamed_and_deleted() {
    let (_sandbox, client) = shop().await;
    client.send(&CustomFieldGroupAdd::new("erp", "ERP")).await.unwrap();
    assert!(client.send(&CustomFieldGroupAdd::new("erp", "ERP")).await.unwrap_err().is_already_exists());
    client.send(&CustomFieldGroupUpdate::new("erp").new_code("wms").name("WMS")).await.unwrap();
    assert!(client.send(&CustomFieldGroupDelete::new("erp")).await.unwrap_err().is_not_found());
    client.send(&CustomFieldGroupDelete::new("wms")).await.unwrap();
    assert!(client.send(&CustomFieldGroupUpdate::new("wms")).await.unwrap_err().is_not_found());
}

#[tokio::test]
async fn image_types_are_added_renamed_and_deleted() {
    let (_sandbox, client) = shop().await;
    let codes = async || {
        let types = client.send(&ImageTypeListLoadQuery::new()).await.unwrap().data;
        Vec::from_iter(types.into_iter().map(|image_type| image_type.code))
    };
    let before = codes().await;
    client.send(&ImageTypeAdd::new("sole", "Sole")).await.unwrap();
    client.send(&ImageTypeAdd::new("heel", "Heel")).await.unwrap();
    assert!(client.send(&ImageTypeAdd::new("sole", "Sole")).await.unwrap_err().is_already_exists());
    assert!(client.send(&ImageTypeUpdate::new("sole").new_code("heel")).await.unwrap_err().is_already_exists());
    client.send(&ImageTypeUpdate::new("sole").new_code("tread").description("Tread")).await.unwrap();
    client.send(&ImageTypeDelete::new("heel")).await.unwrap();
    assert!(client.send(&ImageTypeDelete::new("sole")).await.unwrap_err().is_not_found());
    assert_eq!(codes().await, [before, vec!["tread".to_owned()]].concat());
}

#[tokio::test]
async fn stock_tracking_is_switched_for_the_whole_store() {
    let (_sandbox, client) = shop().await;
    for is_on in [false, true] {
        let settings = InventorySettingsUpdate::new().track_inventory(is_on).mode(InventoryMode::Basket);
        client.send(&settings).await.unwrap();
        assert_eq!(tee(&client).await.product_inventory_active, Some(is_on));
    }
}

#[tokio::test]
async fn a_product_gets_subscription_terms_and_settings() {
    let (_sandbox, client) = shop().await;
    let monthly = ProductSubscriptionTermAdd::new("TEE-01", "Monthly", SubscriptionSchedule::day_of_month(15));
    client.send(&monthly).await.unwrap();
    let error = client.send(&monthly).await.unwrap_err();
    assert!(error.is_already_exists() && !error.may_have_changed_data());
    let on_fridays = SubscriptionSchedule::day_of_week(SubscriptionWeekday::Friday);
    let update = ProductSubscriptionTermUpdate::new("TEE-01", "Monthly").new_description("Weekly");
    client.send(&update.schedule(on_fridays).order_count(3)).await.unwrap();
    let twice = SubscriptionSchedule::dates([SubscriptionDate::new(7, 1), SubscriptionDate::new(7, 1)]);
    client.send(&ProductSubscriptionTermAdd::new("TEE-01", "July", twice)).await.unwrap();
    let onto_taken = ProductSubscriptionTermUpdate::new("TEE-01", "July").new_description("Weekly");
    assert!(client.send(&onto_taken).await.unwrap_err().is_already_exists());
    let settings = ProductSubscriptionSettingsUpdate::new("TEE-01").enabled(true).orders_before_cancel(2);
    client.send(&settings).await.unwrap();

    let product = tee(&client).await;
    let settings = product.subscriptionsettings.unwrap();
    assert_eq!((settings.enabled, settings.cncl_min, settings.can_qty), (true, Some(2), Some(true)));
    let [weekly, july] = &product.subscriptionterms.unwrap()[..] else { panic!("expected two terms") };
    assert_eq!((weekly.descrip.as_str(), weekly.term, weekly.fixed_dow), ("Weekly", 3, Some(6)));
    assert_eq!(weekly.frequency, SubscriptionFrequency::FixedWeekly);
    assert_eq!((&july.frequency, &july.dates), (&SubscriptionFrequency::Dates, &None));

    client.send(&ProductSubscriptionTermDelete::new("TEE-01", "July")).await.unwrap();
    assert!(client.send(&ProductSubscriptionTermDelete::new("TEE-01", "July")).await.unwrap_err().is_not_found());
    assert!(client.send(&ProductSubscriptionTermDeleteAll::new("nope")).await.unwrap_err().is_not_found());
    client.send(&ProductSubscriptionTermDeleteAll::new("TEE-01")).await.unwrap();
    assert_eq!(tee(&client).await.subscriptionterms, Some(Vec::new()));
}

#[tokio::test]
async fn a_gift_certificate_and_a_field_of_pages_are_known_by_their_codes() {
    let (_sandbox, client) = shop().await;
    client.send(&GiftCertificateAdd::new("G-1", 25)).await.unwrap();
    assert!(client.send(&GiftCertificateAdd::new("G-1", 25)).await.unwrap_err().is_already_exists());
    client.send(&GiftCertificateUpdate::new("G-1").new_code("G-2").active(false)).await.unwrap();
    assert!(client.send(&GiftCertificateDelete::new("G-1")).await.unwrap_err().is_not_found());
    client.send(&GiftCertificateDelete::new("G-2")).await.unwrap();

    let banner = PageFieldAdd::new("banner", "Banner").field_type(CustomFieldType::Radio);
    client.send(&banner).await.unwrap();
    assert!(client.send(&banner).await.unwrap_err().is_already_exists());
    client.send(&PageFieldOptionAdd::new("banner", "Wide")).await.unwrap();
    client.send(&PageFieldUpdate::new("banner").new_code("hero")).await.unwrap();
    assert!(client.send(&PageFieldOptionDelete::new("banner", "Wide")).await.unwrap_err().is_not_found());
    client.send(&PageFieldDelete::new("hero")).await.unwrap();
}

#[tokio::test]
async fn tags_for_what_the_sandbox_does_not_keep_are_answered_as_a_store_would() {
    let sandbox = Sandbox::start().await;
    let client = Client::from_variables(sandbox.variables()).unwrap();
    client.send(&SubscriptionSettingsUpdate::new().maximum_authorization_failures(3)).await.unwrap();

    let prices =
        ProductVolumePricesReplace::new("TEE-01", "Bulk", [VolumePrice::new(5, VolumePriceType::PercentOff, 9)]);
    assert!(client.send(&prices).await.unwrap_err().is_not_found());
    let group = PriceGroupInsert::new("Bulk", "A".into()).module_fields([
        ("Volume_Discount_Grouping", "all"),
        ("Volume_Discount_Method", "cumulative"),
        ("Volume_Discount_ProgressiveMode", "highest_first"),
    ]);
    client.send(&group.module(DiscountModuleRef::code("discount_volume"))).await.unwrap();
    assert_says(client.send(&prices).await.unwrap_err(), "not assigned");
    let assign = PriceGroupProductUpdateAssigned::new(PriceGroupRef::name("Bulk"), ProductRef::code("TEE-01"), true);
    client.send(&assign).await.unwrap();
    client.send(&prices).await.unwrap();
}

#[tokio::test]
async fn an_uploaded_image_can_be_given_to_a_product() {
    let (_sandbox, client) = shop().await;
    let gif = |width: u8| [b"GIF89a".as_slice(), &[width, 0, 1, 0]].concat();
    for _ in 0..2 {
        client.send(&ImageUpload::new("graphics/a.gif", gif(1))).await.unwrap();
    }
    let link = miva_functions::image::ProductImageAdd::new(ProductRef::code("TEE-01"), "graphics/a.gif", 0);
    client.send(&link).await.unwrap();
    let error = client.send(&ImageUpload::new("graphics/a.gif", gif(2))).await.unwrap_err();
    assert!(error.is_already_exists() && !error.may_have_changed_data(), "{error}");
}
