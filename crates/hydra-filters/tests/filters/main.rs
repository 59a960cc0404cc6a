//! Tests of the filters and the planner.
#![cfg(feature = "encoder")]

mod params;
mod plans;
