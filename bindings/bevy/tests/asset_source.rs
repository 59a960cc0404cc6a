//! Loads from packs through Bevy's asset server, with no window.

use bevy_app::{App, TaskPoolPlugin};
use bevy_asset::io::{AssetReader, AssetReaderError, AssetSourceId, Reader};
use bevy_asset::{
    Asset, AssetApp, AssetLoadError, AssetLoader, AssetMode, AssetPlugin, AssetServer, Assets, Handle, LoadContext,
    LoadState,
};
use bevy_reflect::TypePath;
use futures_lite::{StreamExt, future::block_on};
use hydra_bevy::{Error, Pack};
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(120);
const META: &str = r#"(meta_format_version: "1.0", asset: Load(loader: "asset_source::TextLoader", settings: true))"#;

#[derive(Asset, TypePath)]
struct Text(String);

#[derive(TypePath)]
struct TextLoader;

impl AssetLoader for TextLoader {
    type Asset = Text;
    /// Whether to use capitals.
    type Settings = bool;
    type Error = io::Error;

    async fn load(&self, reader: &mut dyn Reader, capitals: &bool, _: &mut LoadContext<'_>) -> io::Result<Text> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let text = String::from_utf8(bytes).map_err(io::Error::other)?;
        Ok(Text(if *capitals { text.to_uppercase() } else { text }))
    }

    fn extensions(&self) -> &[&str] {
        &["txt"]
    }
}

/// It takes several chunks.
fn story() -> String {
    (0..600).map(|page| format!("Page {page}. ")).collect()
}

fn packed() -> Vec<u8> {
    let mut builder =
        hydra::pack::Builder::new(&hydra::Options::default().level(1).chunk_size(2048)).shared_chunk_size(2048);
    builder.add_bytes("story.txt", story().into_bytes()).unwrap();
    builder.add_folder("maps/empty").unwrap();
    for (name, text) in [
        ("maps/town.txt", "town"),
        ("maps/sign.txt", "keep out"),
        ("maps/sign.txt.meta", META),
        ("maps/.hidden.txt", "hidden"),
        ("maps/caves/bats.txt", "bats"),
        ("maps/caves/höhle.txt", ""),
        ("maps2/other.txt", "other"),
    ] {
        builder.add_bytes(name, text.as_bytes()).unwrap();
    }
    let mut pack = Vec::new();
    builder.write(&mut pack).unwrap();
    pack
}

fn app(id: impl Into<AssetSourceId<'static>>, pack: Pack, mode: AssetMode) -> (App, AssetServer) {
    let mut app = App::new();
    app.register_asset_source(id, pack.into())
        .add_plugins((TaskPoolPlugin::default(), AssetPlugin { mode, ..AssetPlugin::default() }))
        .init_asset::<Text>()
        .register_asset_loader(TextLoader);
    let server = app.world().resource::<AssetServer>().clone();
    (app, server)
}

fn loaded<'a, A: Asset>(app: &'a mut App, handle: &Handle<A>) -> Result<&'a A, Arc<AssetLoadError>> {
    let (server, start) = (app.world().resource::<AssetServer>().clone(), Instant::now());
    while !server.is_loaded_with_dependencies(handle) {
        if let LoadState::Failed(error) = server.load_state(handle) {
            return Err(error);
        }
        assert!(start.elapsed() < PATIENCE, "the load never ends");
        app.update();
    }
    Ok(app.world().resource::<Assets<A>>().get(handle).unwrap())
}

fn read(pack: &Pack, path: &str) -> Result<Vec<u8>, AssetReaderError> {
    let mut bytes = Vec::new();
    block_on(block_on(pack.read(path.as_ref()))?.read_to_end(&mut bytes))?;
    Ok(bytes)
}

#[test]
fn the_server_loads_assets_with_the_settings_in_their_meta_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.pack");
    std::fs::write(&path, packed()).unwrap();
    let (mut app, server) = app(AssetSourceId::Default, Pack::open(path).unwrap(), AssetMode::Unprocessed);
    for (name, text) in [("story.txt", &story()[..]), ("maps/town.txt", "town"), ("maps/sign.txt", "KEEP OUT")] {
        assert_eq!(loaded(&mut app, &server.load::<Text>(name.to_owned())).unwrap().0, text);
    }
    let error = loaded(&mut app, &server.load::<Text>("maps/city.txt")).err().unwrap();
    assert!(matches!(&*error, AssetLoadError::AssetReaderError(AssetReaderError::NotFound(_))), "{error}");
}

#[test]
fn a_named_source_serves_processed_assets() {
    let (mut app, server) = app("dlc", Pack::from_bytes(packed()).unwrap(), AssetMode::Processed);
    assert_eq!(loaded(&mut app, &server.load::<Text>("dlc://maps/sign.txt")).unwrap().0, "KEEP OUT");
}

#[test]
fn the_server_loads_a_folder() {
    let (mut app, server) = app(AssetSourceId::Default, Pack::from_bytes(packed()).unwrap(), AssetMode::Unprocessed);
    let handles = loaded(&mut app, &server.load_folder("maps")).unwrap().handles.clone();
    let assets = app.world().resource::<Assets<Text>>();
    let texts: Vec<_> = handles.into_iter().map(|handle| &assets.get(&handle.typed()).unwrap().0[..]).collect();
    assert_eq!(texts, ["bats", "", "KEEP OUT", "town"]);
}

#[test]
fn paths_work_as_in_a_folder() {
    let pack = Pack::from_bytes(packed()).unwrap();
    let list =
        |path: &str| block_on(pack.read_directory(path.as_ref())).map(|paths| block_on(paths.collect::<Vec<_>>()));
    let is_folder = |path: &str| block_on(pack.is_directory(path.as_ref()));
    assert_eq!(list("").unwrap(), ["maps", "maps2", "story.txt"].map(PathBuf::from));
    assert_eq!(
        list("maps/").unwrap(),
        ["caves", "empty", "sign.txt", "town.txt"].map(|name| Path::new("maps").join(name))
    );
    assert!(list("maps/empty").unwrap().is_empty());
    assert_eq!(list("story.txt"), Err(io::Error::from(io::ErrorKind::NotADirectory).into()));
    assert_eq!(["", ".", "maps", "maps/empty"].map(is_folder), [const { Ok(true) }; 4]);
    assert_eq!(is_folder("story.txt"), Ok(false));
    assert_eq!(read(&pack, "./maps2/../maps//.hidden.txt").unwrap(), b"hidden");

    for path in ["map", "Story.txt", "../story.txt", "/story.txt", "story.txt/x", "aux.txt", &"long".repeat(2000)] {
        let not_found = Some(AssetReaderError::NotFound(path.into()));
        assert_eq!(read(&pack, path).err(), not_found);
        assert_eq!(list(path).err(), not_found);
        assert_eq!(is_folder(path).err(), not_found);
    }
}

#[test]
fn damage_fails_only_the_assets_that_it_hits() {
    let mut bytes = packed();
    let story = hydra::pack::Reader::new(Cursor::new(&bytes)).unwrap().find("story.txt").unwrap().unwrap();
    bytes[story.compressed_range().start as usize + 20] ^= 1;
    let (mut app, server) = app(AssetSourceId::Default, Pack::from_bytes(bytes).unwrap(), AssetMode::Unprocessed);
    let error = loaded(&mut app, &server.load::<Text>("story.txt")).err().unwrap();
    let AssetLoadError::AssetReaderError(AssetReaderError::Io(cause)) = &*error else { panic!("{error}") };
    assert!(matches!(cause.get_ref().unwrap().downcast_ref(), Some(Error::Checksum { .. })), "{cause}");
    assert_eq!(loaded(&mut app, &server.load::<Text>("maps/town.txt")).unwrap().0, "town");
}

#[test]
fn what_is_no_pack_is_refused_at_once() {
    let bytes = packed();
    assert!(Pack::from_bytes(bytes[..bytes.len() - 1].to_vec()).is_err());
    assert!(matches!(Pack::from_bytes([b'x'; 100]), Err(Error::NotHydra { .. })));
    assert!(Pack::open("absent.pack").unwrap_err().to_string().contains("absent.pack"));
}

/// Once `gate` is filled, the next read says that it has begun and waits to be let through.
struct Gated {
    bytes: Cursor<Vec<u8>>,
    gate: Arc<Mutex<Option<Gate>>>,
}

type Gate = (mpsc::Sender<()>, mpsc::Receiver<()>);

impl io::Read for Gated {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let gate = self.gate.lock().unwrap().take();
        if let Some((begun, through)) = gate {
            begun.send(()).unwrap();
            through.recv_timeout(PATIENCE).expect("the other load waits for this one");
        }
        self.bytes.read(buffer)
    }
}

impl io::Seek for Gated {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

#[test]
fn a_slow_load_holds_up_no_other_and_readers_are_reused() {
    let (gate, opened) = (Arc::new(Mutex::new(None)), Arc::new(AtomicUsize::new(0)));
    let (bytes, shared_gate, count) = (packed(), gate.clone(), opened.clone());
    let pack = Pack::from_opener(move || {
        count.fetch_add(1, Ordering::Relaxed);
        Ok(Gated { bytes: Cursor::new(bytes.clone()), gate: shared_gate.clone() })
    });
    let (pack, (begun, has_begun), (let_through, through)) = (pack.unwrap(), mpsc::channel(), mpsc::channel());
    *gate.lock().unwrap() = Some((begun, through));
    std::thread::scope(|scope| {
        let slow = scope.spawn(|| read(&pack, "story.txt"));
        has_begun.recv_timeout(PATIENCE).unwrap();
        assert_eq!(read(&pack, "maps/town.txt").unwrap(), b"town");
        let_through.send(()).unwrap();
        assert_eq!(slow.join().unwrap().unwrap(), story().as_bytes());
    });
    assert_eq!(read(&pack, "maps2/other.txt").unwrap(), b"other");
    assert_eq!(opened.load(Ordering::Relaxed), 2);
}
