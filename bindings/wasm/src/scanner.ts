import { chunksIn, type Chunk } from "./chunks.js";
import { main } from "./wasm.js";

/** A step copies this much into the module, or one chunk if that is longer. */
const WINDOW = 64 << 10;

/** Finds the chunks of a stream, and checks all that lies between them. */
export class Scanner {
    /** Where in the stream the bytes of the next step start. */
    offset = 0;
    /** The fewest bytes with which a step can get further. */
    neededLength = 1;
    /** Whether the stream has ended, and rightly. */
    isDone = false;
    #state: Uint8Array | undefined;

    /** Gives the next few chunks in `bytes`, or none yet. `isEnd` says that nothing follows those bytes. */
    step(bytes: Uint8Array, isEnd: boolean): Promise<Chunk[]> {
        const window = bytes.subarray(0, Math.max(WINDOW, this.neededLength));
        const isLast = isEnd && window.length === bytes.length;
        return main.run((wasm) => {
            const [address, size] = wasm.call("new_scanner");
            if (this.#state) wasm.view(address, size).set(this.#state);
            wasm.put("stored", window);
            const reply = wasm.call("scan", isLast);
            [this.offset, this.neededLength] = reply.subarray(-2);
            this.isDone = isLast;
            this.#state = wasm.view(address, size).slice();
            return chunksIn(reply.subarray(0, -2));
        });
    }
}
