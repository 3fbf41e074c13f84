//! The length-prefixed `string` of RFC 4251, section 5.

/// Takes one string off the front of `input`.
pub(super) fn take_string<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (len, rest) = input.split_first_chunk()?;
    let (string, rest) = rest.split_at_checked(usize::try_from(u32::from_be_bytes(*len)).ok()?)?;
    *input = rest;
    Some(string)
}

/// Appends one string. Callers keep it far below 4 GiB.
pub(super) fn put_string(output: &mut Vec<u8>, string: &[u8]) {
    output.extend(u32::try_from(string.len()).unwrap_or(u32::MAX).to_be_bytes());
    output.extend(string);
}
