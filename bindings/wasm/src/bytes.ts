import { failed } from "./error.js";

/** Any view of memory, such as a `Uint8Array` or Node's `Buffer`, or a whole `ArrayBuffer`. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

/**
 * A `Uint8Array` over a plain `ArrayBuffer`, which `Blob` and `Response` ask for. Spelt so, it also reads in TypeScript
 * before 5.7, where that class takes no argument.
 */
export type OwnBytes = ReturnType<Uint8Array["slice"]>;

/** A view of `bytes`, which `what` names if they are none. */
export function viewOf(bytes: Bytes, what: string): Uint8Array {
    if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    // `instanceof` fails on a buffer from another realm, such as a frame or a test runner.
    if (Object.prototype.toString.call(bytes).endsWith("ArrayBuffer]")) return new Uint8Array(bytes);
    throw new TypeError(`${what} must be a Uint8Array, another view or an ArrayBuffer`);
}

/** Bytes that are added at the back and dropped at the front. Its memory follows the bytes that have really come. */
export class ByteQueue {
    #memory: OwnBytes = new Uint8Array(0);
    #start = 0;
    #end = 0;

    get length(): number {
        return this.#end - this.#start;
    }

    /** Its bytes, until the next `add`. */
    get bytes(): OwnBytes {
        return this.#memory.subarray(this.#start, this.#end);
    }

    /** Adds a copy of `bytes`. If it must grow, it takes room for `least` bytes in all, and for no more than `most`. */
    add(bytes: Uint8Array, least = 0, most = Infinity): void {
        if (this.#end + bytes.length > this.#memory.length) {
            const kept = this.bytes;
            const needed = kept.length + bytes.length;
            if (needed > this.#memory.length) {
                this.#memory = allocate(Math.max(needed, Math.min(most, Math.max(least, 2 * needed))));
            }
            this.#memory.set(kept);
            [this.#start, this.#end] = [0, kept.length];
        }
        this.#memory.set(bytes, this.#end);
        this.#end += bytes.length;
    }

    drop(length: number): void {
        this.#start += length;
    }
}

function allocate(length: number): OwnBytes {
    try {
        return new Uint8Array(length);
    } catch (cause) {
        throw failed("out-of-memory", `no memory for ${length} bytes`, cause);
    }
}
