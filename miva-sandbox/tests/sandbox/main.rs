//! Drives the sandbox over HTTP, with a client that shares no code with ours.

mod attributes;
mod auth;
mod binary;
mod catalog;
mod client;
mod clock;
mod customers;
mod faults;
mod filters;
mod multicall;
mod order_edits;
mod orders;
mod payments;
mod provisioning;
mod records;
mod samples;
mod searches;
mod seeding;
mod shipping;
mod stamps;
mod storefront;
mod strict;
mod workflows;
