//! Customers, their credit and their business accounts.

use super::common::Form;
use super::{Context, Functions};
use crate::json::Json;
use crate::state::{Param, Record, Shape, check_contact};
use crate::wire::Need::{NotBlank, Optional, Required};
use crate::wire::{Outcome, Refusal, success};

pub(super) const FUNCTIONS: Functions = &[
    ("CustomerList_Load_Query", |call| call.list(Shape::Customer)),
    ("Customer_Insert", insert),
    ("Customer_Update", update),
    ("Customer_Delete", |call| call.delete(Shape::Customer)),
    ("CustomerCreditHistoryList_Load_Query", |call| call.list_owned(Shape::CreditEntry, Shape::Customer)),
    ("CustomerCreditHistory_Insert", add_credit),
    // The customer's balance stays as it was.
    ("CustomerCreditHistory_Delete", |call| call.delete_if_found(Shape::CreditEntry)),
    ("BusinessAccountList_Load_Query", |call| call.list(Shape::BusinessAccount)),
    ("BusinessAccount_Insert", |call| call.insert(&ACCOUNT, |_, _| Ok(()))),
    ("BusinessAccount_Update", |call| call.update(&ACCOUNT, |_, _| Ok(()))),
    ("BusinessAccountList_Delete", delete_accounts),
    ("BusinessAccountCustomerList_Load_Query", list_account_customers),
    ("BusinessAccountCustomer_Update_Assigned", assign_to_account),
];

const FORM: Form = Form {
    shape: Shape::Customer,
    params: &[
        ("Customer_Login", "login", NotBlank),
        ("Customer_PasswordEmail", "pw_email", Required),
        // It is checked, and not kept.
        (PASSWORD, "password", Required),
        ("Customer_ShipResidential", "ship_res", Optional),
        ("Customer_ShipFirstName", "ship_fname", Optional),
        ("Customer_ShipLastName", "ship_lname", Optional),
        ("Customer_ShipEmail", "ship_email", Optional),
        ("Customer_ShipCompany", "ship_comp", Optional),
        ("Customer_ShipPhone", "ship_phone", Optional),
        ("Customer_ShipFax", "ship_fax", Optional),
        ("Customer_ShipAddress1", "ship_addr1", Optional),
        ("Customer_ShipAddress2", "ship_addr2", Optional),
        ("Customer_ShipCity", "ship_city", Optional),
        ("Customer_ShipState", "ship_state", Optional),
        ("Customer_ShipZip", "ship_zip", Optional),
        ("Customer_ShipCountry", "ship_cntry", Optional),
        ("Customer_BillFirstName", "bill_fname", Optional),
        ("Customer_BillLastName", "bill_lname", Optional),
        ("Customer_BillEmail", "bill_email", Optional),
        ("Customer_BillCompany", "bill_comp", Optional),
        ("Customer_BillPhone", "bill_phone", Optional),
        ("Customer_BillFax", "bill_fax", Optional),
        ("Customer_BillAddress1", "bill_addr1", Optional),
        ("Customer_BillAddress2", "bill_addr2", Optional),
        ("Customer_BillCity", "bill_city", Optional),
        ("Customer_BillState", "bill_state", Optional),
        ("Customer_BillZip", "bill_zip", Optional),
        ("Customer_BillCountry", "bill_cntry", Optional),
        ("Customer_Tax_Exempt", "tax_exempt", Optional),
    ],
    unique: ("Customer_Login", "A customer with the login"),
};
const PASSWORD: &str = "Customer_Password";
const SHORTEST_PASSWORD: usize = 6;
/// How much of an email address a generated login starts with.
const LOGIN_START: usize = 10;

const CREDIT: &[Param] = &[
    ("Amount", "amount", Required),
    ("Description", "descrip", Required),
    ("TransactionReference", "txref", Optional),
];

const ACCOUNT: Form = Form {
    shape: Shape::BusinessAccount,
    params: &[("BusinessAccount_Title", "title", Required), ("BusinessAccount_Tax_Exempt", "tax_exempt", Optional)],
    unique: ("BusinessAccount_Title", "Business account"),
};

/// Follows `Validate_Password`, with a new store's settings.
fn read_password(call: &Context<'_>, customer: &mut Record) -> Result<(), Refusal> {
    let Some(password) = call.input.text(PASSWORD) else {
        return Ok(());
    };
    if password.len() < SHORTEST_PASSWORD {
        let message = format!("Please enter a password that is at least {SHORTEST_PASSWORD} character(s) long");
        return Err(Refusal::field(PASSWORD, message));
    }
    let letters = password.bytes().filter(u8::is_ascii_alphabetic).count();
    if letters == 0 || letters == password.len() {
        let message =
            "Please enter a password that contains at least one letter and one number or punctuation character";
        return Err(Refusal::field(PASSWORD, message));
    }
    customer.set("dt_pwchg", call.now);
    Ok(())
}

fn check_password_email(call: &Context<'_>) -> Result<(), Refusal> {
    let email = call.input.text("Customer_PasswordEmail").unwrap_or_default();
    check_contact("email", &email, "").map_err(|message| Refusal::field("Customer_PasswordEmail", message))
}

/// Checks only what the call could have made invalid, as a seed's values need not be valid.
fn check_addresses(call: &Context<'_>, customer: &Record) -> Result<(), Refusal> {
    for side in ["Ship", "Bill"] {
        let column = |part: &str| customer.text(&format!("{side}_{part}").to_lowercase());
        let has_new_country = call.input.has(&format!("Customer_{side}Country"));
        for part in ["Email", "Phone", "Fax", "Zip"] {
            let param = format!("Customer_{side}{part}");
            if has_new_country || call.input.has(&param) {
                let checked = check_contact(&part.to_lowercase(), column(part), column("cntry"));
                checked.map_err(|message| Refusal::field(param, message))?;
            }
        }
    }
    Ok(())
}

fn read_account(call: &Context<'_>, customer: &mut Record) -> Result<(), Refusal> {
    let Some(title) = call.input.text("Customer_BusinessAccount") else {
        return Ok(());
    };
    let account_id = match call.state[Shape::BusinessAccount].find(&title) {
        Some(account) => account.id,
        None if title.is_empty() => 0,
        None => {
            return Err(Refusal::field("Customer_BusinessAccount", format!("Business Account '{title}' not found")));
        }
    };
    customer.set("account_id", account_id);
    Ok(())
}

/// As `CustomerLogin_Generate_Email` makes one, but with digits that count up where it draws them.
fn generate_login(call: &Context<'_>, email: &str) -> String {
    let name = email.split('@').next().unwrap_or_default();
    let start: String = name.chars().filter(char::is_ascii_alphanumeric).take(LOGIN_START).collect();
    let numbered = (1_u64..).map(|number| format!("{start}{number:05}"));
    let mut logins = std::iter::once(start.clone()).chain(numbered);
    logins.find(|login| call.state[Shape::Customer].find(login).is_none()).unwrap_or_default()
}

fn insert(call: &mut Context<'_>) -> Outcome {
    let mut customer = call.read_new(Shape::Customer, FORM.params)?;
    if customer.text("login").is_empty() {
        customer.set("login", generate_login(call, customer.text("pw_email")));
    }
    call.check_unique(&FORM, &customer)?;
    read_password(call, &mut customer)?;
    check_password_email(call)?;
    check_addresses(call, &customer)?;
    read_account(call, &mut customer)?;
    call.state.read_custom_values(&mut customer, call.input, "MER-CUS-JSN-00058")?;
    let id = customer.id;
    call.state.update_customer(customer, call.now);
    call.inserted(Shape::Customer, id, FORM.params)
}

fn update(call: &mut Context<'_>) -> Outcome {
    let mut customer = call.checked_change(&FORM, |call, _| check_password_email(call))?;
    read_password(call, &mut customer)?;
    check_addresses(call, &customer)?;
    read_account(call, &mut customer)?;
    call.state.read_custom_values(&mut customer, call.input, "MER-CUS-JSN-00062")?;
    call.state.update_customer(customer, call.now);
    Ok(success())
}

/// The balance may go below zero, and the customer's `dt_updated` does not move.
fn add_credit(call: &mut Context<'_>) -> Outcome {
    let mut customer = call.named(Shape::Customer)?;
    let mut entry = call.read_new(Shape::CreditEntry, CREDIT)?;
    if entry.decimal("amount").is_zero() {
        return Err(Refusal::field("Amount", "Amount must be a non-zero value"));
    }
    entry.set("cust_id", customer.id);
    entry.set("dtstamp", call.now);
    customer.set("credit", customer.decimal("credit").saturating_add(entry.decimal("amount")));
    call.state.save(customer);
    let id = call.state.save(entry);
    call.inserted(Shape::CreditEntry, id, CREDIT)
}

/// Their customers lose the account, but are not dated.
fn delete_accounts(call: &mut Context<'_>) -> Outcome {
    call.process_ids("BusinessAccount_IDs", |call, id| {
        call.state.delete(Shape::BusinessAccount, id);
        for customer in call.state[Shape::Customer].rows_mut() {
            if customer.int("account_id") == id {
                customer.set("account_id", 0);
            }
        }
    })
}

fn list_account_customers(call: &mut Context<'_>) -> Outcome {
    let account_id = call.named(Shape::BusinessAccount)?.id;
    let is_assigned = |customer: &Record| customer.int("account_id") == account_id;
    // The list joins only this account, so a customer of another shows no title.
    let hide_other_title = |customer: &Record, row: &mut Json| {
        if !is_assigned(customer) {
            row.set("business_title", "");
        }
    };
    call.assignment_page(Shape::Customer, |customer| Some(is_assigned(customer)), hide_other_title)
}

/// Unassigning takes the customer out of its account, whether or not that is the one named.
fn assign_to_account(call: &mut Context<'_>) -> Outcome {
    let account = call.named(Shape::BusinessAccount)?;
    let mut customer = call.named(Shape::Customer)?;
    let account_id = if call.input.required("Assigned")?.flag()? { account.id } else { 0 };
    if account_id != 0 || customer.int("account_id") != 0 {
        customer.set("account_id", account_id);
        call.state.update_customer(customer, call.now);
    }
    Ok(success())
}
