import { ByteQueue, viewOf, type Bytes, type OwnBytes } from "./bytes.js";
import { ChunkDecoder, type Chunk } from "./chunks.js";
import { Limit, type DecompressOptions } from "./options.js";
import { Scanner } from "./scanner.js";

/** Decodes a `.hyd` file as it arrives, in the memory of a chunk or two. It decodes only when its output is read. */
export class DecompressStream extends TransformStream<Bytes, OwnBytes> {
    constructor(options: DecompressOptions = {}) {
        // The copy lets a writer use its buffer again once the write is done.
        super({ transform: (piece, controller) => controller.enqueue(viewOf(piece, "each piece").slice()) });
        // A transformer cannot wait for its reader, and one small piece can decode to gigabytes. So this stream's own
        // output only hands the pieces on, to a readable side that pulls.
        const readable = new ReadableStream(new Decoding(this.readable.getReader(), options), { highWaterMark: 0 });
        Object.defineProperty(this, "readable", { value: readable, enumerable: true });
    }
}

class Decoding implements UnderlyingDefaultSource<OwnBytes> {
    readonly #input: ReadableStreamDefaultReader<Uint8Array>;
    readonly #decoder: ChunkDecoder;
    readonly #limit: Limit;
    readonly #scanner = new Scanner();
    /** The input from `#keptOffset` on. */
    readonly #kept = new ByteQueue();
    #keptOffset = 0;
    /** The chunks in it that wait to be decoded, the last first. */
    #found: Chunk[] = [];
    #isInputOver = false;
    #size = 0;

    constructor(input: ReadableStreamDefaultReader<Uint8Array>, options: DecompressOptions) {
        this.#input = input;
        this.#decoder = new ChunkDecoder(options.base);
        this.#limit = new Limit("maxOutputSize", options.maxOutputSize ?? Infinity);
    }

    async pull(controller: ReadableStreamDefaultController<OwnBytes>): Promise<void> {
        try {
            while (this.#found.length === 0 && !this.#scanner.isDone) await this.#findMore();
            const chunk = this.#found.pop();
            if (!chunk) return controller.close();
            this.#limit.check((this.#size += chunk.rawLength), "the output");
            const output = new ByteQueue();
            await this.#decoder.decode(chunk, this.#kept.bytes, this.#keptOffset, (raw) =>
                output.add(raw, 0, raw.length),
            );
            controller.enqueue(output.bytes);
        } catch (error) {
            await this.cancel(error);
            throw error;
        }
    }

    /** Fails the writable side, which stops whatever is piped into it. */
    async cancel(reason: unknown): Promise<void> {
        await this.#input.cancel(reason).catch(() => undefined);
    }

    async #findMore(): Promise<void> {
        this.#kept.drop(this.#scanner.offset - this.#keptOffset);
        this.#keptOffset = this.#scanner.offset;
        while (this.#kept.length < this.#scanner.neededLength && !this.#isInputOver) {
            const { done, value } = await this.#input.read();
            if (done) this.#isInputOver = true;
            else this.#kept.add(value);
        }
        this.#found = (await this.#scanner.step(this.#kept.bytes, this.#isInputOver)).reverse();
    }
}
