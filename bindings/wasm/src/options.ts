import type { Bytes } from "./bytes.js";
import { HydraError } from "./error.js";

export interface DecompressOptions {
    /** The most bytes to decode. The default is 1 GiB for `decompress`, and no limit for a stream. */
    maxOutputSize?: number | undefined;
    /** The dictionary, or the old file of a patch. Data that needs none decodes as without it. */
    base?: Bytes | undefined;
}

export interface OpenPackOptions {
    /** Ends the opening. Each later call takes a signal of its own. */
    signal?: AbortSignal | undefined;
    /** Makes the requests in place of the global `fetch`, such as to add credentials or to retry. */
    fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
    /** The most bytes to download at once: a file as stored, or the pack if the server ignores ranges. The default is 1 GiB. */
    maxDownloadSize?: number | undefined;
}

export interface ReadOptions {
    /** Ends this call, and its request unless another call waits for that too. */
    signal?: AbortSignal | undefined;
    /** The largest file to read. The default is 1 GiB. */
    maxOutputSize?: number | undefined;
}

/** A number of bytes that an option allows. */
export class Limit {
    readonly #option: string;
    readonly #most: number;

    constructor(option: string, most: number = 2 ** 30) {
        // Nothing is greater than NaN, so that would lift the limit.
        if (typeof most !== "number" || !(most >= 0)) throw new RangeError(`${option} must be a number of 0 or more`);
        this.#option = option;
        this.#most = most;
    }

    check(size: number, what: string): void {
        if (size <= this.#most) return;
        throw new HydraError(
            "too-large",
            `${what} takes at least ${size} bytes, and ${this.#option} allows ${this.#most}`,
        );
    }
}
