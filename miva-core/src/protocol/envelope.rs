//! What surrounds a call's parameters: the function, the store and the time.
//!
//! ```text
//! {"Function":"Product_Update","Store_Code":"PS",  "Product_ID":7  ,"Miva_Request_Timestamp":1700000000}
//!  `----------------- address -----------------´   `parameters-´   `---------------- seal -------------´
//! ```
//!
//! A module's function is addressed as `"Function":"Module"`, with `Module_Code` and `Module_Function`. The address is
//! written once for each call, and the seal afresh for each attempt.

use std::io::Write;

use miva_model::request::{Invalid, Writer, body};

const TIMESTAMP: &str = ",\"Miva_Request_Timestamp\":";
const LONGEST_INTEGER: usize = "-9223372036854775808".len();

/// The most that [`seal`] adds.
pub(crate) const SEAL_BYTES: usize = "{}".len() + TIMESTAMP.len() + LONGEST_INTEGER;

/// Writes the members that say which function to run, and in which store; a domain-level function has none.
///
/// It gives the keys that a module's function takes up beside the usual ones, and that no parameter may have.
pub(crate) fn address(out: &mut Writer, name: &str, store: Option<&str>) -> Result<&'static [&'static str], Invalid> {
    let module_keys = body::write_function(out, name)?;
    if let Some(code) = store {
        out.raw(",\"Store_Code\":");
        out.text(code);
    }
    Ok(module_keys)
}

/// Makes JSON members into the body that is signed and sent. `timestamp` is in Unix seconds.
pub(crate) fn seal(members: &[u8], timestamp: Option<i64>) -> Vec<u8> {
    let mut body = Vec::with_capacity(members.len() + SEAL_BYTES);
    body.push(b'{');
    body.extend_from_slice(members);
    if let Some(seconds) = timestamp {
        body.extend_from_slice(TIMESTAMP.as_bytes());
        // Writing to a Vec cannot fail.
        let _ = write!(body, "{seconds}");
    }
    body.push(b'}');
    body
}
