//! Tags that the store would carry out in part, or with a result that no later tag could undo.

use miva_functions::Function;
use miva_functions::provision::*;

use crate::support::{assert_says, xml};

fn workflow(name: &str, triggers: &[WorkflowTrigger]) -> WorkflowAdd {
    WorkflowAdd::new(name, triggers.to_vec(), [WorkflowAction::remove_from_all_queues()])
}

#[test]
fn a_repeated_trigger_or_date_is_sent_once() {
    use WorkflowTrigger::{ItemCreated, OrderCreated};
    let once = r#"<Triggers><Trigger event="order_created"/><Trigger event="orderitem_created"/></Triggers>"#;
    assert_says(xml(&workflow("W", &[OrderCreated, ItemCreated, OrderCreated])), once);

    let twice = SubscriptionSchedule::dates([SubscriptionDate::new(7, 1), SubscriptionDate::new(7, 1)]);
    assert_eq!(xml(&ProductSubscriptionTermAdd::new("TEE", "July", twice)).matches("<Date ").count(), 1);
}

#[test]
fn a_stored_request_with_a_repeated_trigger_opens_and_sends_it_once() {
    let stored = r#"{"miva":{"version":1,"tag":"Module:orderworkflow:Workflow_Add","params":[{"Name":"W"},
        {"Triggers":["order_created","order_created"]},{"Actions":[[{"remove_from_all_queues":true}]]}]}}"#;
    let read: WorkflowAdd = serde_json::from_str(stored).unwrap();
    assert_eq!(xml(&read).matches("<Trigger ").count(), 1);
}

#[test]
#[expect(deprecated)]
fn a_line_cannot_ship_both_whole_and_in_part() {
    let ship = |lines: [ShipmentLine; 3]| OrderShipmentAdd::new(7, "S", ShipmentContents::lines(lines)).body_preview();
    let whole = ShipmentLine::new;
    let part = |id| ShipmentLine::new(id).quantity(1);
    for lines in [[whole(11), whole(12), part(11)], [part(11), whole(12), whole(11)]] {
        assert_eq!(ship(lines).unwrap_err().field(), "contents.lines[2]");
    }
    // The store adds these up rightly.
    ship([part(11), part(11), whole(12)]).unwrap();
    ship([whole(11), whole(11), part(12)]).unwrap();
}

#[test]
fn a_name_that_no_later_tag_could_look_up_is_refused() {
    for name in [" lead", "trail\n", "a\0b"] {
        let refusals = [
            workflow(name, &[WorkflowTrigger::OrderCreated]).body_preview(),
            AuthenticationCredentialsAdd::new(name, "miva", "pw").body_preview(),
            AuthenticationCredentialsUpdate::new("ERP").new_description(name).body_preview(),
            ProductSubscriptionTermAdd::new("TEE", name, SubscriptionSchedule::daily()).body_preview(),
            ProductSubscriptionTermUpdate::new("TEE", "Daily").new_description(name).body_preview(),
        ];
        for refusal in refusals {
            assert!(["Name", "Description"].contains(&refusal.unwrap_err().field()), "{name:?}");
        }
    }
}
