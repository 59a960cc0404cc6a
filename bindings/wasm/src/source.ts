/** Where the bytes of a pack come from. */

import type { OwnBytes } from "./bytes.js";

export interface Source {
    readonly length: number;
    /** Whether other bytes may come from it than when it was opened. */
    readonly canChange: boolean;
    /** Exactly the bytes of this range, which lies inside it. They are not to be changed. */
    read(start: number, end: number, signal?: AbortSignal): Promise<Uint8Array>;
}

export function memorySource(bytes: Uint8Array): Source {
    return {
        length: bytes.length,
        canChange: false,
        read: (start, end) => Promise.resolve(bytes.subarray(start, end)),
    };
}

export function blobSource(blob: Blob): Source {
    const read = async (start: number, end: number): Promise<OwnBytes> =>
        new Uint8Array(await blob.slice(start, end).arrayBuffer());
    return { length: blob.size, canChange: false, read };
}
