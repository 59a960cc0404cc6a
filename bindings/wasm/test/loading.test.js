// These share the package's one set of modules, so their order matters.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { decompress, DecompressStream, setWasmLoader } from "hydra-compress";
import { assertBytes, assertFails, collect, fixture, wasmFile } from "./support.js";

const [native, stock] = [fixture("valid/encoded-splitlz"), fixture("valid/encoded-zstd")];
const instances = { started: 0, mustTrap: false };

const { instantiate } = WebAssembly;
WebAssembly.instantiate = async (module, imports) => {
    // Node's own HTTP parser is WebAssembly too.
    if (imports) return instantiate(module, imports);
    const { exports } = await instantiate(module);
    let hasTrapped = false;
    const decode_chunk = (...args) => {
        [hasTrapped, instances.mustTrap] = [hasTrapped || instances.mustTrap, false];
        if (hasTrapped) throw new WebAssembly.RuntimeError("unreachable");
        return exports.decode_chunk(...args);
    };
    instances.started++;
    return { exports: { ...exports, decode_chunk } };
};

test("a module that fails to load is named, and tried again", async () => {
    setWasmLoader(() => new Response("", { status: 404 }));
    await assertFails(decompress(native), "wasm", "cannot load main-simd.wasm");
    setWasmLoader((name) => new Response(name.startsWith("main") ? wasmFile(name) : "<html>"));
    await assertFails(decompress(stock), "wasm", "cannot load codecs-simd.wasm");
    setWasmLoader((name) => WebAssembly.compile(wasmFile(name)));
    assertBytes(await decompress(stock), await decompress(native));
});

test("a trap fails one call, and an open stream goes on in a new instance", async () => {
    const bytes = fixture("valid/encoded-chunks");
    const output = ReadableStream.from([bytes.subarray(0, 700), bytes.subarray(700)]).pipeThrough(
        new DecompressStream(),
    );
    const reader = output.getReader();
    const first = (await reader.read()).value;
    instances.mustTrap = true;
    await assertFails(decompress(native), "internal");
    reader.releaseLock();
    assertBytes(Buffer.concat([first, ...(await collect(output))]), await decompress(bytes));
});

test("an instance is kept, unless it has grown large", async () => {
    setFlagsFromString("--expose-gc");
    const startsAfter = async (bytes) => {
        const before = instances.started;
        await decompress(bytes);
        await setImmediate();
        runInNewContext("gc")();
        await decompress(native);
        return instances.started - before;
    };
    assert.equal(await startsAfter(native), 0);
    assert.equal(await startsAfter(fixture("valid/chunk-longest")), 1);
});
