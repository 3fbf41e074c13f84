//! A mirror's state, as lines and in a file.

use std::fs;
use std::path::Path;

use temp_dir::TempDir;

use super::*;

#[tokio::test]
async fn saving_costs_as_much_as_what_changed_and_the_lines_stay_bounded() {
    let sandbox = old_shop(1..=500).await;
    let (client, mut state, mut saved) = (client(&sandbox), State::default(), Saved::default());
    let mirror = Mirror::new(products(250)).compare_every(Duration::MAX).overlap(Duration::ZERO);
    let mut whole_lines = 0;
    for round in 0..300 {
        let handler = async |batch: Changes<Product>| {
            assert!(batch.replaces_state || batch.state.len() < 250 + 20 * batch.changed.len(), "{}", batch.state);
            whole_lines += usize::from(batch.replaces_state);
            saved.store(&batch);
            Ok(())
        };
        mirror.run(&client, &mut state, handler).await.unwrap();
        rename(&sandbox, 1, &format!("Name {round}"));
        sandbox.store().advance_time(HOUR);
    }
    assert_eq!(whole_lines, 2);
    assert_eq!(saved.run(&mirror.compare_every(Duration::ZERO), &sandbox).await, [1]);
}

#[tokio::test]
async fn lines_that_are_damaged_lost_or_out_of_order_are_refused() {
    let sandbox = old_shop(1..=7).await;
    let mut saved = Saved::default();
    saved.run(&mirror(), &sandbox).await;
    let [first, second, third, ..] = &saved.0[..] else { panic!("{:?}", saved.0) };
    let damaged = &second.replacen("rows=4", "rows=5", 1);
    for (lines, place) in
        [(vec![second], 1), (vec![first, third], 2), (vec![first, second, second], 3), (vec![first, damaged], 2)]
    {
        let error = State::from_lines(lines).unwrap_err().to_string();
        assert!(error.starts_with(&format!("line {place} of the mirror's state")), "{error}");
    }
    // Lines that a whole one has replaced do no harm.
    State::from_lines([first, second, first, second]).unwrap();
}

async fn run_on(file: &Path, sandbox: &Sandbox, fails: bool) -> Vec<i64> {
    let mut ids = Vec::new();
    let handler = async |batch: Changes<Product>| {
        ids.extend(batch.changed.iter().map(HasId::id).chain(batch.deleted.iter().map(|id| -id)));
        if fails { Err("killed after storing".into()) } else { Ok(()) }
    };
    assert_eq!(mirror().run(&client(sandbox), &mut State::open(file).unwrap(), handler).await.is_err(), fails);
    ids
}

#[tokio::test]
async fn a_file_holds_a_batch_in_doubt_before_it_is_handed_over() {
    let (sandbox, folder) = (old_shop(1..=2).await, TempDir::new().unwrap());
    let file = folder.child("state");
    rename(&sandbox, 1, "A");
    assert_eq!(run_on(&file, &sandbox, false).await, [1, 2]);
    rename(&sandbox, 1, "B");
    add_product(sandbox.store(), 3);
    assert_eq!(run_on(&file, &sandbox, true).await, [1, 3]);
    rename(&sandbox, 1, "A");
    sandbox.store().remove(Kind::Product, 3);
    assert_eq!(run_on(&file, &sandbox, false).await, [1, -3]);
}

#[tokio::test]
async fn a_file_outlasts_a_crash_in_mid_line_and_an_editor_but_not_losing_its_end() {
    let (sandbox, folder) = (old_shop(1..=4).await, TempDir::new().unwrap());
    let file = folder.child("state");
    run_on(&file, &sandbox, false).await;
    let good = fs::read_to_string(&file).unwrap();
    let harmless = [
        format!("{good}miva-mirror/1 foll"),
        format!("\u{FEFF}{}", good.replace('\n', "\r\n")),
        good.trim().to_owned(),
    ];
    rename(&sandbox, 2, "Renamed");
    for text in harmless {
        fs::write(&file, text).unwrap();
        assert_eq!(run_on(&file, &sandbox, false).await, [2]);
        assert_eq!(run_on(&file, &sandbox, false).await, list([]));
    }
    for cut in 0..good.trim().len() {
        fs::write(&file, &good[..cut]).unwrap();
        let error = State::open(&file).unwrap_err().to_string();
        assert!(error.contains("damaged") && error.contains(file.to_str().unwrap()), "{error}");
    }
    fs::File::create(&file).unwrap().set_len((1 << 30) + 1).unwrap();
    assert!(State::open(&file).unwrap_err().to_string().contains("1024 MiB"));
}

#[test]
fn one_run_at_a_time_has_a_file() {
    let folder = TempDir::new().unwrap();
    let first = State::open(folder.child("state")).unwrap();
    let error = State::open(folder.path().join(".").join("state")).unwrap_err();
    assert!(error.to_string().contains("another run"), "{error}");
    drop(first);
    State::open(folder.child("state")).unwrap();
}

/// Never rewrite that file: users hold such files. `sync` wrote it for products 1 to 8 of another store, less 5.
#[tokio::test]
async fn version_1_of_the_file_and_of_its_lines_opens() {
    const STORED: &str = include_str!("version_1.state");
    let folder = TempDir::new().unwrap();
    fs::write(folder.child("state"), STORED).unwrap();
    let sandbox = old_shop(1..=4).await;
    for state in [State::open(folder.child("state")), State::from_lines(STORED.lines().skip(1))] {
        let mut deleted = Vec::new();
        let handler = async |batch: Changes<Product>| {
            deleted.extend(batch.deleted);
            Ok(())
        };
        mirror().adopt().run(&client(&sandbox), &mut state.unwrap(), handler).await.unwrap();
        assert_eq!(deleted, [6, 7, 8]);
    }
}
