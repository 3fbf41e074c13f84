/// What the payment gateway does with one authorization, capture, refund or void.
/// See [`Sandbox::script_gateway`](crate::Sandbox::script_gateway).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gateway {
    /// The payment is made, as it is when nothing is scripted. Holds a place in a sequence.
    Approve,
    /// No money moves, and the call is refused with the error code `payment_declined`.
    Decline,
    /// No money moves, and the web server gives up on the request with status 504.
    TimeOut,
    /// The payment is made, but only after the web server has given up on the request with status 504.
    ApproveTooLate,
}
