//! A mirror that goes on until it is stopped.

use miva_functions::job::Control;
use miva_sandbox::Fault;
use tokio::sync::mpsc::{self, UnboundedReceiver};
use tokio::task::JoinHandle;

use super::*;

/// Spawns it, as a service would, and gives the names that it stores.
fn follow(
    mirror: Mirror<ProductListLoadQuery>,
    sandbox: &Sandbox,
) -> (JoinHandle<Result<(), MirrorError>>, UnboundedReceiver<String>) {
    let (stored, names) = mpsc::unbounded_channel();
    let client = client(sandbox);
    let task = tokio::spawn(async move {
        let handler = async move |batch: Changes<Product>| {
            batch.changed.into_iter().try_for_each(|product| stored.send(product.name))?;
            Ok(())
        };
        mirror.run(&client, &mut State::default(), handler).await
    });
    (task, names)
}

#[tokio::test]
async fn a_waking_cuts_the_wait_short_and_a_stop_ends_it() {
    let (sandbox, control) = (old_shop([1]).await, Control::new());
    let (task, mut names) = follow(mirror().follow(Duration::MAX).control(&control), &sandbox);
    names.recv().await.unwrap();
    rename(&sandbox, 1, "Woken");
    control.wake();
    assert_eq!(names.recv().await.unwrap(), "Woken");
    control.stop();
    task.await.unwrap().unwrap();
}

#[tokio::test]
async fn an_offline_store_is_waited_out_and_a_refusal_is_not() {
    let sandbox = old_shop([1]).await;
    rename(&sandbox, 1, "Back");
    for _ in 0..5 {
        sandbox.inject(Fault::Offline);
    }
    let (task, mut names) = follow(mirror().follow(Duration::from_millis(10)), &sandbox);
    assert_eq!(names.recv().await.unwrap(), "Back");
    sandbox.script_always("ProductList_Load_Query", Reply::error("access_denied", "Token is disabled"));
    assert!(matches!(task.await.unwrap(), Err(MirrorError::Store(_))));
}

#[tokio::test]
async fn a_stop_does_not_wait_for_a_slow_store() {
    let (sandbox, control) = (old_shop([1]).await, Control::new());
    sandbox.inject_always(Fault::Delay(HOUR));
    let (task, _names) = follow(mirror().follow(HOUR).control(&control), &sandbox);
    tokio::time::sleep(Duration::from_millis(50)).await;
    control.stop();
    tokio::time::timeout(Duration::from_secs(20), task).await.unwrap().unwrap().unwrap();
}
