/** Work that several calls wait for, each with a signal of its own. */

import type { OwnBytes } from "./bytes.js";

/** `promise`, or the reason of `signal` as soon as that is aborted. */
export async function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    if (!signal) return promise;
    let wake = (): void => undefined;
    const aborted = new Promise<void>((resolve) => (wake = resolve));
    if (signal.aborted) wake();
    signal.addEventListener("abort", wake);
    try {
        await Promise.race([aborted, promise]);
    } finally {
        signal.removeEventListener("abort", wake);
    }
    if (signal.aborted) throw signal.reason;
    return promise;
}

interface Pending {
    promise: Promise<OwnBytes>;
    controller: AbortController;
    waiters: number;
}

/** The latest results of some work. Calls for one key share its making, which ends when the last of them gives up. */
export class SharedCache {
    readonly #budget: number;
    readonly #pending = new Map<string, Pending>();
    /** The least recently used comes first. */
    readonly #made = new Map<string, OwnBytes>();
    #size = 0;

    /** It keeps `budget` bytes, or the last result if that is longer. */
    constructor(budget: number) {
        this.#budget = budget;
    }

    async get(key: string, make: (signal: AbortSignal) => Promise<OwnBytes>, signal?: AbortSignal): Promise<OwnBytes> {
        const bytes = this.#made.get(key) ?? (await this.#wait(key, make, signal));
        if (!this.#made.delete(key)) this.#size += bytes.length;
        for (const [oldest, { length }] of this.#made) {
            if (this.#size <= this.#budget) break;
            this.#made.delete(oldest);
            this.#size -= length;
        }
        this.#made.set(key, bytes);
        return bytes;
    }

    async #wait(
        key: string,
        make: (signal: AbortSignal) => Promise<OwnBytes>,
        signal?: AbortSignal,
    ): Promise<OwnBytes> {
        if (signal?.aborted) throw signal.reason;
        let pending = this.#pending.get(key);
        if (!pending) {
            const controller = new AbortController();
            this.#pending.set(key, (pending = { promise: make(controller.signal), controller, waiters: 0 }));
        }
        pending.waiters++;
        try {
            return await unlessAborted(pending.promise, signal);
        } finally {
            if (--pending.waiters === 0) {
                this.#pending.delete(key);
                pending.controller.abort();
            }
        }
    }
}
