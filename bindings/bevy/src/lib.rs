//! Serves a Hydra pack as an asset source of Bevy.
//!
//! Register it before `DefaultPlugins`, or whatever else adds Bevy's `AssetPlugin`:
//!
//! ```no_run
//! # use bevy_app::App;
//! # use bevy_asset::{AssetApp, AssetPlugin, io::AssetSourceId};
//! # #[allow(non_snake_case)]
//! # let DefaultPlugins = AssetPlugin::default();
//! let pack = hydra_bevy::Pack::open("game.pack")?;
//! App::new().register_asset_source(AssetSourceId::Default, pack.into()).add_plugins(DefaultPlugins).run();
//! # Ok::<(), hydra_bevy::Error>(())
//! ```

mod source;

use hydra::pack::Reader;
use std::io::{self, Cursor, Read, Seek};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use hydra::{Error, Result};

/// A pack that Bevy can load from: an [`AssetReader`](bevy_asset::io::AssetReader) that converts into an
/// [`AssetSourceBuilder`](bevy_asset::io::AssetSourceBuilder).
///
/// Loads decode side by side, each on the thread that Bevy runs it on. Clones share the pack.
#[derive(Clone)]
pub struct Pack(Arc<Readers>);

trait Input: Read + Seek + Send {}
impl<T: Read + Seek + Send> Input for T {}

type PackReader = Reader<Box<dyn Input>>;

struct Readers {
    open: Box<dyn Fn() -> io::Result<Box<dyn Input>> + Send + Sync>,
    /// The one that was used last is last, since it may hold the next asset's chunk.
    idle: Mutex<Vec<PackReader>>,
}

impl Pack {
    /// Opens the pack at `path`, and fails if it is none. A relative path starts where Bevy looks for its folder
    /// `assets`: at `BEVY_ASSET_ROOT`, or else the package under `cargo run`, or else the program's folder.
    ///
    /// The file is opened again for each load that overlaps the others, so it must stay in place.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        let path = bevy_asset::io::file::FileAssetReader::get_base_path().join(path);
        Self::from_opener(move || {
            std::fs::File::open(&path)
                .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))
        })
    }

    /// Takes a pack in memory, such as one from `include_bytes!`, a download or a mapped file.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        let bytes = Shared(Arc::new(bytes));
        Self::from_opener(move || Ok(Cursor::new(bytes.clone())))
    }

    /// Takes a pack from anywhere else. `open` is called now, and again for each load that overlaps the others. Each
    /// call must give the same bytes, with a position of their own.
    pub fn from_opener<R: Read + Seek + Send + 'static>(
        open: impl Fn() -> io::Result<R> + Send + Sync + 'static,
    ) -> Result<Self> {
        let readers = Readers { open: Box::new(move || Ok(Box::new(open()?))), idle: Mutex::default() };
        let pack = Self(Arc::new(readers));
        pack.with_reader(|_| Ok(()))?;
        Ok(pack)
    }

    /// Lends `work` a reader of its own, with no lock held.
    fn with_reader<T>(&self, work: impl FnOnce(&mut PackReader) -> Result<T>) -> Result<T> {
        let idle = self.idle().pop();
        let mut reader = match idle {
            Some(reader) => reader,
            None => Reader::new((self.0.open)()?)?,
        };
        let result = work(&mut reader);
        self.idle().push(reader);
        result
    }

    fn idle(&self) -> MutexGuard<'_, Vec<PackReader>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for Pack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pack").finish_non_exhaustive()
    }
}

#[derive(Clone)]
struct Shared(Arc<dyn AsRef<[u8]> + Send + Sync>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        (*self.0).as_ref()
    }
}
