// node compare.mjs DECODER.wasm FILE...: decodes FILE.hyd and FILE.zst, each within its module's own memory.
import { readFileSync } from "node:fs";
import { ZSTDDecoder } from "zstddec";

const ROUNDS = 15;
const PAGE = 1 << 16;
const SCRATCH = 512 << 10;

// zstddec's own method copies in and out, so the benchmark takes the module from under it.
async function zstd() {
    let exports;
    const decoder = new ZSTDDecoder();
    const init = decoder._init;
    decoder._init = (result) => init(((exports = result.instance.exports), result));
    await decoder.init();
    const decode = (from, len, to, room) => exports.ZSTD_decompress(to, room, from, len);
    return { name: "zstd-19", suffix: ".zst", memory: exports.memory, allocate: exports.malloc, decode };
}

async function hydra(path) {
    const abort = () => { throw new Error("the decoder panicked"); };
    const { exports } = (await WebAssembly.instantiate(readFileSync(path), { env: { abort } })).instance;
    const allocate = (len) => exports.memory.grow(Math.ceil(len / PAGE)) * PAGE;
    const [scratch, written] = [allocate(SCRATCH), allocate(4)];
    const decode = (from, len, to, room) => exports.hydra_decode(from, len, to, room, written, scratch, SCRATCH, 0);
    return { name: "hydra", suffix: ".hyd", memory: exports.memory, allocate, decode };
}

/** Puts a file into a decoder's memory, checks the result, and gives the call to time. */
function prepare({ name, suffix, memory, allocate, decode }, path, raw) {
    const packed = readFileSync(path + suffix);
    const [from, to] = [allocate(packed.length), allocate(raw.length)];
    new Uint8Array(memory.buffer).set(packed, from);
    const run = () => decode(from, packed.length, to, raw.length);
    run();
    if (!raw.equals(new Uint8Array(memory.buffer, to, raw.length))) throw new Error(`${name} decodes ${path} wrongly`);
    return { run, bytes: packed.length, milliseconds: Infinity };
}

const [wasm, ...paths] = process.argv.slice(2);
const decoders = [await zstd(), await hydra(wasm)];
const totals = decoders.map(() => ({ bytes: 0, milliseconds: 0 }));
let rawBytes = 0;
for (const path of paths) {
    const raw = readFileSync(path);
    const jobs = decoders.map((decoder) => prepare(decoder, path, raw));
    for (let round = 0; round < ROUNDS; round++) {
        for (const job of jobs) {
            const start = performance.now();
            job.run();
            job.milliseconds = Math.min(job.milliseconds, performance.now() - start);
        }
    }
    rawBytes += raw.length;
    jobs.forEach(({ bytes, milliseconds }, index) => {
        totals[index].bytes += bytes;
        totals[index].milliseconds += milliseconds;
    });
}
console.log(`Node ${process.version}\ncodec      ratio  decode MB/s`);
totals.forEach(({ bytes, milliseconds }, index) => {
    const [ratio, speed] = [(rawBytes / bytes).toFixed(3), (rawBytes / milliseconds / 1000).toFixed(0)];
    console.log(decoders[index].name.padEnd(8) + ratio.padStart(8) + speed.padStart(13));
});
