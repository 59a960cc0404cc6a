import type { Bytes } from "./bytes.js";
import { failed } from "./error.js";

/** The main module reads everything but `dense` and the stock codecs, which the other adds. */
export type ModuleName = "main" | "codecs";

/** A file of this package, which `hydra-compress/NAME` resolves to. */
export type WasmName = `${ModuleName}-${"simd" | "portable"}.wasm`;

type Loaded = Response | Bytes | WebAssembly.Module;

/** Gives one of the package's WebAssembly files. It is called when that is first needed, and again after a failure. */
export type WasmLoader = (name: WasmName) => Loaded | Promise<Loaded>;

/** The smallest module with a simd128 instruction: `(func (drop (i8x16.splat (i32.const 0))))`. */
const SIMD_PROBE = [0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 10, 9, 1, 7, 0, 65, 0, 253, 15, 26, 11];

interface Runtime {
    process?: { getBuiltinModule?(name: "node:fs/promises"): { readFile(url: URL): Promise<Uint8Array> } };
}

function urlOf(name: WasmName): URL {
    // Bundlers find a file only by a literal in this form.
    switch (name) {
        case "main-simd.wasm":
            return new URL("./main-simd.wasm", import.meta.url);
        case "main-portable.wasm":
            return new URL("./main-portable.wasm", import.meta.url);
        case "codecs-simd.wasm":
            return new URL("./codecs-simd.wasm", import.meta.url);
        case "codecs-portable.wasm":
            return new URL("./codecs-portable.wasm", import.meta.url);
    }
}

let load: WasmLoader = (name) => {
    const url = urlOf(name);
    // An import of Node's module would trouble every bundler.
    const files = url.protocol === "file:" && (globalThis as Runtime).process?.getBuiltinModule?.("node:fs/promises");
    return files ? files.readFile(url) : fetch(url);
};

/** Replaces how the WebAssembly files are found, for a bundler that does not copy them. Call it before all else. */
export function setWasmLoader(loader: WasmLoader): void {
    load = loader;
}

/** Loads the build of a module that suits this engine. */
export async function compile(module: ModuleName): Promise<WebAssembly.Module> {
    const name: WasmName = `${module}-${WebAssembly.validate(new Uint8Array(SIMD_PROBE)) ? "simd" : "portable"}.wasm`;
    try {
        const loaded = await load(name);
        if (loaded instanceof WebAssembly.Module) return loaded;
        if (!("arrayBuffer" in loaded)) return await WebAssembly.compile(loaded as BufferSource);
        if (!loaded.ok) throw new Error(`${loaded.url} answered with status ${loaded.status}`);
        // Compiling from the stream would need the server to know the media type.
        return await WebAssembly.compile(await loaded.arrayBuffer());
    } catch (cause) {
        throw failed("wasm", `cannot load ${name}`, cause);
    }
}
