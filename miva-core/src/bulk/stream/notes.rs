//! Takes from each row's JSON what a change feed needs besides the decoded row, while the page is being read.

use miva_model::record::{RowObserver, scalar};

use crate::bulk::digest::{RowDigester, ShortDigest};

/// The keys that the notes are taken from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NotedKeys {
    /// The update time, which the digest leaves out.
    pub stamp: Option<&'static str>,
    pub time: Option<&'static str>,
    /// The id of a row of another list.
    pub owner: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub(crate) struct RowNote {
    pub digest: ShortDigest,
    /// In Unix seconds.
    pub time: Option<i64>,
    pub owner: Option<i64>,
}

/// Most rows have the keys of the row before, so those are decoded, sorted and searched only when they differ.
pub(super) struct NoteTaker {
    pub notes: Vec<RowNote>,
    wanted: NotedKeys,
    digester: RowDigester,
    /// The members of the last row, each as far as its colon.
    heads: Vec<String>,
    time_place: Option<usize>,
    owner_place: Option<usize>,
}

impl NoteTaker {
    pub fn new(wanted: NotedKeys) -> Self {
        let digester = RowDigester::new(wanted.stamp);
        Self { notes: Vec::new(), wanted, digester, heads: Vec::new(), time_place: None, owner_place: None }
    }

    fn learn_keys(&mut self, members: &[&str]) {
        let (heads, keys): (_, Vec<String>) = members.iter().map(|member| head_and_key(member)).unzip();
        let place_of = |wanted: Option<&str>| keys.iter().rposition(|key| Some(key.as_str()) == wanted);
        self.heads = heads;
        self.time_place = place_of(self.wanted.time);
        self.owner_place = place_of(self.wanted.owner);
        self.digester.expect(&keys);
    }
}

impl RowObserver for NoteTaker {
    fn see_row(&mut self, members: &mut [&str]) {
        let has_head = |(member, head): (&&str, &String)| member.starts_with(head.as_str());
        if members.len() != self.heads.len() || !members.iter().zip(&self.heads).all(has_head) {
            self.learn_keys(members);
        }
        for (member, head) in members.iter_mut().zip(&self.heads) {
            *member = member[head.len()..].trim_ascii_start();
        }
        let values = &*members;
        self.notes.push(RowNote {
            digest: self.digester.digest(values),
            time: self.time_place.and_then(|place| scalar::time(values[place])).map(|time| time.as_second()),
            owner: self.owner_place.and_then(|place| scalar::int(values[place])),
        });
    }
}

/// The text of a member as far as its colon, and the key that it spells.
fn head_and_key(member: &str) -> (String, String) {
    let mut strings = serde_json::Deserializer::from_str(member).into_iter();
    let key = strings.next().and_then(Result::ok).unwrap_or_default();
    let value =
        member.get(strings.byte_offset()..).and_then(|rest| rest.split_once(':')).map_or("", |(_, value)| value);
    (member[..member.len() - value.len()].to_owned(), key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_digest_depends_on_no_order_layout_escape_or_stamp() {
        // The start of what `sha256sum` gives for `a:[{"x":1}],b:"two words",`.
        let expected = ShortDigest(0xf524_9871_32d1_cecf);
        let mut taker = NoteTaker::new(NotedKeys { stamp: Some("edited"), time: Some("edited"), owner: None });
        let rows: [&[&str]; 4] = [
            &[r#""a":[{"x":1}]"#, r#""b":"two words""#, r#""edited":1"#],
            &[r#""a": [ {"x": 1, "edited": 9} ]"#, r#""b":"two words""#, r#""edited":2"#],
            &[r#" "edited" : 3"#, r#""\u0062":"two words""#, r#""a":[{"dt_updated":9,"x":1}]"#],
            &[r#""b":"earlier""#, r#""a":[{"x":1}]"#, r#""b":"two words""#, r#""edited":4"#, r#""dt_updated":9"#],
        ];
        rows.iter().for_each(|row| taker.see_row(&mut row.to_vec()));
        taker.see_row(&mut [r#""a":[{"x":1}]"#, r#""b":"twowords""#]);

        let noted: Vec<_> = taker.notes.iter().map(|note| (note.digest == expected, note.time)).collect();
        assert_eq!(noted, [(true, Some(1)), (true, Some(2)), (true, Some(3)), (true, Some(4)), (false, None)]);
    }
}
