import { viewOf, type Bytes, type OwnBytes } from "./bytes.js";
import { ChunkDecoder, type Chunk } from "./chunks.js";
import { Limit, type DecompressOptions } from "./options.js";
import { Scanner } from "./scanner.js";

/** Decodes a whole `.hyd` file. Leave `input` as it is until the promise settles. */
export async function decompress(input: Bytes, options: DecompressOptions = {}): Promise<OwnBytes> {
    const bytes = viewOf(input, "the input");
    const limit = new Limit("maxOutputSize", options.maxOutputSize);
    const decoder = new ChunkDecoder(options.base);
    const chunks: Chunk[] = [];
    let size = 0;
    for (const scanner = new Scanner(); !scanner.isDone;) {
        for (const chunk of await scanner.step(bytes.subarray(scanner.offset), true)) {
            limit.check((size += chunk.rawLength), "the output");
            chunks.push(chunk);
        }
    }
    return decoder.decodeAll(chunks, bytes, 0);
}
