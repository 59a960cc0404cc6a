//! Finding a chunk's script. Its memory is that of a few chunks, and of the old file's [`Anchors`].

mod anchors;
mod covers;
mod script;
mod seeds;
mod window;

pub use anchors::Anchors;
pub use script::{Part, Script};
pub use window::OldFile;

use covers::{Cover, CoverFinder};
use hydra_search::Level;
use seeds::Seeds;
use std::io;
use window::Window;

/// One thread's reusable memory. No script depends on the chunks before it.
#[derive(Default)]
pub struct Differ {
    window: Window,
    seeds: Seeds,
    finder: CoverFinder,
    covers: Vec<Cover>,
}

impl Differ {
    /// Finds the covers of `chunk`.
    pub fn compare(&mut self, chunk: &[u8], old: &dyn OldFile, anchors: &Anchors, level: &Level) -> io::Result<()> {
        self.window.load(old, anchors.ranges_for(chunk))?;
        self.seeds.index(&self.window.bytes, level)?;
        self.finder.find(chunk, &self.window.bytes, &self.seeds, level, &mut self.covers);
        Ok(())
    }

    /// The bytes in those of the covers that are shorter than `len`.
    pub fn bytes_in_covers_below(&self, len: usize) -> usize {
        self.covers.iter().map(|cover| cover.range().len()).filter(|&own| own < len).sum()
    }

    /// Writes the script of the same `chunk`, without the covers that are shorter than `least`.
    pub fn write(&self, chunk: &[u8], least: usize, script: &mut Script) -> io::Result<()> {
        script.write(chunk, &self.window, self.covers.iter().filter(|cover| cover.range().len() >= least))
    }
}
