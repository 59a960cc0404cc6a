//! The golden packs.

use hydra::pack::Builder;
use hydra_samples::Sample;
use hydra_tests::forge::{DEFLATE, RUN, chunk, frame, last_block, plain_chunk};
use hydra_tests::forge_pack::{Parts, Row, empty, file, varied};

pub fn each_valid(add: &mut dyn FnMut(&str, Vec<u8>)) {
    add("example", Parts::new(&[vec![plain_chunk(b"hi")]], &[vec![file("a/hi", 0, 0, 2), empty("a/void", 2)]]).seal());
    add("empty", Parts::default().seal());
    add("varied", varied().seal());
    let odd = [" ", "...", "1:2", "a b/ab:c", "com", "com10", "console", "line\nfeed", "x/.hidden", "日本語"];
    add("odd-names", Parts::of_names(&odd).seal());
    add("longest-name", Parts::of_names(&["ab/".repeat(1365) + "c"]).seal());
    add("fullest-page", Parts::new(&[], &[(0..1024).map(|number| empty(format!("{number:04}"), 0)).collect()]).seal());
    let overlapping = vec![file("a", 1, 2, 3), file("b", 1, 0, 4), file("c", 1, 0, 6), file("d", 0, 0, 1)];
    let stored_block = last_block(DEFLATE, b"\x01\x06\x00\xf9\xffabcdef");
    let groups = [vec![plain_chunk(b"x")], vec![chunk(6, &stored_block)], vec![plain_chunk(b"unused")]];
    add("overlaps-and-an-unused-group", Parts::new(&groups, &[overlapping]).seal());
    // More groups than a page remembers ends for, each used again.
    let groups: Vec<_> = (0..20).map(|number| vec![plain_chunk(&[number, 100 + number, 200 + number])]).collect();
    let rows = (0..60).map(|number| file(format!("{number:02}"), number % 20, number as u64 / 20, 1));
    add("many-groups", Parts::new(&groups, &[rows.collect()]).seal());

    let (mut builder, mut pack) = (Builder::new(&hydra::Options::default().chunk_size(2048)), Vec::new());
    for number in 0..1100 {
        builder
            .add_bytes(&format!("maps/{}/{number}.txt", number % 7), format!("tile {}", number % 300).into_bytes())
            .unwrap();
    }
    builder.add_executable("run", Sample::X86.generate(5000, 1)).and(builder.add_folder("saves")).unwrap();
    builder.write(&mut pack).unwrap();
    add("encoded", pack);
}

pub fn each_invalid(add: &mut dyn FnMut(&str, &str, Vec<u8>)) {
    let (good, changed) = (varied().seal(), |change: &dyn Fn(&mut Parts)| {
        let mut parts = varied();
        change(&mut parts);
        parts.seal()
    });
    let (list_start, pages_start) = (5 + varied().groups.len(), 5 + varied().groups.len() + varied().list.len() + 4);
    let flipped = |at: usize| [&good[..at], &[!good[at]], &good[at + 1..]].concat();
    add("stream", "not-pack not a pack", frame(0x10, &[0]));
    add("version", "unsupported format version 2", [&good[..4], &[0x23], &good[5..]].concat());
    add("truncated", "corrupt no pack ends here", good[..good.len() - 1].to_vec());
    add("followed", "corrupt no pack ends here", good.repeat(2));
    add("checksum-chunk", "checksum wrong checksum", flipped(10));
    add("checksum-list", "checksum wrong checksum", flipped(list_start + 10));
    add("checksum-page", "checksum wrong checksum", flipped(pages_start + 10));
    add("checksum-root", "checksum wrong checksum", flipped(good.len() - 48));

    for (name, index, value) in [
        ("list", 0, 4),
        ("pages", 1, 1 << 40),
        ("root", 2, u64::MAX),
        ("page-count", 3, 1 << 60),
        ("entry-count", 4, 1 << 60),
    ] {
        add(
            &format!("trailer-{name}"),
            "corrupt no pack ends here",
            varied().seal_with(|_, fields| fields[index] = value),
        );
    }
    add("root-entry-count", "corrupt root", changed(&|parts| parts.entry_count += 1));
    add("root-first-name", "corrupt root", changed(&|parts| parts.pages[1].first_name.push(b'!')));
    add("root-page-order", "corrupt root", changed(&|parts| parts.pages.swap(1, 2)));
    add("root-page-end", "corrupt root", varied().seal_with(|root, _| root[7] = 1));
    add("root-name-end", "corrupt root", varied().seal_with(|root, _| root[15] = 1));
    add("root-left-over", "corrupt root", varied().seal_with(|root, _| root.push(b'z')));

    add("list-empty-group", "corrupt list of groups", changed(&|parts| parts.list.insert(0, 0)));
    add(
        "list-chunk-count",
        "corrupt list of groups",
        changed(&|parts| drop(parts.list.splice(..1, [0xff, 0xff, 0xff, 0x7f]))),
    );
    add("list-short", "corrupt list of groups", changed(&|parts| parts.groups.push(0)));
    add("list-left-over", "corrupt list of groups", changed(&|parts| parts.list.push(0)));
    let first_len = plain_chunk(b"grassstonewater").bytes.len();
    let swapped = |parts: &mut Parts| parts.groups[first_len..][..14 + 11].rotate_left(14);
    add("chunks-swapped", "corrupt not the one", changed(&swapped));

    add("page-no-entry", "corrupt page", changed(&|parts| parts.pages[1].names.clear()));
    add("page-name-unended", "corrupt page", changed(&|parts| parts.pages[1].names.truncate(10)));
    add("page-first-shares", "corrupt page", changed(&|parts| parts.pages[1].names[0] = 1));
    add("page-numbers-left-over", "corrupt page", changed(&|parts| parts.pages[1].numbers.push(0)));
    add("page-places-left-over", "corrupt page", changed(&|parts| parts.pages[1].places.push([0; 4])));
    add("page-place-missing", "corrupt page", changed(&|parts| parts.pages[1].places.clear()));
    add("page-place-number", "corrupt page", changed(&|parts| parts.pages[1].numbers[2] = 1));
    let heavy: Vec<_> = (0..529).map(|number| format!("{number:0100}")).collect();
    add("page-heavy", "corrupt too long", Parts::of_names(&heavy).seal());
    let shares_less = |parts: &mut Parts| drop(parts.pages[0].names.splice(3..4, *b"\0a"));
    add("page-shares-too-little", "corrupt do not ascend", changed(&shares_less));
    add("place-beyond-groups", "corrupt page", changed(&|parts| parts.pages[1].places[0][1] = 1 << 50));
    add("place-raw-length", "corrupt not those", changed(&|parts| parts.pages[1].places[0][2] = 1 << 50));
    add("place-check", "corrupt not those", changed(&|parts| parts.pages[1].places[0][3] ^= 1));

    let groups = [vec![plain_chunk(b"hi")], vec![chunk(9, &last_block(RUN, b"x")); 2]];
    let one = |row| Parts::new(&groups, &[vec![row]]).seal();
    add("entry-kind", "unsupported kind of entry 3", one(empty("a", 3)));
    add("entry-folder-size", "corrupt page", one(Row { kind: 2, ..file("a", 0, 0, 2) }));
    add("entry-beyond-group", "corrupt page", one(file("a", 0, 1, 2)));
    add("entry-huge", "corrupt page", one(file("a", 0, 0, 1 << 60)));
    add("entry-part-of-chunks", "corrupt not those", one(file("a", 1, 0, 9)));

    let long = "a".repeat(4097);
    let names: [(&str, &str, &[&[u8]]); 16] = [
        ("parent", "`..`", &[b"../a"]),
        ("parent-inside", "`..`", &[b"a/../../b"]),
        ("dot", "`.`", &[b"a/./b"]),
        ("empty", "do not ascend", &[b""]),
        ("empty-part", "empty", &[b"a//b"]),
        ("last-slash", "empty", &[b"a/"]),
        ("absolute", "absolute", &[b"/a"]),
        ("drive", "drive", &[b"C:a"]),
        ("backslash", "backslash", &[b"..\\a"]),
        ("device", "device", &[b"a/Nul .txt"]),
        ("device-port", "device", &["lpt²/a".as_bytes()]),
        ("not-utf8", "UTF-8", &[b"a\xff"]),
        ("long", "too long", &[long.as_bytes()]),
        ("twice", "do not ascend", &[b"a", b"a"]),
        ("descending", "do not ascend", &[b"b", b"a"]),
        ("file-and-folder", "also a folder", &[b"a", b"a.b", b"a/b"]),
    ];
    for (name, words, names) in names {
        add(&format!("name-{name}"), &format!("corrupt {words}"), Parts::of_names(names).seal());
    }
}
