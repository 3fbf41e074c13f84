//! Typed calls for every function of the Miva Merchant JSON API. Unofficial.
//!
//! ```no_run
//! use miva_functions::{Client, dec, product::*};
//!
//! # async fn example() -> Result<(), miva_functions::Error> {
//! let client = Client::from_env()?;
//! client.send(&ProductUpdate::new(ProductRef::code("TEE-01")).price(dec!(19.99))).await?;
//!
//! let query = ProductListLoadQuery::new().filter(ProductField::ACTIVE.is_true());
//! let mut products = client.stream(query);
//! while let Some(product) = products.try_next().await? {
//!     println!("{} {}", product.code, product.price);
//! }
//! # Ok(())
//! # }
//! ```
//!
//! Each module is one area of the API and one Cargo feature. To find a function, search for its name on the wire,
//! such as `Product_Update`. Start at [`Client`] for sending, and at [`Error`] for what a failure means. The modules
//! `queue`, [`mirror`], `parcel` and `webhook` are whole jobs.
//!
//! | Feature | Default | Gives |
//! |---|---|---|
//! | `all-areas` | yes | Every module. Without it, name those you need, such as `product` or `order`; each brings those it refers to. |
//! | `rustls` | yes | TLS through rustls |
//! | `native-tls` | no | TLS through the system's library; it wins if both are on |
//! | `ssh` | no | Signing with an admin user's RSA key or `ssh-agent` |
//! | `blocking` | no | `blocking::Client`, which needs no runtime and has iterators for streams; and each job's `…_blocking` |

mod generated;
mod held_file;
pub mod job;
pub mod mirror;
#[cfg(all(feature = "order_item", feature = "provision"))]
pub mod parcel;
#[cfg(feature = "orderworkflow")]
pub mod queue;
#[cfg(feature = "order")]
pub mod webhook;

#[allow(unused_imports, reason = "empty when no area's feature is on")]
pub use generated::*;
#[doc(inline)]
pub use miva_core::*;
