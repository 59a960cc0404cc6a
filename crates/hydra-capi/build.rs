//! Gives the shared library a SONAME.

use std::env;

fn main() {
    // Cargo makes no file of a versioned name, so a program that links in its folder must ask for the plain one.
    println!("cargo::rerun-if-env-changed=HYDRA_SONAME");
    let soname = env::var("HYDRA_SONAME").ok().filter(|name| !name.is_empty());
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux" || system == "android") || soname.is_some()
    {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{}", soname.as_deref().unwrap_or("libhydra_capi.so"));
    }
}
