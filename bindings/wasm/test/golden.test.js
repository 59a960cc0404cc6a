// Every golden file, with the build that this engine gets. TIER says which that must be.
import assert from "node:assert/strict";
import { test } from "node:test";
import { decompress, openPack } from "hydra-compress";
import { assertFails, collect, fixture, golden, sha256, streamed, wasmFile } from "./support.js";

/** These break a rule only in the list of groups, or across pages, which a loader of single files does not read. */
const UNREAD_FAULTS = /^(checksum-list|list-.*|root-(entry-count|first-name|page-order)|name-file-and-folder)$/;

async function flattened(bytes) {
    const [pack, parts] = [await openPack(bytes), []];
    const entries = await collect(pack.entries());
    for (const { kind, size, name } of entries) {
        parts.push(Buffer.from(`${["file", "executable", "folder"].indexOf(kind)} ${size} ${name}\n`));
        if (kind !== "folder") parts.push(await pack.read(name));
    }
    return [String(entries.length), sha256(Buffer.concat(parts))];
}

test("it picks the build, and loads the codecs only for a file that needs them", async (t) => {
    const compile = t.mock.method(WebAssembly, "compile");
    const loaded = () => compile.mock.calls.map((call) => sha256(call.arguments[0]));
    const [main, codecs] = ["main", "codecs"].map((name) =>
        sha256(wasmFile(`${name}-${process.env.TIER ?? "simd"}.wasm`)),
    );
    const native = ["encoded-splitlz", "encoded-preset", "encoded-bc7"].map((name) => fixture(`valid/${name}`));
    await Promise.all(native.flatMap((bytes) => [decompress(bytes), streamed(bytes, 100)]));
    await flattened(fixture("packs/example"));
    await assertFails(decompress(fixture("valid/encoded-zstd").fill(0, 50, 60)), "checksum");
    assert.deepEqual(loaded(), [main]);
    await Promise.all(["zstd", "dense"].map((name) => decompress(fixture(`valid/encoded-${name}`))));
    assert.deepEqual(loaded(), [main, codecs]);
});

for (const [how, decode] of [
    ["at once", decompress],
    ["in a stream", (bytes, options) => streamed(bytes, Math.ceil(bytes.length / 300), options)],
]) {
    test(`the valid files decode ${how}`, async () => {
        for (const { name, bytes, base, expected } of [...golden("valid"), ...golden("based")]) {
            const raw = await decode(bytes, { base });
            assert.deepEqual([String(raw.length), sha256(raw)], expected, name);
        }
    });

    test(`the invalid files are refused ${how}, each for its cause`, async () => {
        for (const { bytes, base, expected } of [...golden("invalid"), ...golden("invalid-based")]) {
            await assertFails(decode(bytes, { base }), ...expected);
        }
    });
}

test("the valid packs list and load", async () => {
    for (const { name, bytes, expected } of golden("packs")) assert.deepEqual(await flattened(bytes), expected, name);
});

test("the invalid packs are refused, each for its cause", async () => {
    for (const { name, bytes, expected } of golden("invalid-packs").filter(({ name }) => !UNREAD_FAULTS.test(name))) {
        // The list of groups would show this one first.
        await assertFails(flattened(bytes), expected[0], name === "chunks-swapped" ? "not those" : expected[1]);
    }
});
