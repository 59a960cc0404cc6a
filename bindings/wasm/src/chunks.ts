/** Decoding chunks, each with the smaller module if that can. */

import { ByteQueue, viewOf, type Bytes, type OwnBytes } from "./bytes.js";
import { codecs, main, type Instance } from "./wasm.js";

/** A part of a file that decodes on its own. */
export interface Chunk {
    start: number;
    end: number;
    rawLength: number;
    checksum: number;
}

/** An output of up to so many times its input is allocated whole. A larger one grows as it proves true. */
const CREDIBLE_RATIO = 16;

/** The chunks in a module's reply. */
export function chunksIn(numbers: Float64Array): Chunk[] {
    return Array.from({ length: numbers.length / 4 }, (_, index) => {
        const at = 4 * index;
        return { start: numbers[at], end: numbers[at + 1], rawLength: numbers[at + 2], checksum: numbers[at + 3] };
    });
}

export function rawLengthOf(chunks: Chunk[]): number {
    return chunks.reduce((sum, chunk) => sum + chunk.rawLength, 0);
}

let bases = 0;

/** Decodes the chunks of one call or one stream. */
export class ChunkDecoder {
    readonly #base: Uint8Array | undefined;
    readonly #baseId: number;

    constructor(base?: Bytes) {
        this.#base = base === undefined ? undefined : viewOf(base, "base");
        this.#baseId = base === undefined ? 0 : ++bases;
    }

    /** Decodes `chunk` from `bytes`, which start at `offset` in its file. `take` must copy what it keeps. */
    async decode(chunk: Chunk, bytes: Uint8Array, offset: number, take: (raw: Uint8Array) => void): Promise<void> {
        const attempt = (wasm: Instance): boolean => {
            this.#giveBase(wasm);
            wasm.put("stored", bytes.subarray(chunk.start - offset, chunk.end - offset));
            const reply = wasm.call("decode_chunk", chunk.start, chunk.rawLength, chunk.checksum);
            if (reply.length === 0) return false;
            take(wasm.view(reply[0], chunk.rawLength));
            return true;
        };
        if (!(await main.run(attempt))) await codecs.run(attempt);
    }

    /** Likewise decodes `chunks`, into one array. */
    async decodeAll(chunks: Chunk[], bytes: Uint8Array, offset: number): Promise<OwnBytes> {
        const [output, total] = [new ByteQueue(), rawLengthOf(chunks)];
        for (const chunk of chunks) {
            await this.decode(chunk, bytes, offset, (raw) => output.add(raw, CREDIBLE_RATIO * bytes.length, total));
        }
        return output.bytes;
    }

    #giveBase(wasm: Instance): void {
        if (wasm.baseId === this.#baseId) return;
        // The last base goes first, which frees its memory.
        wasm.call("set_base", false);
        wasm.baseId = 0;
        if (!this.#base) return;
        wasm.put("base", this.#base);
        wasm.call("set_base", true);
        wasm.baseId = this.#baseId;
    }
}
