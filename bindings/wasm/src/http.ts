/**
 * Reading a file by HTTP ranges.
 *
 * A request has no header but a `Range` with a first byte. A suffix range or an `If-Range` would cost a preflight across
 * origins, which many servers refuse.
 */

import { ByteQueue } from "./bytes.js";
import { failed, HydraError } from "./error.js";
import { Limit, type OpenPackOptions } from "./options.js";
import type { Source } from "./source.js";

/** The first request asks for this much, which is all of a small pack. */
const FIRST_LENGTH = 16 << 10;

/** What an answer of 206 says of itself. Across origins, a browser hides that unless the server exposes it. */
interface ContentRange {
    start: number;
    end: number;
    total: number | undefined;
}

export class HttpSource implements Source {
    readonly canChange = true;
    length = 0;
    readonly #url: string;
    readonly #fetch: NonNullable<OpenPackOptions["fetch"]>;
    readonly #limit: Limit;
    /** Those of the first answer. */
    #headers: Headers | undefined;
    /** The first bytes of the file, or all. */
    #start: Uint8Array = new Uint8Array(0);

    private constructor(url: string, options: OpenPackOptions) {
        const { fetch: request = fetch, maxDownloadSize } = options;
        this.#url = url;
        this.#fetch = (url, init) => request(url, init);
        this.#limit = new Limit("maxDownloadSize", maxDownloadSize);
    }

    static async open(url: string, options: OpenPackOptions): Promise<HttpSource> {
        const source = new HttpSource(url, options);
        source.length = await source.#findLength(options.signal);
        if (!Number.isSafeInteger(source.length) || source.length < source.#start.length) {
            throw source.#odd("the server gave a length that the file cannot have");
        }
        return source;
    }

    async read(start: number, end: number, signal?: AbortSignal): Promise<Uint8Array> {
        if (end <= this.#start.length) return this.#start.subarray(start, end);
        this.#limit.check(end - start, "the download");
        const bytes = new ByteQueue();
        // A server may send less than it is asked for.
        while (start + bytes.length < end) {
            const from = start + bytes.length;
            const whole = await this.#request(`${from}-${end - 1}`, signal, async (response) => {
                if (response.status === 416) throw this.#changed();
                if (response.status === 200) return this.#whole(response);
                if ((this.#range(response, from)?.total ?? this.length) !== this.length) throw this.#changed();
                await this.#part(response, from, bytes, end - start);
                return undefined;
            });
            if (!whole) continue;
            if (whole.length !== this.length) throw this.#changed();
            this.#start = whole;
            return whole.subarray(start, end);
        }
        return bytes.bytes;
    }

    async #findLength(signal: AbortSignal | undefined): Promise<number> {
        const keep = (whole: Uint8Array): number => (this.#start = whole).length;
        const length = await this.#request(`0-${FIRST_LENGTH - 1}`, signal, async (response) => {
            if (response.status === 416) return 0;
            if (response.status === 200) return keep(await this.#whole(response));
            const bytes = new ByteQueue();
            await this.#part(response, 0, bytes, FIRST_LENGTH);
            this.#start = bytes.bytes;
            return this.#range(response, 0)?.total ?? (bytes.length < FIRST_LENGTH ? bytes.length : undefined);
        });
        if (length !== undefined) return length;
        // Content-Length is never hidden, so this asks for everything and hangs up. A signed address may not allow HEAD.
        return this.#request("0-", signal, async (response) => {
            if (response.status === 416) throw this.#changed();
            const stated = response.status === 206 && response.headers.get("content-length");
            return stated ? Number(stated) : keep(await this.#whole(response));
        });
    }

    /** Gives `use` an answer of 200, 206 or 416 about the same version of the file, and then hangs up. */
    async #request<T>(
        range: string,
        signal: AbortSignal | undefined,
        use: (response: Response) => Promise<T>,
    ): Promise<T> {
        let response: Response | undefined;
        try {
            response = await this.#fetch(this.#url, { headers: { Range: `bytes=${range}` }, signal: signal ?? null });
            const { status, headers } = response;
            if (status === 200 || status === 206) this.#checkVersion(headers);
            else if (status !== 416) throw this.#odd(`the server answered with status ${status}`);
            return await use(response);
        } catch (cause) {
            if (signal?.aborted) throw signal.reason;
            throw cause instanceof HydraError ? cause : failed("http", `cannot fetch ${this.#name}`, cause);
        } finally {
            response?.body?.cancel().catch(() => undefined);
        }
    }

    #checkVersion(headers: Headers): void {
        const first = (this.#headers ??= headers);
        const name = ["etag", "last-modified"].find((name) => first.has(name) && headers.has(name));
        const version = (of: Headers): string | undefined => name && of.get(name)?.replace(/^W\//, "");
        if (version(headers) !== version(first)) throw this.#changed();
    }

    #range(response: Response, start: number): ContentRange | undefined {
        const header = response.headers.get("content-range");
        if (header === null) return undefined;
        const fields = /^bytes[ =](\d+)-(\d+)\/(\d+|\*)$/i.exec(header);
        if (!fields || Number(fields[1]) !== start) {
            throw this.#odd(`asked for the bytes from ${start}, the server sent ${JSON.stringify(header)}`);
        }
        return { start, end: Number(fields[2]) + 1, total: fields[3] === "*" ? undefined : Number(fields[3]) };
    }

    /** Adds the body of a 206 from `start` to `bytes`, which may then have `most`. */
    async #part(response: Response, start: number, bytes: ByteQueue, most: number): Promise<void> {
        const [range, before] = [this.#range(response, start), bytes.length];
        if ((response.headers.get("content-encoding") ?? "identity") !== "identity") {
            throw this.#odd("the server compresses ranges: turn that off for this file");
        }
        for await (const piece of piecesOf(response)) {
            if (bytes.length + piece.length > most) throw this.#odd("the server sent more than the range");
            bytes.add(piece, 0, most);
        }
        const length = bytes.length - before;
        if (length === 0 || (range && length !== range.end - range.start)) {
            throw this.#odd("the server sent a body that does not fit its range");
        }
    }

    async #whole(response: Response): Promise<Uint8Array> {
        const what = "the server ignores ranges, so the download";
        const stated = Number(response.headers.get("content-length")) || 0;
        this.#limit.check(stated, what);
        const bytes = new ByteQueue();
        for await (const piece of piecesOf(response)) {
            const length = bytes.length + piece.length;
            this.#limit.check(length, what);
            // The stated length is that of the encoded body, if the server compresses it.
            bytes.add(piece, 0, length <= stated ? stated : Infinity);
        }
        return bytes.bytes;
    }

    /** The address without its query, which may hold a secret. */
    get #name(): string {
        return this.#url.replace(/[?#].*/s, "");
    }

    #odd(cause: string): HydraError {
        return new HydraError("http", `cannot fetch ${this.#name}: ${cause}`);
    }

    #changed(): HydraError {
        return new HydraError("changed", `${this.#name} has changed since it was opened: open it again`);
    }
}

/** Safari cannot iterate over a body. */
async function* piecesOf(response: Response): AsyncGenerator<Uint8Array> {
    const reader = response.body?.getReader();
    if (!reader) return;
    try {
        for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } finally {
        reader.releaseLock();
    }
}
