import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { openPack } from "hydra-compress";
import { serve } from "./server.js";
import { assertBytes, assertFails, collect, fixture, noise, packOf, text } from "./support.js";

function tree(seed) {
    const files = {
        "a.bin": noise(300_000, seed),
        "b.bin": noise(700_000, seed + 1),
        "z.bin": noise(300_000, seed + 2),
    };
    for (let index = 0; index < 20; index++) files[`maps/${index}.json`] = text(3000, seed + index);
    return { ...files, empty: Buffer.alloc(0), "é ✓.txt": text(100, seed) };
}

const files = tree(1);
const bytes = packOf(files, "--chunk-size", "256K");
const hideRange = (answer) => delete answer.headers["content-range"];

async function assertAllLoad(pack) {
    await Promise.all(Object.entries(files).map(async ([name, raw]) => assertBytes(await pack.read(name), raw, name)));
}

test("opening takes two requests, and a file one more", async (t) => {
    const server = await serve(t, bytes);
    const pack = await openPack(new URL(server.url));
    assert.equal(server.requests.length, 2);
    assertBytes(await pack.read("b.bin"), files["b.bin"]);
    assert.equal(server.requests.length, 3);
    assert.ok(server.sent < 790_000);
    for (const name of ["c.bin", "", "maps", "/a.bin"]) await assertFails(pack.read(name), "not-found", `"${name}"`);
    await assertFails(pack.read("a.bin", { maxOutputSize: 299_999 }), "too-large");
    assert.equal((await pack.read("empty")).length, 0);
    assert.deepEqual(
        (await collect(pack.entries())).map(({ name }) => name),
        Object.keys(files).sort(),
    );
    assert.equal(server.requests.length, 3);
});

test("neighbours share a request, at once or in turn, and get bytes of their own", async (t) => {
    const server = await serve(t, bytes);
    const pack = await openPack(server.url);
    for (const raw of await Promise.all([0, 1, 2, 2].map((index) => pack.read(`maps/${index}.json`)))) raw.fill(0);
    assertBytes(await pack.read("maps/2.json"), files["maps/2.json"]);
    assert.equal(server.requests.length, 3);
});

test("a large directory takes a longer tail, and a request for a page", async (t) => {
    // Long names that have nothing in common fill pages and root with few files.
    const folder = (index) =>
        noise(330, index)
            .toString("hex")
            .replace(/.{220}/g, "$&/");
    const many = Object.fromEntries(Array.from({ length: 256 * 40 }, (_, at) => [`${folder(at >> 6)}${at}`, `${at}`]));
    const server = await serve(t, packOf(many, "-l", "1"));
    const [pack, name] = [await openPack(server.url), Object.keys(many).sort()[500]];
    assert.equal(server.requests.length, 3);
    assertBytes(await pack.read(name), Buffer.from(many[name]));
    assert.ok(server.requests.length <= 5);
    assert.equal((await collect(pack.entries())).length, 256 * 40);
    assert.ok(server.requests.length <= 6);
});

test("a small pack takes one request", async (t) => {
    for (const alter of [() => {}, hideRange]) {
        const server = await serve(t, fixture("packs/example"), { alter });
        assertBytes(await (await openPack(server.url)).read("a/hi"), Buffer.from("hi"));
        assert.equal(server.requests.length, 1);
    }
});

test("a Blob and a buffer are packs too", async () => {
    for (const from of [new Blob([bytes]), bytes]) await assertAllLoad(await openPack(from));
});

test("a server that ignores ranges is asked once, within a limit", async (t) => {
    const unstated = (answer) => (answer.headers["content-length"] = undefined);
    const gzipped = (answer) =>
        Object.assign(answer, { body: gzipSync(answer.body), headers: { "content-encoding": "gzip" } });
    for (const alter of [() => {}, unstated, gzipped]) {
        const server = await serve(t, bytes, { ignoresRanges: true, alter });
        await assertAllLoad(await openPack(server.url));
        assert.equal(server.requests.length, 1);
        await assertFails(openPack(server.url, { maxDownloadSize: 1e6 }), "too-large", "ignores ranges");
    }
});

test("a server that starts to ignore ranges is asked once more", async (t) => {
    const server = await serve(t, bytes);
    const pack = await openPack(server.url);
    server.ignoresRanges = true;
    for (const name of ["a.bin", "b.bin"]) assertBytes(await pack.read(name), files[name]);
    assert.equal(server.requests.length, 3);
});

for (const [what, alter] of Object.entries({
    "hides Content-Range": hideRange,
    "states no length at all": (answer) => (answer.headers = { "content-length": undefined }),
    "does not know the total": ({ headers }) =>
        (headers["content-range"] = headers["content-range"].replace(/\d+$/, "*")),
    "cuts ranges short": (answer) => {
        answer.body = answer.body.subarray(0, 50_000);
        answer.headers["content-range"] =
            `bytes ${answer.start}-${answer.start + answer.body.length - 1}/${bytes.length}`;
    },
})) {
    test(`a server that ${what} will do`, async (t) =>
        assertAllLoad(await openPack((await serve(t, bytes, { alter })).url)));
}

const shifted = (answer) => (answer.body = bytes.subarray(answer.start + 1).subarray(0, answer.body.length));
for (const [what, alter, code, words] of [
    ["an error", (answer) => (answer.status = 503), "http", "status 503"],
    ["another range", ({ headers }) => (headers["content-range"] = `bytes 5-9/${bytes.length}`), "http", "bytes 5-9"],
    ["nonsense for a range", ({ headers }) => (headers["content-range"] = "pages"), "http", "pages"],
    ["too much", (answer) => (answer.body = bytes), "http", "more than the range"],
    ["too little", (answer) => (answer.body = answer.body.subarray(1)), "http", "does not fit"],
    ["nothing", (answer) => Object.assign(answer, { headers: {}, body: Buffer.alloc(0) }), "http", "does not fit"],
    ["half, and hangs up", (answer) => (answer.isCut = true), "http", "cannot fetch"],
    ["a compressed range", ({ headers }) => (headers["content-encoding"] = "gzip"), "http", "compresses ranges"],
    ["other bytes than it says", shifted, "corrupt", "has changed"],
]) {
    test(`a server that sends ${what} fails that call alone`, async (t) => {
        const server = await serve(t, bytes);
        const pack = await openPack(server.url);
        server.alter = alter;
        for (const name of ["b.bin", "maps/1.json"]) await assertFails(pack.read(name), code, words);
        await assert.rejects(openPack(server.url), { name: "HydraError" });
        server.alter = () => {};
        await assertAllLoad(pack);
    });
}

test("what is no pack is named, and the address's query is not", async (t) => {
    const server = await serve(t, Buffer.from("<!doctype html>"));
    await assertFails(openPack(server.url), "not-hydra");
    server.file = Buffer.alloc(0);
    await assertFails(openPack(server.url), "truncated", "empty");
    server.alter = (answer) => (answer.status = 404);
    await assertFails(openPack(`${server.url}?token=secret`), "http", "game.pack: the server answered with status 404");
    server.file = bytes;
    server.alter = ({ headers }) => (headers["content-range"] += "0".repeat(20));
    await assertFails(openPack(server.url), "http", "length");
});

test("a pack that changes never gives wrong bytes", async (t) => {
    const sameLength = packOf({ ...files, "b.bin": noise(700_000, 9) }, "--chunk-size", "256K");
    assert.equal(sameLength.length, bytes.length);
    const longer = packOf({ ...files, "a.bin": noise(300_500, 9) }, "--chunk-size", "256K");
    const dated = (day) => ({ "last-modified": new Date(day * 864e5).toUTCString() });
    for (const [headers, change, code] of [
        [{ etag: '"1"' }, { file: sameLength, headers: { etag: '"2"' } }, "changed"],
        [dated(1), { file: sameLength, headers: dated(2) }, "changed"],
        [{}, { file: longer }, "changed"],
        [{}, { file: longer, ignoresRanges: true }, "changed"],
        [{}, { file: bytes.subarray(0, 1000) }, "changed"],
        [{}, { file: sameLength }, "corrupt"],
        [{}, { file: longer, alter: hideRange }, "corrupt"],
    ]) {
        const server = await serve(t, bytes, { headers });
        const pack = await openPack(server.url);
        Object.assign(server, change);
        await assertFails(pack.read("b.bin"), code, "has changed since it was opened");
    }
});

test("a signal ends its own call, and the request once nobody else waits", async (t) => {
    const server = await serve(t, bytes);
    const pack = await openPack(server.url);
    let release;
    const held = () =>
        new Promise((arrived) => (server.alter = () => new Promise((resume) => arrived((release = resume)))));
    const abortWhenHeld = async (start) => {
        const [controller, arrival] = [new AbortController(), held()];
        const call = start({ signal: controller.signal });
        await arrival;
        controller.abort(new Error("left the level"));
        await assert.rejects(call, (error) => error === controller.signal.reason);
    };

    for (const start of [
        (given) => openPack(server.url, given),
        (given) => pack.read("b.bin", given),
        (given) => pack.read("maps/1.json", given),
    ]) {
        await abortWhenHeld(start);
        await server.requests.at(-1).closed;
    }
    let neighbour;
    await abortWhenHeld((given) => [pack.read("maps/1.json", given), (neighbour = pack.read("maps/2.json"))][0]);
    release();
    assertBytes(await neighbour, files["maps/2.json"]);

    const given = { signal: AbortSignal.abort() };
    for (const call of [openPack(server.url, given), pack.read("maps/2.json", given), pack.entries(given).next()]) {
        await assert.rejects(call, { name: "AbortError" });
    }
});

test("the caller may make the requests", async (t) => {
    const alter = (answer, request) => request.headers.authorization || (answer.status = 401);
    const { url } = await serve(t, bytes, { alter });
    const authorized = (url, init) => fetch(url, { ...init, headers: { ...init.headers, authorization: "player" } });
    await assertAllLoad(await openPack(url, { fetch: authorized }));
    await assertFails(
        openPack(url, { fetch: authorized, maxDownloadSize: 1e5 }).then((pack) => pack.read("a.bin")),
        "too-large",
    );
});
