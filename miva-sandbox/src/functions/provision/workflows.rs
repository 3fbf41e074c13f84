//! The tags of the order workflow module: queues, workflows, and the credentials of webhooks.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::orders::field_module;
use crate::functions::{Context, Tags};
use crate::state::State;
use crate::state::workflow::{
    Action, CaptureScope, ChargeKind, Condition, Credentials, Join, Method, Notes, Operator, Patience, Pick,
    Settlement, Target, Trigger, Webhook, Workflow,
};
use crate::wire::{Field, Logged, Refusal, Tag};

pub(super) const TAGS: Tags = &[
    ("Queue_Add", add_queue),
    ("Queue_Delete", delete_queue),
    ("Workflow_Add", add_workflow),
    ("Workflow_Delete", delete_workflow),
    ("AuthenticationCredentials_Add", add_credentials),
    ("AuthenticationCredentials_Update", update_credentials),
    ("AuthenticationCredentials_Delete", delete_credentials),
];

const LONGEST_NAME: usize = 254;
const SECONDS_PER_MINUTE: i64 = 60;

fn one_of<T: Copy, const N: usize>(field: Field<'_>, named: [(&str, T); N]) -> Result<T, Logged> {
    let (_, value) = named[field.choice(&named.map(|(name, _)| name))?];
    Ok(value)
}

fn required_child<'a>(tag: Tag<'a>, name: &str) -> Result<Tag<'a>, Logged> {
    tag.child(name).ok_or_else(|| tag.log(format!("Missing required tag: '{name}'")))
}

fn add_queue(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = tag.required("Code")?.code()?;
    let name = tag.required("Name")?.at_most(LONGEST_NAME)?;
    if call.state.workflows.has_queue(&code) {
        return Err(tag.log(format!("Queue with code '{code}' already exists")));
    }
    call.state.provision_queue(&code, &name);
    Ok(())
}

fn queue_code(state: &State, tag: Tag<'_>, attribute: &str) -> Result<String, Logged> {
    let code = tag.attribute(attribute)?.text()?;
    if !state.workflows.has_queue(&code) {
        return Err(tag.log(format!("Queue with code '{code}' not found")));
    }
    Ok(code)
}

fn delete_queue(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = queue_code(call.state, tag, "code")?;
    call.state.delete_queue(&code);
    Ok(())
}

fn add_workflow(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let enabled = tag.required("Enabled")?.flag()?;
    let name = tag.required("Name")?.filled()?;
    if call.state.workflows.find(&name).is_some() {
        return Err(tag.log(format!("Workflow with name '{name}' already exists")));
    }
    let patience = read_patience(tag)?;
    let mut triggers = read_list(required_child(tag, "Triggers")?, "Please specify at least one trigger", |trigger| {
        trigger.expect_name("Trigger")?;
        one_of(trigger.attribute("event")?, Trigger::NAMED)
    })?;
    let list = required_child(tag, "Actions")?;
    let mut actions =
        read_list(list, "Please specify at least one action", |action| read_action(call.state, list, action))?;
    let conditions = tag.child("Condition").into_iter().flat_map(Tag::children).map(read_condition);
    let conditions = conditions.collect::<Result<_, _>>()?;
    // The server saves the workflow, then each trigger, then the actions, and a unique index stops it at a repeat.
    let repeat = (0..triggers.len()).find(|&at| triggers[..at].contains(&triggers[at]));
    if let Some(at) = repeat {
        triggers.truncate(at);
        actions.clear();
    }
    if !enabled {
        triggers.clear();
    }
    call.state.workflows.rules.push(Arc::new(Workflow { name, triggers, conditions, patience, actions }));
    match repeat {
        Some(_) => Err(tag.log_error(&Refusal::duplicate("MER-UTIL-ORWF-00071", "OWFWorkflowTriggers_1"))),
        None => Ok(()),
    }
}

fn delete_workflow(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let name = tag.attribute("name")?.text()?;
    let at =
        call.state.workflows.find(&name).ok_or_else(|| tag.log(format!("Workflow with name '{name}' not found")))?;
    call.state.workflows.delete(at);
    Ok(())
}

/// Reads each child of a list that may not be empty.
fn read_list<'a, T>(
    list: Tag<'a>,
    if_empty: &str,
    read: impl Fn(Tag<'a>) -> Result<T, Logged>,
) -> Result<Vec<T>, Logged> {
    let all = list.children().map(read).collect::<Result<Vec<T>, Logged>>()?;
    if all.is_empty() { Err(list.log(if_empty)) } else { Ok(all) }
}

fn read_patience(tag: Tag<'_>) -> Result<Option<Patience>, Logged> {
    let Some(wait) = tag.child("WaitUntilTrue") else {
        return Ok(None);
    };
    if !tag.required("WaitUntilTrue")?.flag()? {
        return Ok(None);
    }
    let seconds = |name, least: u8, kind| match wait.attribute(name)?.text()?.parse::<u32>() {
        Ok(minutes) if minutes >= least.into() => Ok(i64::from(minutes) * SECONDS_PER_MINUTE),
        _ => Err(tag.log(format!("Invalid value of WaitUntilTrue '{name}': Please enter a {kind} number"))),
    };
    Ok(Some(Patience { interval: seconds("interval", 0, "non-negative")?, limit: seconds("maximum", 1, "positive")? }))
}

fn read_condition(tag: Tag<'_>) -> Result<Condition, Logged> {
    if tag.is("ConditionGroup") {
        let join = one_of(tag.attribute("operator")?, [("AND", Join::And), ("OR", Join::Or)])?;
        return Ok(Condition::Group(join, read_list(tag, "Group must contain at least one child", read_condition)?));
    }
    if !tag.is("ConditionArrayGroup") {
        tag.expect_name("ConditionExpression")?;
    }
    let field = tag.attribute("field")?.text()?;
    let operator = tag.attribute("operator")?;
    if field.is_empty() {
        return Err(tag.log("Field cannot be empty"));
    }
    if tag.is("ConditionExpression") {
        let value = tag.optional_attribute("value").map(Field::text).transpose()?.unwrap_or_default();
        return Ok(Condition::Expression { field, operator: one_of(operator, Operator::NAMED)?, value });
    }
    let pick = match operator.text()?.to_uppercase().as_str() {
        "ALL" => Pick::All,
        "ANY" => Pick::Any,
        "FIRST" => Pick::Nth(1),
        "LAST" => Pick::Last,
        digits => match digits.parse() {
            Ok(position @ 1..) => Pick::Nth(position),
            _ => return Err(tag.log("operator must be one of: ALL,ANY,FIRST,LAST,[1-N]")),
        },
    };
    let conditions = read_list(tag, "List Condition must contain at least one child", read_condition)?;
    Ok(Condition::Elements { field, pick, conditions })
}

fn read_action(state: &State, list: Tag<'_>, tag: Tag<'_>) -> Result<Action, Logged> {
    Ok(match tag.name().to_lowercase().as_str() {
        "addtoqueue" => Action::AddToQueue(queue_code(state, tag, "queue")?),
        "movetoqueue" => Action::MoveToQueue(queue_code(state, tag, "queue")?),
        "removefromqueue" => Action::RemoveFromQueue(queue_code(state, tag, "queue")?),
        "removefromallqueues" => Action::RemoveFromAllQueues,
        "note_add" if tag.value().is_empty() => return Err(list.log("The value of Note_Add may not be blank")),
        "note_add" => Action::AddNote(tag.value()),
        "customfield_set" => Action::SetCustomField {
            module: field_module(state, tag)?,
            code: tag.attribute("field")?.text()?,
            value: tag.value(),
        },
        "webhook" => Action::Webhook(read_webhook(state, tag)?),
        "payment" => Action::Settle(read_settlement(tag)?, read_notes(tag)?),
        "void" => Action::Void(read_notes(tag)?),
        _ => return Err(tag.log("Unknown tag")),
    })
}

/// An attribute that is off unless it is given.
fn is_on(tag: Tag<'_>, name: &'static str) -> Result<bool, Logged> {
    tag.optional_attribute(name).map_or(Ok(false), Field::flag)
}

fn read_notes(tag: Tag<'_>) -> Result<Notes, Logged> {
    Ok(if is_on(tag, "add_notes")? { Notes::Added } else { Notes::None })
}

fn read_settlement(tag: Tag<'_>) -> Result<Settlement, Logged> {
    const SCOPES: [(&str, CaptureScope); 3] = [
        ("all", CaptureScope::All),
        ("created_shipments", CaptureScope::InShipments),
        ("shipped_shipments", CaptureScope::Shipped),
    ];
    const REFUNDABLE: [(&str, ChargeKind); 5] = [
        ("refund_shipping_charges", ChargeKind::Shipping),
        ("refund_handling_charges", ChargeKind::Handling),
        ("refund_payment_charges", ChargeKind::Payment),
        ("refund_tax_charges", ChargeKind::Tax),
        ("refund_other_charges", ChargeKind::Other),
    ];
    let mut settlement = Settlement {
        captures: is_on(tag, "capture_enabled")?,
        refunds: is_on(tag, "refund_enabled")?,
        scope: one_of(tag.attribute("capture_includes")?, SCOPES)?,
        waits_for_returns: one_of(
            tag.attribute("refund_includes")?,
            [("created_returns", false), ("received_returns", true)],
        )?,
        prorates: is_on(tag, "prorate_discounts")?,
        charges_first: true,
        within: Decimal::ZERO,
        refunded_charges: Vec::new(),
    };
    for (name, kind) in REFUNDABLE {
        if is_on(tag, name)? {
            settlement.refunded_charges.push(kind);
        }
    }
    if settlement.scope != CaptureScope::All {
        settlement.charges_first =
            one_of(tag.attribute("capture_nontax_charges")?, [("first", true), ("last", false)])?;
        settlement.within =
            tag.optional_attribute("capture_dollars_within").map_or(Ok(Decimal::ZERO), Field::amount)?;
        if settlement.within < Decimal::ZERO {
            return Err(tag.log("Please enter a non-negative number"));
        }
    }
    Ok(settlement)
}

fn read_webhook(state: &State, tag: Tag<'_>) -> Result<Webhook, Logged> {
    let method = one_of(tag.attribute("method")?, [("GET", Method::Get), ("POST", Method::Post)])?;
    let url = tag.attribute("url")?.text()?;
    if url.is_empty() {
        return Err(tag.log("Please specify a valid URL"));
    }
    let refuse = || tag.log("The sandbox calls only http:// addresses on loopback, such as http://127.0.0.1:8080/");
    let target = Target::parse(&url).ok_or_else(refuse)?;
    let mut credentials = None;
    if let Some(named) = tag.child("Credentials") {
        let (at, _) = find_credentials(state, tag, &named.attribute("descrip")?.text()?)?;
        credentials = Some(at);
    }
    Ok(Webhook { method, target, credentials })
}

fn described<'a>(state: &'a State, description: &str) -> Option<(usize, &'a Credentials)> {
    let mut all = state.workflows.credentials.iter().enumerate().filter_map(|(at, slot)| Some((at, slot.as_ref()?)));
    all.find(|(_, credentials)| credentials.description.eq_ignore_ascii_case(description))
}

fn find_credentials(state: &State, tag: Tag<'_>, description: &str) -> Result<(usize, Credentials), Logged> {
    let missing = || tag.log(format!("Authentication Credentials with description '{description}' not found"));
    described(state, description).map(|(at, credentials)| (at, credentials.clone())).ok_or_else(missing)
}

/// Puts credentials at a position, which for new ones is past the end.
fn save_credentials(state: &mut State, tag: Tag<'_>, at: usize, credentials: Credentials) -> Result<(), Logged> {
    if let Some((_, other)) = described(state, &credentials.description).filter(|&(other_at, _)| other_at != at) {
        return Err(tag.log(format!("Credentials with the description '{}' already exists", other.description)));
    }
    match state.workflows.credentials.get_mut(at) {
        Some(slot) => *slot = Some(credentials),
        None => state.workflows.credentials.push(Some(credentials)),
    }
    Ok(())
}

fn add_credentials(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let description = tag.required("Description")?.at_most(LONGEST_NAME)?;
    tag.required("Type")?.choice(&["Basic"])?;
    let data = required_child(tag, "AuthenticationData")?;
    let username = data.required("Username")?.filled()?;
    let password = data.optional("Password", Field::text)?.unwrap_or_default();
    let end = call.state.workflows.credentials.len();
    save_credentials(call.state, tag, end, Credentials { description, username, password })
}

fn update_credentials(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let (at, mut credentials) = find_credentials(call.state, tag, &tag.attribute("descrip")?.text()?)?;
    let description = tag.optional("Description", |text| text.at_most(LONGEST_NAME))?;
    credentials.description = description.unwrap_or(credentials.description);
    tag.optional("Type", |kind| kind.choice(&["Basic"]))?;
    if let Some(data) = tag.child("AuthenticationData") {
        credentials.username = data.optional("Username", Field::filled)?.unwrap_or(credentials.username);
        credentials.password = data.optional("Password", Field::text)?.unwrap_or(credentials.password);
    }
    save_credentials(call.state, tag, at, credentials)
}

fn delete_credentials(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let (at, _) = find_credentials(call.state, tag, &tag.attribute("descrip")?.text()?)?;
    let mut actions = call.state.workflows.rules.iter().flat_map(|workflow| &workflow.actions);
    if actions.any(|action| matches!(action, Action::Webhook(webhook) if webhook.credentials == Some(at))) {
        return Err(tag.log("Credentials are in use by one or more workflows and cannot be deleted"));
    }
    call.state.workflows.credentials[at] = None;
    Ok(())
}
