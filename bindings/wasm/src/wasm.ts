/** Calling the WebAssembly modules. `rust/lib.rs` is the other side. */

import { failed, HydraError, type HydraErrorCode } from "./error.js";
import { compile, type ModuleName } from "./loader.js";

const SLOTS = ["stored", "base", "head", "tail", "page", "name"] as const;
export type Input = (typeof SLOTS)[number];

/** A module's memory never shrinks, so an instance with more than this is left to the garbage collector between calls. */
const MOST_KEPT_MEMORY = 32 << 20;

interface Calls {
    reserve: [slot: number, length: number];
    set_base: [isGiven: boolean];
    decode_chunk: [start: number, rawLength: number, checksum: number];
    new_scanner: [];
    scan: [isEnd: boolean];
    pack_open: [packLength: number];
    pack_locate: [packLength: number];
    pack_find: [packLength: number];
    pack_chunks: [packLength: number];
    pack_pages: [packLength: number];
    pack_list: [packLength: number, page: number];
}

type Exports = { [Name in keyof Calls]: (...args: Calls[Name]) => number } & {
    memory: WebAssembly.Memory;
    reply: () => number;
};

export class Instance {
    readonly #exports: Exports;
    /** After a trap, its stack and its heap are in no known state. */
    isBroken = false;
    /** Which job's base it holds, or 0. */
    baseId = 0;

    constructor(instance: WebAssembly.Instance) {
        this.#exports = instance.exports as Exports;
    }

    get memorySize(): number {
        return this.#exports.memory.buffer.byteLength;
    }

    /** A part of its memory, until the next call. */
    view(address: number, length: number): Uint8Array {
        return new Uint8Array(this.#exports.memory.buffer, address, length);
    }

    put(slot: Input, bytes: Uint8Array): void {
        const [address] = this.call("reserve", SLOTS.indexOf(slot), bytes.length);
        this.view(address, bytes.length).set(bytes);
    }

    /** Gives the numbers of the reply, which last until the next call. */
    call<Name extends keyof Calls>(name: Name, ...args: Calls[Name]): Float64Array {
        const calls: { [Each in keyof Calls]: (...args: Calls[Each]) => number } = this.#exports;
        let isDone: number;
        try {
            isDone = calls[name](...args);
        } catch (cause) {
            this.isBroken = true;
            throw failed("internal", "the decoder ran out of memory or has a bug", cause);
        }
        if (!isDone) {
            const [code, message] = this.texts();
            throw new HydraError(code as HydraErrorCode, message);
        }
        const [address, length] = this.#reply();
        return new Float64Array(this.#exports.memory.buffer, address, length);
    }

    /** The texts of the latest reply. */
    texts(): string[] {
        const [, , address, length] = this.#reply();
        return new TextDecoder("utf-8", { ignoreBOM: true }).decode(this.view(address, length)).split("\0");
    }

    #reply(): Uint32Array {
        const address = this.#exports.reply() >>> 0;
        return new Uint32Array(this.#exports.memory.buffer, address, 4);
    }
}

/** A module that is loaded on first use, and has one instance for all callers. */
class Module {
    readonly #name: ModuleName;
    #compiled: WebAssembly.Module | undefined;
    #starting: Promise<Instance> | undefined;
    #instance: Instance | WeakRef<Instance> | undefined;

    constructor(name: ModuleName) {
        this.#name = name;
    }

    /** Does `work`, which must not wait, and may rely on nothing that other work has left. */
    async run<T>(work: (wasm: Instance) => T): Promise<T> {
        let wasm = this.#instance instanceof WeakRef ? this.#instance.deref() : this.#instance;
        while (!wasm || wasm.isBroken) {
            wasm = await (this.#starting ??= this.#start().finally(() => (this.#starting = undefined)));
        }
        try {
            return work(wasm);
        } finally {
            this.#instance = wasm.memorySize > MOST_KEPT_MEMORY ? new WeakRef(wasm) : wasm;
        }
    }

    async #start(): Promise<Instance> {
        this.#compiled ??= await compile(this.#name);
        try {
            return new Instance(await WebAssembly.instantiate(this.#compiled));
        } catch (cause) {
            throw failed("wasm", `cannot start the ${this.#name} module`, cause);
        }
    }
}

export const main = new Module("main");
export const codecs = new Module("codecs");
