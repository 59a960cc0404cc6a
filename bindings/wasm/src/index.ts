/** The decoder of the Hydra format, for Node, browsers and bundlers. */

export type { Bytes } from "./bytes.js";
export { decompress } from "./decompress.js";
export { HydraError, type HydraErrorCode } from "./error.js";
export { setWasmLoader, type WasmLoader, type WasmName } from "./loader.js";
export type { DecompressOptions, OpenPackOptions, ReadOptions } from "./options.js";
export { openPack, type Pack, type PackEntry } from "./pack.js";
export { DecompressStream } from "./stream.js";
