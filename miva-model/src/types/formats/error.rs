//! Takes the refused value out of serde's own messages. It may be a secret, or a whole request that was encoded twice.

use serde::de::Error;

/// How serde starts the messages in which it quotes a value, as in `invalid type: string "…", expected a map`.
const QUOTING: [&str; 3] = ["invalid type: ", "invalid value: ", "unknown variant "];

/// A format may word the error before any visitor sees the value, as serde_json does, so only the text can be mended.
/// Other errors pass as they are, with their kind and place.
pub fn without_value<E: Error>(error: E) -> E {
    let message = error.to_string();
    let Some(start) = QUOTING.iter().filter_map(|words| message.find(words)).min() else { return error };
    let complaint = &message[start..];
    let found = complaint.split(['"', '`', ',']).next().unwrap_or_default().trim_end();
    // The value may hold these words too, but what follows it does not.
    match complaint.rsplit_once(", expected ") {
        Some((_, expected)) => E::custom(format_args!("{found}, expected {expected}")),
        None => E::custom(found),
    }
}
