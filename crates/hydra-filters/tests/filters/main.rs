//! Tests of the filters and the planner.
#![cfg(feature = "encoder")]

mod kernels;
mod oracle;
mod params;
mod plans;
