import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createCipheriv, createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { DecompressStream, HydraError } from "hydra-compress";

export const fixtures = join(process.env.HYDRA_ROOT, "fixtures");
export const fixture = (name) => readFileSync(join(fixtures, `${name}.hyd`));
export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
export const wasmFile = (name) => readFileSync(new URL(import.meta.resolve(`hydra-compress/${name}`)));

/** The files of a list in `fixtures/`, each with the other two fields of its line. */
export function golden(set) {
    const lines = readFileSync(join(fixtures, `${set}.txt`), "utf8")
        .trim()
        .split("\n");
    return lines.map((line) => {
        const [name, first, ...rest] = line.split(" ");
        const base = set.endsWith("based")
            ? readFileSync(join(fixtures, "bases", `${name.split("-")[0]}.bin`))
            : undefined;
        return { name, bytes: fixture(`${set}/${name}`), base, expected: [first, rest.join(" ")] };
    });
}

export function noise(length, seed) {
    return createCipheriv("aes-128-ctr", Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(length));
}

export function text(length, seed) {
    const words = ["town", "river", "house", "the", "a", "north", "of", "gate", "12", "{", "}", "\n", "level", "door"];
    return Buffer.from(Array.from(noise(length >> 1, seed), (byte) => words[byte % words.length]).join(" ")).subarray(
        0,
        length,
    );
}

export function hydra(args, input) {
    return execFileSync(process.env.HYDRA ?? "hydra", args, { input, maxBuffer: Infinity });
}

export function scratchFolder() {
    const folder = mkdtempSync(join(tmpdir(), "hydra-"));
    process.on("exit", () => rmSync(folder, { recursive: true }));
    return folder;
}

/** What `hydra pack` makes of `files`, an object of contents by name. */
export function packOf(files, ...args) {
    const folder = scratchFolder();
    for (const [name, contents] of Object.entries(files)) {
        mkdirSync(dirname(join(folder, "tree", name)), { recursive: true });
        writeFileSync(join(folder, "tree", name), contents);
    }
    hydra(["pack", "-q", ...args, "-o", join(folder, "pack"), join(folder, "tree")]);
    return readFileSync(join(folder, "pack"));
}

export async function collect(iterable) {
    const all = [];
    for await (const each of iterable) all.push(each);
    return all;
}

/** Decodes `bytes` through a stream that gets them in pieces of `length`. */
export async function streamed(bytes, length, options) {
    const pieces = function* () {
        for (let at = 0; at < bytes.length; at += length) yield bytes.subarray(at, at + length);
    };
    return Buffer.concat(await collect(ReadableStream.from(pieces()).pipeThrough(new DecompressStream(options))));
}

/** Unlike `deepEqual`, this prints no megabytes. */
export function assertBytes(actual, expected, what = "the bytes") {
    assert.ok(Buffer.compare(actual, expected) === 0, `${what} differ`);
}

export function assertFails(promise, code, words = "") {
    return assert.rejects(promise, (error) => {
        assert.ok(error instanceof HydraError && error.code === code && error.message.includes(words), error);
        return true;
    });
}
