import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { crc32 } from "node:zlib";
import { decompress, openPack } from "hydra-compress";
import * as support from "./support.js";

const { assertBytes, assertFails, fixture, golden, hydra, noise, sha256, streamed, text } = support;

/** A frame whose one chunk claims 64 MiB, and holds a raw block of one byte. */
function forged(isChecksumRight) {
    const chunk = Buffer.from([0x80, 0x80, 0x80, 0x20, 2, 0, 0x61]);
    const checksum = Buffer.alloc(4);
    if (isChecksumRight) checksum.writeUInt32LE(crc32(chunk));
    return Buffer.concat([Buffer.from("\x8fHYD\x10", "latin1"), chunk, checksum, Buffer.from([16])]);
}

test("a forged size allocates nothing if the checksum is wrong, and otherwise one chunk", async (t) => {
    const instantiate = t.mock.method(WebAssembly, "instantiate");
    const gibibyte = (isChecksumRight) => Buffer.concat(Array(16).fill(forged(isChecksumRight)));
    await assertFails(decompress(gibibyte(false)), "checksum");
    const { memory } = (await instantiate.mock.calls[0].result).exports;
    assert.ok(memory.buffer.byteLength < 4 << 20);
    await assertFails(decompress(gibibyte(true)), "corrupt");
    assert.ok(memory.buffer.byteLength < 68 << 20);
    assert.ok(process.memoryUsage().arrayBuffers < 100 << 20);
});

test("it reads what the command writes with no flags", async () => {
    const readme = readFileSync(join(process.env.HYDRA_ROOT, "README.md"));
    const long = Buffer.concat([...Array(40).fill(text(230_000, 1)), noise(100_000, 2)]);
    for (const raw of [Buffer.alloc(0), readme.subarray(0, 300), readme, support.wasmFile("main-simd.wasm"), long]) {
        const decoded = await decompress(hydra(["c"], raw));
        assertBytes(decoded, raw);
        assert.equal(decoded.buffer.byteLength, raw.length);
    }
});

test("it takes every kind of buffer, and nothing else", async () => {
    const bytes = new Uint8Array(fixture("valid/frame-example"));
    const inside = new DataView(Uint8Array.of(1, ...bytes, 2).buffer, 1, bytes.length);
    const [shared, foreign] = [
        new SharedArrayBuffer(bytes.length),
        runInNewContext(`new ArrayBuffer(${bytes.length})`),
    ];
    for (const buffer of [shared, foreign]) new Uint8Array(buffer).set(bytes);
    for (const input of [bytes.buffer, inside, shared, foreign])
        assertBytes(await decompress(input), Buffer.from("aaaaahi"));
    for (const input of ["text", 7, [1], null, undefined])
        await assert.rejects(decompress(input), /must be a Uint8Array/);
});

test("the output has a limit", async () => {
    const bytes = fixture("valid/encoded-chunks");
    assert.equal((await decompress(bytes, { maxOutputSize: 3500 })).length, 3500);
    await assertFails(decompress(bytes, { maxOutputSize: 3499 }), "too-large", "maxOutputSize allows 3499");
    await assertFails(decompress(Buffer.concat(Array(17).fill(fixture("valid/chunk-longest")))), "too-large");
    for (const maxOutputSize of [NaN, -1, "1k", null])
        await assert.rejects(decompress(bytes, { maxOutputSize }), RangeError);
});

test("a wrong kind of file is named", async () => {
    await assertFails(decompress(Buffer.from([0x1f, 0x8b, 8, 0])), "not-hydra", "gzip");
    await assertFails(decompress(fixture("packs/example")), "is-pack", "openPack");
    await assertFails(openPack(fixture("valid/frame-example")), "not-pack", "decompress");
});

test("a base serves its own call alone, in either module", async () => {
    const [old, path] = [noise(50_000, 3), join(support.scratchFolder(), "old")];
    writeFileSync(path, old);
    const raw = Buffer.concat([old, text(20_000, 4)]);
    for (const codecs of ["native", "zstd"]) {
        const patch = hydra(["c", "--patch-from", path, "--codecs", codecs], raw);
        assertBytes(await decompress(patch, { base: old }), raw);
        await assertFails(decompress(patch), "needs-base", "missing base");
        await assertFails(decompress(patch, { base: raw }), "needs-base", "wrong base");
    }
});

test("calls and streams at the same time, good and bad, leave each other alone", async () => {
    const small = ({ expected }) => !(Number(expected[0]) > 300_000);
    const jobs = ["based", "invalid", "valid"]
        .flatMap(golden)
        .filter(small)
        .flatMap(({ name, bytes, base, expected }) =>
            [decompress(bytes, { base }), streamed(bytes, Math.ceil(bytes.length / 20), { base })].map(async (job) => {
                assert.equal(
                    await job.then(
                        (raw) => sha256(raw),
                        (error) => error.code,
                    ),
                    expected[isNaN(expected[0]) ? 0 : 1],
                    name,
                );
            }),
        );
    await Promise.all(jobs);
});

test("no damaged byte goes unnoticed", async () => {
    for (const name of ["encoded-chunks", "encoded-zstd"]) {
        for (let at = 0, { length } = fixture(`valid/${name}`); at < length; at += 3) {
            const bytes = fixture(`valid/${name}`);
            bytes[at] ^= 1 << (at % 8);
            await assert.rejects(
                decompress(bytes),
                (error) => error.name === "HydraError" && error.code !== "internal",
            );
        }
    }
});
