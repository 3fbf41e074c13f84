use super::lookup::CUSTOMER;
use super::{Context, Functions};
use crate::Kind;
use crate::state::{Record, Shape};
use crate::wire::{Outcome, Refusal, success};

pub(super) const FUNCTIONS: Functions = &[
    ("CustomerList_Load_Query", list),
    ("Customer_Insert", insert),
    ("Customer_Update", update),
    ("Customer_Delete", delete),
];

const PARAMS: [(&str, &str); 3] =
    [("Customer_Login", "login"), ("Customer_PasswordEmail", "pw_email"), ("Customer_Tax_Exempt", "tax_exempt")];
const EMAILS: [&str; 3] = ["Customer_PasswordEmail", "Customer_ShipEmail", "Customer_BillEmail"];

fn list(call: &mut Context<'_>) -> Outcome {
    let rows = call.select(&call.state[Shape::Customer], "login", |_| true);
    call.page(&rows, |customer, row| row.push("business_title", customer.text("business_title")))
}

fn is_email(text: &str) -> bool {
    let parts = text.split_once('@');
    !text.contains(' ') && parts.is_some_and(|(name, host)| !name.is_empty() && host.contains('.'))
}

fn read(call: &Context<'_>, customer: &mut Record, unknown_module: &str) -> Result<(), Refusal> {
    customer.read(call.input, &PARAMS)?;
    customer.read_addresses(call.input, "Customer_Ship", "Customer_Bill")?;
    call.check_unique(Kind::Customer, customer, "Customer_Login", "customer with the login")?;
    for param in EMAILS {
        if call.input.text(param).is_some_and(|text| !text.is_empty() && !is_email(&text)) {
            return Err(Refusal::field(param, "Please specify a valid email address"));
        }
    }
    // Business accounts are not kept, so any title is taken.
    if let Some(title) = call.input.text("Customer_BusinessAccount") {
        customer.set("business_title", title);
    }
    if call.input.has("Customer_Password") {
        customer.set("dt_pwchg", call.now);
    }
    call.state.read_custom_values(customer, call.input, unknown_module)
}

fn insert(call: &mut Context<'_>) -> Outcome {
    let mut customer = call.state.draft(Kind::Customer, call.now);
    read(call, &mut customer, "MER-CUS-JSN-00058")?;
    if customer.text("login").is_empty() {
        let name = customer.text("pw_email").split('@').next().unwrap_or_default();
        let numbered = (1_u64..).map(|number| format!("{name}{number}"));
        let mut logins = std::iter::once(name.to_owned()).chain(numbered);
        let free = logins.find(|login| call.state[Shape::Customer].find(login).is_none());
        customer.set("login", free.unwrap_or_default());
    }
    let id = customer.id;
    call.save(Kind::Customer, customer);
    call.saved(Kind::Customer, id, &[])
}

fn update(call: &mut Context<'_>) -> Outcome {
    let mut customer = CUSTOMER.load(call.input, &call.state[Shape::Customer])?;
    read(call, &mut customer, "MER-CUS-JSN-00062")?;
    call.save(Kind::Customer, customer);
    Ok(success())
}

fn delete(call: &mut Context<'_>) -> Outcome {
    let id = CUSTOMER.load(call.input, &call.state[Shape::Customer])?.id;
    call.state.remove(Kind::Customer, id);
    Ok(success())
}
