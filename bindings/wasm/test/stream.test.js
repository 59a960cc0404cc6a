import assert from "node:assert/strict";
import { Duplex, Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { decompress, DecompressStream } from "hydra-compress";
import { assertBytes, assertFails, collect, fixture, hydra, noise, streamed, text } from "./support.js";

const frames = Buffer.concat(
    ["frame-concatenated", "encoded-zstd", "encoded-chunks"].map((name) => fixture(`valid/${name}`)),
);

/** Gives `piece` for ever, and counts how often. */
function endless(piece) {
    const source = { pulls: 0, pull: (controller) => (source.pulls++, controller.enqueue(piece)) };
    source.cancelled = new Promise((resolve) => (source.cancel = resolve));
    return [source, new ReadableStream(source, { highWaterMark: 0 })];
}

test("it is a TransformStream, which Node's own streams take", async () => {
    assert.ok(new DecompressStream() instanceof TransformStream);
    assertBytes(
        await buffer(Readable.from([frames]).pipe(Duplex.fromWeb(new DecompressStream()))),
        await decompress(frames),
    );
});

test("the pieces may have any length", async () => {
    const raw = await decompress(frames);
    for (const length of [1, 2, 7, 1000, frames.length]) assertBytes(await streamed(frames, length), raw);
    const long = Buffer.concat([noise(700_000, 1), text(300_000, 2)]);
    const packed = hydra(["c", "--chunk-size", "200K"], long);
    for (const length of [999, 65_536, 300_001, packed.length]) assertBytes(await streamed(packed, length), long);
});

test("a piece may be empty, and its buffer used again", async () => {
    const { readable, writable } = new DecompressStream();
    const [writer, output, piece] = [writable.getWriter(), collect(readable), Buffer.alloc(10)];
    for (let at = 0; at < frames.length; at += piece.length) {
        await writer.write(piece.subarray(0, frames.copy(piece, 0, at)));
        piece.fill(0);
        await writer.write(new ArrayBuffer(0));
    }
    await writer.close();
    assertBytes(Buffer.concat(await output), await decompress(frames));
});

test("an end anywhere inside a frame is an error", async () => {
    const bytes = fixture("valid/frame-indexed");
    for (let end = 0; end < bytes.length; end++) {
        await assertFails(streamed(bytes.subarray(0, end), 5), "truncated", `offset ${end}`);
    }
    await assertFails(streamed(Buffer.from([0x28, 0xb5, 0x2f, 0xfd]), 1), "not-hydra", "zstd");
});

test("a chunk comes out as soon as it is whole", async () => {
    const { readable, writable } = new DecompressStream();
    writable.getWriter().write(fixture("valid/frame-example").subarray(0, -1));
    assertBytes((await readable.getReader().read()).value, Buffer.from("aaaaahi"));
});

test("it decodes and reads no further than its reader asks, and cancelling reaches the source", async () => {
    const [source, input] = endless(Buffer.concat(Array(1000).fill(fixture("valid/splitlz-excesses"))));
    const before = process.memoryUsage().arrayBuffers;
    const reader = input.pipeThrough(new DecompressStream()).getReader();
    assert.equal((await reader.read()).value.length, 3_021_717);
    for (let turn = 0; turn < 20; turn++) await setImmediate();
    assert.ok(process.memoryUsage().arrayBuffers - before < 30e6);
    assert.ok(source.pulls <= 2, `${source.pulls} pulls`);
    await reader.cancel("enough");
    assert.equal(await source.cancelled, "enough");
});

test("an error reaches both sides", async () => {
    const [source, input] = endless(frames);
    await assertFails(collect(input.pipeThrough(new DecompressStream({ maxOutputSize: 1e6 }))), "too-large");
    assert.equal((await source.cancelled).code, "too-large");

    const { readable, writable } = new DecompressStream();
    await writable.abort(new Error("the line dropped"));
    await assert.rejects(collect(readable), /the line dropped/);
    await assert.rejects(collect(ReadableStream.from(["text"]).pipeThrough(new DecompressStream())), TypeError);
});
