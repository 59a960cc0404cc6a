//! What changes when a stream is a terminal.

use crate::sandbox::{Outcome, Sandbox};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use std::fs::File;
use std::io::Read;
use std::process::Command;

/// Runs `command` with the stream that `attach` sets on a new terminal, and returns what the terminal showed.
fn on_terminal(mut command: Command, attach: fn(&mut Command, File) -> &mut Command) -> (Outcome, String) {
    let controller = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&controller).and_then(|()| unlockpt(&controller)).unwrap();
    let name = ptsname(&controller, Vec::new()).unwrap().into_string().unwrap();
    let terminal = File::options().read(true).write(true).open(name).unwrap();
    let child = attach(command.env("TERM", "xterm"), terminal).spawn().unwrap();
    drop(command);
    let (mut controller, mut shown) = (File::from(controller), Vec::new());
    // Reading ends with an error once the command has closed its side.
    let _ = controller.read_to_end(&mut shown);
    (Outcome(child.wait_with_output().unwrap()), String::from_utf8_lossy(&shown).into_owned())
}

#[test]
fn compressed_bytes_go_to_a_terminal_only_by_force() {
    let dir = Sandbox::new();
    let (outcome, shown) = on_terminal(dir.command("c -c a"), Command::stdout);
    outcome.exits(1, "not written to a terminal");
    assert_eq!(shown, "");
    let (outcome, shown) = on_terminal(dir.command("c -c -f a"), Command::stdout);
    outcome.ok();
    assert!(shown.contains("HYD"));
}

#[test]
fn nobody_is_left_waiting_to_type_compressed_bytes() {
    let dir = Sandbox::new();
    on_terminal(dir.command("d"), Command::stdin).0.exits(1, "cannot come from a terminal");
    on_terminal(dir.command(""), Command::stdin).0.exits(2, "");
}

#[test]
fn a_wrong_argument_cannot_steer_the_terminal() {
    let (outcome, shown) = on_terminal(Sandbox::new().command("c --bad\x1b[2J\x07"), Command::stderr);
    outcome.exits(2, "");
    assert!(shown.contains("--bad") && !shown.contains(['\x1b', '\x07']), "{shown:?}");
}

#[test]
fn a_terminal_gets_a_bar_and_a_closing_line_unless_quiet() {
    let dir = Sandbox::new();
    let (outcome, shown) = on_terminal(dir.command("c --codecs zstd a"), Command::stderr);
    outcome.ok();
    for part in ["compressing [", "1 file: 40.00 kB -> ", "ratio ", "modeled decode ", " MB/s; zstd 100.0%"] {
        assert!(shown.contains(part), "{part:?} is not in {shown:?}");
    }
    assert!(on_terminal(dir.command("t a.hyd"), Command::stderr).1.contains("1 file intact: 40.00 kB"));
    for arguments in ["c -q -f a", "d -q -f a.hyd", "t -q a.hyd"] {
        assert_eq!(on_terminal(dir.command(arguments), Command::stderr).1, "");
    }
}
