//! Customers, the groups they belong to, and their discounts.

use miva_functions::availability_group::*;
use miva_functions::business_account::*;
use miva_functions::coupon::*;
use miva_functions::customer::*;
use miva_functions::note::NoteInsert;
use miva_functions::price_group::*;
use miva_functions::{Json, Timestamp, dec};

use crate::catalog::boot;
use crate::{Result, Sender};

pub fn send(out: &mut Sender) -> Result {
    customers(out);
    groups(out);
    discounts(out)
}

pub fn buyer() -> CustomerRef {
    CustomerRef::login("buyer")
}

fn customers(out: &mut Sender) {
    out.send(
        CustomerInsert::new("new@example.com", "correct horse 9")
            .login("newcomer")
            .tax_exempt(true)
            .ship_residential(false)
            .ship_first_name("Ship")
            .ship_last_name("Receiver")
            .ship_email("ship@example.com")
            .ship_phone("555-0100")
            .ship_address1("1 Dock Road")
            .ship_address2("Gate 2")
            .ship_city("San Diego")
            .ship_state("CA")
            .ship_zip("92101")
            .ship_country("US"),
    );
    out.send(
        CustomerUpdate::new(CustomerRef::login("newcomer")).new_login("regular").password_email("regular@example.com"),
    );
    out.send(
        CustomerAddressInsert::new(CustomerRef::id(70))
            .description("Depot")
            .first_name("Goods")
            .last_name("Inward")
            .email("depot@example.com")
            .phone("555-0101")
            .fax("555-0102")
            .company("Depot Ltd")
            .address1("2 Yard Lane")
            .address2("Unit 3")
            .city("Reno")
            .state("NV")
            .zip("89501")
            .country("US")
            .residential(false),
    );
    out.send(CustomerCreditHistoryInsert::new(buyer(), dec!(-12.75), "Correction").transaction_reference("CR-9"));
    out.send(NoteInsert::new("Prefers mornings").customer_id(70).business_account_id(4).order_id(5000));
}

fn groups(out: &mut Sender) {
    out.send(BusinessAccountInsert::new("Depots").tax_exempt(true));
    out.send(BusinessAccountCustomerUpdateAssigned::new(BusinessAccountRef::title("Depots"), buyer(), true));
    out.send(AvailabilityGroupInsert::new("Trade").tax_exempt(false));
    out.send(AvailabilityGroupShippingMethodUpdateAssigned::new(
        AvailabilityGroupRef::name("Trade"),
        "ups",
        "02",
        false,
    ));
}

fn discounts(out: &mut Sender) -> Result {
    let start = Timestamp::from_second(1_900_000_000)?;
    let end = Timestamp::from_second(1_900_086_400)?;
    out.send(
        CouponInsert::new("SNOW")
            .description("First snow")
            .customer_scope(CouponCustomerScope::LoggedIn)
            .start(start)
            .end(end)
            .max_uses(100)
            .max_uses_per_shopper(1)
            .active(true)
            .price_group_id(6),
    );
    out.send(CouponListDelete::new([1, 2, 3]));

    let exclusions = [
        PriceGroupExclusion::new(7, PriceGroupExclusionScope::Basket),
        PriceGroupExclusion::new(8, PriceGroupExclusionScope::Item),
    ];
    let settings = [
        ("Basket_Type", Json::new("percent")?),
        ("Basket_Discount", Json::new(&10)?),
        ("Basket_MaxDiscount", Json::new(&0)?),
    ];
    out.send(
        PriceGroupInsert::new("Winter sale", PriceGroupCustomerScope::AllShoppers)
            .module(DiscountModuleRef::code("discount_basket"))
            .exclusions(exclusions.clone())
            .description("Ten off")
            .display(true)
            .priority(5)
            .start(start)
            .end(end)
            .qualifying_min_subtotal(dec!(50.25))
            .qualifying_max_quantity(12)
            .qualifying_min_weight(dec!(0.5))
            .basket_max_subtotal(dec!(900))
            .basket_min_quantity(2)
            .basket_max_weight(dec!(70.5))
            .module_fields(settings.clone()),
    );
    out.send(
        PriceGroupUpdate::new(PriceGroupRef::name("Winter sale"), DiscountModuleRef::id(81), exclusions)
            .new_name("Spring sale")
            .customer_scope(PriceGroupCustomerScope::CouponOnly)
            .priority(6)
            .module_fields(settings),
    );
    out.send(PriceGroupProductUpdateAssigned::new(PriceGroupRef::id(6), boot(), true));
    Ok(())
}
