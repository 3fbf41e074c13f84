//! The values that a stored form is made of, and how they pass through any serde format.

use std::fmt;

use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use crate::request::Invalid;

/// Not `serde_json::Value`, which drops a repeated key, and whose numbers show a private marker to other formats
/// once any crate of the build turns on `arbitrary_precision`.
pub(crate) enum Tree {
    Bool(bool),
    Int(i64),
    Text(String),
    List(Vec<Tree>),
    Object(Vec<(String, Tree)>),
    /// A float, a null or the like. Whoever wants the value refuses it, and can say where it stands.
    Unusable,
}

impl Tree {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub fn object(members: Vec<(&str, Self)>) -> Self {
        Self::Object(members.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
    }

    /// An object of one member.
    pub fn entry(key: &str, value: Self) -> Self {
        Self::object(vec![(key, value)])
    }

    pub fn depth(&self) -> usize {
        match self {
            Self::List(items) => 1 + items.iter().map(Self::depth).max().unwrap_or(0),
            Self::Object(members) => 1 + members.iter().map(|(_, value)| value.depth()).max().unwrap_or(0),
            _ => 0,
        }
    }

    pub fn as_bool(&self) -> Result<bool, Invalid> {
        match self {
            Self::Bool(flag) => Ok(*flag),
            _ => Err(Invalid::here("must be true or false")),
        }
    }

    pub fn as_int(&self) -> Result<i64, Invalid> {
        match self {
            Self::Int(int) => Ok(*int),
            _ => Err(Invalid::here("must be a whole number of at most 64 bits")),
        }
    }

    pub fn as_text(&self) -> Result<&str, Invalid> {
        match self {
            Self::Text(text) => Ok(text),
            _ => Err(Invalid::here("must be text")),
        }
    }

    pub fn as_list(&self) -> Result<&[Self], Invalid> {
        match self {
            Self::List(items) => Ok(items),
            _ => Err(Invalid::here("must be a list")),
        }
    }

    pub fn as_entry(&self) -> Result<(&str, &Self), Invalid> {
        match self {
            Self::Object(members) if members.len() == 1 => Ok((&members[0].0, &members[0].1)),
            _ => Err(Invalid::here("must be an object with one key")),
        }
    }

    pub fn as_entries(&self) -> Result<Vec<(&str, &Self)>, Invalid> {
        let entries = self.as_list().and_then(|items| items.iter().map(Self::as_entry).collect());
        entries.map_err(|_| Invalid::here("must be a list of objects with one key each"))
    }

    /// The value, if this is an object that has `key` and no other.
    pub fn only(&self, key: &str) -> Option<&Self> {
        let (found, value) = self.as_entry().ok()?;
        (found == key).then_some(value)
    }
}

/// A binary format may not describe itself, and then cannot be asked what comes next. So it gets JSON text.
pub(super) fn serialize_portably<S: Serializer>(tree: &Tree, out: S) -> Result<S::Ok, S::Error> {
    if out.is_human_readable() {
        return tree.serialize(out);
    }
    out.serialize_str(&serde_json::to_string(tree).map_err(ser::Error::custom)?)
}

/// The buffer behind `tag`, `untagged` and `flatten` always calls itself human-readable, so text can come either way.
pub(super) fn deserialize_portably<'de, D: Deserializer<'de>>(stored: D) -> Result<Tree, D::Error> {
    let tree = match stored.is_human_readable() {
        true => Tree::deserialize(stored)?,
        false => stored.deserialize_string(TreeVisitor)?,
    };
    match tree {
        Tree::Text(json) => serde_json::from_str(&json).map_err(de::Error::custom),
        tree => Ok(tree),
    }
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bool(flag) => out.serialize_bool(*flag),
            Self::Int(int) => out.serialize_i64(*int),
            Self::Text(text) => out.serialize_str(text),
            Self::List(items) => out.collect_seq(items),
            Self::Object(members) => out.collect_map(members.iter().map(|(key, value)| (key, value))),
            Self::Unusable => out.serialize_unit(),
        }
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(stored: D) -> Result<Self, D::Error> {
        stored.deserialize_any(TreeVisitor)
    }
}

struct TreeVisitor;

impl<'de> Visitor<'de> for TreeVisitor {
    type Value = Tree;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a stored request")
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Tree, E> {
        Ok(Tree::Bool(flag))
    }

    fn visit_i64<E>(self, int: i64) -> Result<Tree, E> {
        Ok(Tree::Int(int))
    }

    fn visit_u64<E>(self, int: u64) -> Result<Tree, E> {
        Ok(i64::try_from(int).map_or(Tree::Unusable, Tree::Int))
    }

    fn visit_f64<E>(self, _: f64) -> Result<Tree, E> {
        Ok(Tree::Unusable)
    }

    fn visit_unit<E>(self) -> Result<Tree, E> {
        Ok(Tree::Unusable)
    }

    fn visit_str<E>(self, text: &str) -> Result<Tree, E> {
        Ok(Tree::text(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut stored: A) -> Result<Tree, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = stored.next_element()? {
            items.push(item);
        }
        Ok(Tree::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut stored: A) -> Result<Tree, A::Error> {
        let mut members = Vec::new();
        while let Some(member) = stored.next_entry()? {
            members.push(member);
        }
        Ok(Tree::Object(members))
    }
}
