/** Why a call failed. Later versions may add causes. */
export type HydraErrorCode =
    | "not-hydra"
    | "is-pack"
    | "not-pack"
    | "truncated"
    | "corrupt"
    | "checksum"
    | "unsupported"
    | "needs-base"
    | "too-large"
    | "out-of-memory"
    | "not-found"
    | "changed"
    | "http"
    | "wasm"
    | "internal";

/** A failure that comes from the data, a server or the memory. Test its `code`, and show its `message`. */
export class HydraError extends Error {
    override readonly name = "HydraError";
    readonly code: HydraErrorCode;

    constructor(code: HydraErrorCode, message: string, cause?: unknown) {
        super(message, cause === undefined ? undefined : { cause });
        this.code = code;
    }
}

/** `cause` as a `HydraError`, whose message starts with what failed. */
export function failed(code: HydraErrorCode, what: string, cause: unknown): HydraError {
    return new HydraError(code, `${what}: ${cause instanceof Error ? cause.message : String(cause)}`, cause);
}
