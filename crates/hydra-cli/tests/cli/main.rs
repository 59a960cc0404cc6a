//! Runs the built command as a user would, each test in a folder of its own.

mod damage;
mod files;
mod measuring;
mod sandbox;
#[cfg(unix)]
mod terminal;
mod tuning;
#[cfg(unix)]
mod unix;
