//! A temporary folder to run `hydra` in.

use hydra_samples::Sample;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

const HYDRA: &str = env!("CARGO_BIN_EXE_hydra");

pub fn text() -> Vec<u8> {
    Sample::Text.generate(40_000, 1)
}

pub fn packed(raw: &[u8]) -> Vec<u8> {
    hydra::compress(raw, &hydra::Options::default().chunk_size(16 << 10)).unwrap()
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// A folder that holds [`text`] as the file `a`.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("a", text());
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn unpack(&self, name: impl AsRef<Path>) -> Vec<u8> {
        hydra::decompress(&self.read(name)).unwrap()
    }

    /// All but the folders, hidden files too, sorted and joined by spaces.
    pub fn listing(&self) -> String {
        let entries = walkdir::WalkDir::new(self.0.path()).sort_by_file_name().into_iter().flatten();
        let name = |entry: walkdir::DirEntry| entry.path().strip_prefix(self.0.path()).unwrap().display().to_string();
        entries.filter(|entry| !entry.file_type().is_dir()).map(name).collect::<Vec<_>>().join(" ").replace('\\', "/")
    }

    /// `hydra` with `arguments`, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(HYDRA);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Outcome {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // The command may stop reading early.
            scope.spawn(move || stdin.write_all(input).is_ok());
            Outcome(child.wait_with_output().unwrap())
        })
    }
}

#[cfg(unix)]
impl Sandbox {
    /// A bash script with `hydra` on the path.
    pub fn bash(&self, script: &str) -> Command {
        let path = format!("{}:{}", Path::new(HYDRA).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut bash = Command::new("bash");
        bash.args(["-eo", "pipefail", "-c", script]).env("PATH", path).current_dir(self.0.path());
        bash
    }

    pub fn shell(&self, script: &str) -> Outcome {
        Outcome::of(&mut self.bash(script))
    }

    /// Like `shell`, but never as root, whom permissions and the limit on threads do not bind.
    pub fn unprivileged(&self, script: &str) -> Outcome {
        use std::os::unix::process::CommandExt;
        const NOBODY: u32 = 65534;
        if !rustix::process::geteuid().is_root() {
            return self.shell(script);
        }
        // The build's folder may be closed to others.
        let programs = tempfile::tempdir().unwrap();
        let copy = programs.path().display();
        self.shell(&format!("cp \"$(command -v hydra)\" '{copy}'; chown -R {NOBODY} . '{copy}'")).ok();
        Outcome::of(self.bash(&format!("PATH='{copy}':$PATH; {script}")).uid(NOBODY).gid(NOBODY))
    }

    /// Waits until a run has opened its output.
    pub fn await_temporary(&self) {
        let mut tries = (0..6000).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(10)));
        assert!(tries.any(|_| self.listing().contains(".hydra-")));
    }
}

#[must_use]
pub struct Outcome(pub Output);

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        Self(command.output().unwrap())
    }

    /// Checks the exit status and that standard error holds `message`, and returns standard error.
    #[track_caller]
    pub fn exits(&self, status: i32, message: &str) -> String {
        let stderr = String::from_utf8(self.0.stderr.clone()).unwrap();
        assert_eq!(self.0.status.code(), Some(status), "{stderr}");
        assert!(stderr.contains(message), "{message:?} is not in {stderr:?}");
        stderr
    }

    /// Checks for silent success, and returns standard output.
    #[track_caller]
    pub fn ok(self) -> Vec<u8> {
        assert_eq!(self.exits(0, ""), "");
        self.0.stdout
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.ok()).unwrap()
    }

    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_slice(&self.ok()).unwrap()
    }
}
