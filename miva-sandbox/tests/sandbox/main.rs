//! Drives the sandbox over HTTP, with a client that shares no code with ours.

mod auth;
mod binary;
mod catalog;
mod client;
mod clock;
mod faults;
mod filters;
mod multicall;
mod orders;
mod samples;
mod seeding;
mod strict;
