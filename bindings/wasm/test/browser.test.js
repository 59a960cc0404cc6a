// A page that Vite has built, in Chromium. The data comes from another origin.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";
import { build, createServer, preview } from "vite";
import { serve } from "./server.js";
import { fixture, golden, hydra, noise, packOf, sha256, text } from "./support.js";

const CORS = { "access-control-allow-origin": "*" };
const local = { host: "127.0.0.1", port: 0 };
const config = {
    root: join(import.meta.dirname, "page"),
    base: "/game/",
    logLevel: "warn",
    preview: local,
    server: local,
};

const warnings = [];
await build({ ...config, build: { rolldownOptions: { onwarn: (warning) => warnings.push(warning.message) } } });
const site = await preview(config);
const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-gpu", "--disable-quic"],
});
after(() => Promise.all([browser.close(), site.close()]));

/** Opens the page, and gives its functions and the modules that it has fetched. */
async function open(t, url = site.resolvedUrls.local[0], prepare = () => {}) {
    const [page, modules] = [await browser.newPage(), []];
    t.after(() => page.close());
    page.on("request", (request) => modules.push(...(/\w+-(?:simd|portable)(?=.*\.wasm$)/.exec(request.url()) ?? [])));
    await page.addInitScript(prepare);
    await page.goto(url);
    const decode = (...call) => page.evaluate(([how, ...args]) => window.decode[how](...args), call);
    return { decode, modules };
}

test("Vite has nothing to warn of", () => assert.deepEqual(warnings, []));

for (const [tier, prepare] of [["simd"], ["portable", () => (WebAssembly.validate = () => false)]]) {
    test(`the ${tier} build decodes the golden files, and its codecs are fetched when they are needed`, async (t) => {
        const [{ decode, modules }, server] = [
            await open(t, undefined, prepare),
            await serve(t, null, { headers: CORS }),
        ];
        assert.deepEqual(modules, []);
        server.file = fixture("valid/encoded-splitlz");
        await decode("buffer", server.url);
        assert.deepEqual(modules, [`main-${tier}`]);
        for (const { name, bytes, expected } of golden("valid")) {
            server.file = bytes;
            assert.equal(await decode("buffer", server.url), expected[1], name);
        }
        assert.deepEqual(modules, [`main-${tier}`, `codecs-${tier}`]);
    });
}

test("a download decodes as a stream, and a cut one fails", async (t) => {
    const raw = Buffer.concat([text(1e6, 1), noise(1e6, 2)]);
    const [{ decode }, server] = [
        await open(t),
        await serve(t, hydra(["c", "--chunk-size", "300K"], raw), { headers: CORS }),
    ];
    assert.equal(await decode("stream", server.url), sha256(raw));
    server.file = server.file.subarray(0, -1);
    await assert.rejects(decode("stream", server.url));
    await assert.rejects(decode("buffer", server.url), /truncated/);
});

test("files of a pack load across origins, with no preflight", async (t) => {
    const files = {
        "a.bin": noise(3e5, 1),
        "b.bin": noise(3e5, 2),
        "town.json": text(3000, 3),
        "z.bin": noise(3e5, 4),
    };
    const [{ decode }, bytes, names] = [await open(t), packOf(files), ["b.bin", "town.json"]];
    for (const [fields, requests] of [
        [{ headers: { ...CORS, "access-control-expose-headers": "content-range" } }, 4],
        [{ headers: CORS }, 5],
        [{ headers: CORS, ignoresRanges: true }, 1],
        // The browser's cache may answer some of these.
        [{ headers: { ...CORS, etag: '"1"', "cache-control": "max-age=60" } }],
    ]) {
        const server = await serve(t, bytes, fields);
        assert.deepEqual(
            await decode("files", server.url, ...names),
            names.map((name) => sha256(files[name])),
        );
        assert.deepEqual(
            server.requests.map(({ method }) => method),
            Array(requests ?? server.requests.length).fill("GET"),
        );
    }
    await assert.rejects(decode("files", (await serve(t, bytes)).url), /cannot fetch/);
});

test("it also runs in Vite's development server", async (t) => {
    const development = await (
        await createServer({ ...config, server: { ...local, fs: { allow: [process.cwd()] } } })
    ).listen();
    const [{ decode }, server] = [
        await open(t, development.resolvedUrls.local[0]),
        await serve(t, null, { headers: CORS }),
    ];
    t.after(() => development.close());
    const { bytes, expected } = golden("valid").find(({ name }) => name === "encoded-zstd");
    server.file = bytes;
    assert.equal(await decode("buffer", server.url), expected[1]);
});
