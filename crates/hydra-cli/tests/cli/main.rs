//! Runs the built command as a user would, each test in a folder of its own.

mod bases;
mod compat;
mod damage;
mod files;
mod habits;
#[cfg(target_os = "linux")]
mod limits;
mod measuring;
mod mirror;
mod packs;
#[cfg(unix)]
mod removal;
mod sandbox;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod streams;
#[cfg(unix)]
mod terminal;
mod tuning;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;
