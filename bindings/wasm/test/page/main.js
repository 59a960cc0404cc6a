import { decompress, DecompressStream, openPack } from "hydra-compress";

async function sha256(bytes) {
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
    return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

const download = async (url) => (await fetch(url)).arrayBuffer();

/** Each gives the SHA-256 of what it decodes. */
window.decode = {
    buffer: async (url) => sha256(await decompress(await download(url))),
    async stream(url) {
        const { body } = await fetch(url);
        return sha256(await new Response(body.pipeThrough(new DecompressStream())).arrayBuffer());
    },
    async files(url, ...names) {
        const pack = await openPack(url);
        return Promise.all(names.map(async (name) => sha256(await pack.read(name))));
    },
};
