import { viewOf, type Bytes, type OwnBytes } from "./bytes.js";
import { ChunkDecoder, chunksIn } from "./chunks.js";
import { HydraError } from "./error.js";
import { HttpSource } from "./http.js";
import { Limit, type OpenPackOptions, type ReadOptions } from "./options.js";
import { SharedCache, unlessAborted } from "./sharing.js";
import { blobSource, memorySource, type Source } from "./source.js";
import { main, type Input, type Instance } from "./wasm.js";

/** A file or an empty folder of a pack. */
export interface PackEntry {
    name: string;
    kind: "file" | "executable" | "folder";
    size: number;
}

/** An open pack. It holds no connection, so there is nothing to close. Calls may overlap, and an error ends only its own. */
export interface Pack {
    /** The contents of a file. Its name is the path from the root of the tree, with `/` between the parts. */
    read(name: string, options?: ReadOptions): Promise<OwnBytes>;
    /** Every file and empty folder, in the order of the names' bytes. */
    entries(options?: Pick<ReadOptions, "signal">): AsyncIterableIterator<PackEntry>;
}

const HEAD_LENGTH = 32;
/** This holds the whole directory of a few thousand files, and the root for half a million. */
const TAIL_LENGTH = 64 << 10;
const PAGES_KEPT = 1 << 20;
const GROUPS_KEPT = 8 << 20;
/** Listing reads about this much of the directory at once. */
const LISTING_STEP = 1 << 20;

/** Opens the pack at an HTTP address, in a `Blob` or in memory. It reads only what each call needs. */
export async function openPack(from: string | URL | Blob | Bytes, options: OpenPackOptions = {}): Promise<Pack> {
    if (options.signal?.aborted) throw options.signal.reason;
    return unlessAborted(open(from, options), options.signal);
}

async function open(from: string | URL | Blob | Bytes, options: OpenPackOptions): Promise<Pack> {
    // The module loads while the first request is under way.
    const [source] = await Promise.all([sourceOf(from, options), main.run(() => undefined)]);
    const { length } = source;
    const head = await source.read(0, Math.min(length, HEAD_LENGTH), options.signal);
    for (let tailLength = Math.min(length, TAIL_LENGTH); ;) {
        const pack = new OpenPack(source, head, await source.read(length - tailLength, length, options.signal));
        const needed = await pack.neededTailLength();
        if (needed === undefined) return pack;
        tailLength = needed;
    }
}

async function sourceOf(from: string | URL | Blob | Bytes, options: OpenPackOptions): Promise<Source> {
    if (typeof from === "string" || from instanceof URL) return HttpSource.open(String(from), options);
    return from instanceof Blob ? blobSource(from) : memorySource(viewOf(from, "a pack that is no address or Blob"));
}

class OpenPack implements Pack {
    readonly #source: Source;
    readonly #head: Uint8Array;
    readonly #tail: Uint8Array;
    readonly #pages = new SharedCache(PAGES_KEPT);
    /** Decoded groups that several files share. */
    readonly #groups = new SharedCache(GROUPS_KEPT);

    constructor(source: Source, head: Uint8Array, tail: Uint8Array) {
        this.#source = source;
        this.#head = head;
        this.#tail = tail;
    }

    /** Checks the two ends, unless the tail is too short for that. */
    neededTailLength(): Promise<number | undefined> {
        return this.#ask({}, (wasm, length) => wasm.call("pack_open", length).at(0));
    }

    async read(name: string, { signal, maxOutputSize }: ReadOptions = {}): Promise<OwnBytes> {
        if (typeof name !== "string") throw new TypeError("the name must be a string");
        if (signal?.aborted) throw signal.reason;
        const limit = new Limit("maxOutputSize", maxOutputSize);
        try {
            return await unlessAborted(this.#readFile(name, limit, signal), signal);
        } catch (error) {
            throw this.#explained(error);
        }
    }

    async *entries({ signal }: Pick<ReadOptions, "signal"> = {}): AsyncGenerator<PackEntry> {
        const ranges = await this.#ask({}, (wasm, length) => wasm.call("pack_pages", length).slice());
        let [offset, bytes]: [number, Uint8Array] = [0, new Uint8Array(0)];
        for (let index = 0; 2 * index < ranges.length; index++) {
            if (signal?.aborted) throw signal.reason;
            const [start, end] = ranges.subarray(2 * index);
            if (end > offset + bytes.length) {
                offset = start;
                bytes = await this.#bytes(start, Math.min(start + LISTING_STEP, ranges[ranges.length - 1]), signal);
            }
            const listing = this.#ask({ page: bytes.subarray(start - offset, end - offset) }, (wasm, length) => {
                const sizes = Array.from(wasm.call("pack_list", length, index));
                const texts = wasm.texts();
                return sizes.map((size, at) => ({ name: texts[2 * at], kind: texts[2 * at + 1], size }) as PackEntry);
            });
            yield* await listing.catch((error: unknown) => {
                throw this.#explained(error);
            });
        }
    }

    async #readFile(path: string, limit: Limit, signal: AbortSignal | undefined): Promise<OwnBytes> {
        const name = new TextEncoder().encode(path);
        const missing = (): HydraError => new HydraError("not-found", `the pack has no file ${JSON.stringify(path)}`);
        const range = await this.#ask({ name }, (wasm, length) => Array.from(wasm.call("pack_locate", length)));
        if (range.length === 0) throw missing();
        const page = await this.#pages.get(
            range.join(),
            (shared) => this.#page(name, range[0], range[1], shared),
            signal,
        );
        const place = await this.#ask({ name, page }, (wasm, length) => Array.from(wasm.call("pack_find", length)));
        if (place.length === 0) throw missing();

        const [start, end, groupLength, startInGroup, size] = place;
        limit.check(size, JSON.stringify(path));
        if (size === 0) return new Uint8Array(0);
        const decodeGroup = async (signal: AbortSignal | undefined): Promise<OwnBytes> => {
            const stored = await this.#bytes(start, end, signal);
            const inputs = { name, page, stored };
            const chunks = await this.#ask(inputs, (wasm, length) => chunksIn(wasm.call("pack_chunks", length)));
            return new ChunkDecoder().decodeAll(chunks, stored, start);
        };
        if (size === groupLength) return decodeGroup(signal);
        const group = await this.#groups.get([start, end, groupLength].join(), decodeGroup, signal);
        return group.slice(startInGroup, startInGroup + size);
    }

    /** Reads the page for `name`, and checks it, so that a bad answer is not kept. */
    async #page(name: Uint8Array, start: number, end: number, signal: AbortSignal): Promise<OwnBytes> {
        const page = (await this.#bytes(start, end, signal)).slice();
        await this.#ask({ name, page }, (wasm, length) => wasm.call("pack_find", length));
        return page;
    }

    async #bytes(start: number, end: number, signal: AbortSignal | undefined): Promise<Uint8Array> {
        const tailStart = this.#source.length - this.#tail.length;
        if (start < tailStart) return this.#source.read(start, end, signal);
        return this.#tail.subarray(start - tailStart, end - tailStart);
    }

    /** Gives the module the two ends and `inputs`, for a call that takes the pack's length. */
    #ask<T>(inputs: Partial<Record<Input, Uint8Array>>, call: (wasm: Instance, length: number) => T): Promise<T> {
        return main.run((wasm) => {
            for (const [slot, bytes] of Object.entries({ head: this.#head, tail: this.#tail, ...inputs })) {
                wasm.put(slot as Input, bytes);
            }
            return call(wasm, this.#source.length);
        });
    }

    /** Checksums lead from the tail to every byte of a file. So they find a change that no header shows, as damage. */
    #explained(error: unknown): unknown {
        const isDamage = error instanceof HydraError && (error.code === "checksum" || error.code === "corrupt");
        if (!isDamage || !this.#source.canChange) return error;
        return new HydraError(error.code, `${error.message}; the pack is damaged, or has changed since it was opened`);
    }
}
