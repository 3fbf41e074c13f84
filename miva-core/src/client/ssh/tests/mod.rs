//! Keys come from the real `ssh-keygen` and `openssl`, and `openssl` judges the signatures.

#[cfg(unix)]
mod agent;
#[cfg(unix)]
mod faulty_agent;
mod formats;
mod mutation;
mod refusals;
mod tools;
