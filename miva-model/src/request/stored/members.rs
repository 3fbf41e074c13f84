//! Reads a stored object key by key, so that no key goes unread.

use super::Tree;
use crate::request::Invalid;

pub(crate) struct Members<'a> {
    unread: Vec<&'a (String, Tree)>,
    asked: Vec<&'static str>,
}

impl<'a> Members<'a> {
    pub fn of(tree: &'a Tree) -> Result<Self, Invalid> {
        match tree {
            Tree::Object(members) => Ok(Self { unread: members.iter().collect(), asked: Vec::new() }),
            _ => Err(Invalid::here("must be an object")),
        }
    }

    pub fn take<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(&'a Tree) -> Result<T, Invalid>,
    ) -> Result<Option<T>, Invalid> {
        self.asked.push(key);
        let Some(at) = self.unread.iter().position(|(unread, _)| unread == key) else { return Ok(None) };
        let (_, value) = self.unread.remove(at);
        read(value).map(Some).map_err(|invalid| invalid.within(key))
    }

    pub fn require<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(&'a Tree) -> Result<T, Invalid>,
    ) -> Result<T, Invalid> {
        self.take(key, read)?.ok_or_else(|| Invalid::new(key, "is missing"))
    }

    /// Refuses the keys that are left: a misspelled `filter` would otherwise select every row.
    pub fn finish(self) -> Result<(), Invalid> {
        match self.unread.first() {
            None => Ok(()),
            Some((key, _)) if self.asked.contains(&key.as_str()) => Err(Invalid::new(key, "is given twice")),
            Some((key, _)) => Err(Invalid::unknown("key", key, self.asked)),
        }
    }
}
