//! The causes behind `access_denied`, which the server tells apart only by message.

/// Why a store answered `access_denied`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Denial {
    /// The token or SSH user is unknown, barred from this address, or has no right to the function.
    Credentials,
    /// The signature does not match the body.
    InvalidSignature,
    /// The token requires a signature, and none was sent.
    SignatureRequired,
    /// The token requires a timestamp, and none was sent.
    TimestampRequired,
    /// The timestamp is too far from the store's clock.
    TimestampOutsideWindow,
    /// The request did not arrive as JSON.
    InvalidContentType,
    /// The request did not arrive as a POST.
    InvalidMethod,
    /// The store does not know this kind of authentication.
    UnrecognizedAuthorization,
    /// The function is not granted to the token.
    FunctionNotGranted,
    /// The function needs a token that requires a signature.
    TokenMustRequireSignature,
    /// The function needs a token that requires a timestamp.
    TokenMustRequireTimestamp,
    /// The token is disabled.
    TokenDisabled,
    /// A message that this version does not know; [`ApiError::message`](crate::ApiError::message) has it.
    Unlisted,
    /// The function needs an API token, and the request was signed with SSH.
    TokenRequired,
}

impl Denial {
    pub(super) fn of(message: &str) -> Self {
        match message.trim().trim_end_matches('.').to_ascii_lowercase().as_str() {
            "access denied" => Self::Credentials,
            "invalid request signature" => Self::InvalidSignature,
            "timestamp requires request signature" | "token requires request signature" => Self::SignatureRequired,
            "missing required timestamp" => Self::TimestampRequired,
            "timestamp outside configured window" => Self::TimestampOutsideWindow,
            "invalid request content type" => Self::InvalidContentType,
            "invalid request method" => Self::InvalidMethod,
            "unrecognized authorization type" => Self::UnrecognizedAuthorization,
            "function not assigned to token" => Self::FunctionNotGranted,
            "token does not require signature" => Self::TokenMustRequireSignature,
            "token does not require timestamp" => Self::TokenMustRequireTimestamp,
            "token is disabled" | "api token is disabled" => Self::TokenDisabled,
            _ => Self::Unlisted,
        }
    }

    /// What to change, mostly in the Miva admin.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Credentials => {
                "In the Miva admin, under Users > API Tokens, check the token, that its allowed IP addresses include \
                 this machine, and that it may call this function. For SSH, check that the user has this public key \
                 and is not locked out, expired or due to change password."
            }
            Self::InvalidSignature => {
                "Copy the token's signing key from the Miva admin (Users > API Tokens) into MIVA_SIGNING_KEY again, or \
                 for SSH check the user's public key. A proxy that changes the body also breaks the signature."
            }
            Self::SignatureRequired => {
                "The token requires signed requests: copy its signing key from the Miva admin (Users > API Tokens) \
                 into MIVA_SIGNING_KEY."
            }
            Self::TimestampRequired => {
                "Let the client send timestamps, or stop requiring them for this token in the Miva admin \
                 (Users > API Tokens)."
            }
            Self::TimestampOutsideWindow => {
                "Set this machine's clock, or widen the token's timestamp window in the Miva admin (Users > API Tokens)."
            }
            Self::InvalidContentType => {
                "Something on the way changed the Content-Type header; check any proxy. No admin setting affects this."
            }
            Self::InvalidMethod => {
                "A redirect on the way turned the POST into a GET. Use the store's secure URL exactly as the Miva admin \
                 has it, with or without www."
            }
            Self::UnrecognizedAuthorization => {
                "This store does not take this kind of authentication; SSH needs Miva 10. Create a token in the Miva \
                 admin (Users > API Tokens) and use that."
            }
            Self::FunctionNotGranted => {
                "In the Miva admin, under Users > API Tokens, add this function by name to the token's functions, for \
                 this store or, if it is a domain-level one, for the domain."
            }
            Self::TokenMustRequireSignature => {
                "In the Miva admin, under Users > API Tokens, edit the token to require a signature."
            }
            Self::TokenMustRequireTimestamp => {
                "In the Miva admin, under Users > API Tokens, edit the token to require a timestamp."
            }
            Self::TokenDisabled => "Enable the token in the Miva admin, under Users > API Tokens.",
            Self::TokenRequired => {
                "SSH cannot call this function: provisioning needs an API token that is granted it by name, and that \
                 requires a signature and a timestamp. Call it from a client with such a token and no SSH key."
            }
            Self::Unlisted => "Check the token's settings in the Miva admin, under Users > API Tokens.",
        }
    }
}
